"""State reduction with path compression: θ and means for any number of locations, in any kind of number."""
