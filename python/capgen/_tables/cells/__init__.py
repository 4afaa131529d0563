"""What one cell says: a number, an uncertain score, or a word with a known meaning."""
