"""From a table and some statements to findings about its alternatives."""
