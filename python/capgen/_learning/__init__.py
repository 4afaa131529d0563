"""Models that are learnt from data: fitting, judging and saving them."""
