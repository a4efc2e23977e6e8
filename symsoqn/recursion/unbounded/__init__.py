"""Solves chains with unbounded queues: their stability, a product form, or a matrix-geometric form."""
