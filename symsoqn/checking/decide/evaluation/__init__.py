"""The exact value of a formula in one model, for given indices."""
