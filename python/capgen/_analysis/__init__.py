"""What is learnt from draws: tallies, relations, tests of uniformity and volumes."""
