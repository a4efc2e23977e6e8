"""Performance measures, cost, sensitivities and sweeps."""
