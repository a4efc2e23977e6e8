"""Chains with queues that have no bound. Finitely many cells stand for all their states."""
