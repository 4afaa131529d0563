"""From a space to a plan, and from a plan to rows."""
