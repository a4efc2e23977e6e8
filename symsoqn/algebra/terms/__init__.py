"""Formulas in whole-number letters, with powers, products and sums."""
