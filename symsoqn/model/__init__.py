"""Chains, networks, routing rules and customer queues."""
