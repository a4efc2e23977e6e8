"""Tools for proofs about sequences that are defined by recursion, with letters as their indices."""
