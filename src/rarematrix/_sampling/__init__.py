"""Bins, weights, production and estimates: everything between the kernel and a result."""
