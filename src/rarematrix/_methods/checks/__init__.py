"""Ways in which a run that reached its error can still be wrong. `all.py` has the list."""
