"""Text, figures and the report, from plain findings."""
