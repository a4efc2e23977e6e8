"""The parts of `sweep`: its points, their measures, the choice among them, and its result."""
