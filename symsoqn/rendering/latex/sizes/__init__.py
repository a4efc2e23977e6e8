"""The LaTeX for a theorem about all sizes of a model's file."""
