"""Step 3: which rows are alternatives, which columns are criteria, and what the others are."""
