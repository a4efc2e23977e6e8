"""The LaTeX for a chain with unbounded queues."""
