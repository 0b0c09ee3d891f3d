"""Probabilities of rare events in random matrices."""
