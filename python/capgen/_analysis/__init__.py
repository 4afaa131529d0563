"""What is learnt from draws and data: tests of uniformity, volumes and predictors."""
