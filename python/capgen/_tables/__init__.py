"""From users' files and frames to tables of numbers."""
