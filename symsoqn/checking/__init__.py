"""Verdicts on the claims in a user's own notes."""
