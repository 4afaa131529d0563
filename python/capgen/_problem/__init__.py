"""A scaled table with its statements, which is where deciding and learning both start."""
