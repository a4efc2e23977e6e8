"""θ enclosed in balls, and its digits as far as they are proved."""
