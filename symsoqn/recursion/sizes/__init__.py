"""Derives and proves θ for all sizes of a user's model, from its rules with the sizes as letters."""
