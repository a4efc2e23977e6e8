"""Puts our names in the place of those that an author writes."""
