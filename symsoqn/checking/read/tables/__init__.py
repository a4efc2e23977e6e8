"""Reads tables and typed matrices into rows of tokens."""
