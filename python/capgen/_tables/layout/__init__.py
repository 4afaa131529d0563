"""Step 2: from a grid to the block that holds the table, cut at its header."""
