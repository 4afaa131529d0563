"""Step 1: from a file or a frame to a grid of cells."""
