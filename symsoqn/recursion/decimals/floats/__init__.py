"""Solves an irreducible chain in floats, and proves a bound on the error afterwards.

Only `moves` and `proof` must be right for a digit to be right. The other modules search for a good solution.
Importing any of them imports NumPy, and most import SciPy."""
