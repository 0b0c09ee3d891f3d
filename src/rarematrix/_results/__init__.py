"""What a run returns: results, their merging, their text and their plots."""
