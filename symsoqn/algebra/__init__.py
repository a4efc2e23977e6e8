"""Exact numbers and rational functions on FLINT, and their passage to and from SymPy."""
