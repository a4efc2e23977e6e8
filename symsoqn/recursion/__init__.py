"""Plans, the SymPy derivation, the FLINT kernel and the `Distribution` that they give."""
