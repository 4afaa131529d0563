"""Step 4: from the cells of each criterion to its numbers."""
