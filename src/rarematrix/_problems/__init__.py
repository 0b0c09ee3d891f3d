"""What is asked: laws of entries, ensembles, statistics, and the question about them."""
