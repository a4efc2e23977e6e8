"""The proofs about users' own models: those with unbounded queues, and those with open sizes."""
