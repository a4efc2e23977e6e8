"""The words round the formulas: the outline of the text, and what leads to a formula in its sentence."""
