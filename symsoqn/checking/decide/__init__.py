"""From a statement and a family of models to a decision. Nothing here sees the text that it came from."""
