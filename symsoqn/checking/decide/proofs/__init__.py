"""Proves a general claim for all sizes, once it has passed its tests."""
