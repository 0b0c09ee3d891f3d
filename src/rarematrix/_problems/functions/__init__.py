"""A user's function as the ensemble. Imports no NumPy here, so that the workflow can load it."""
