"""For each plot: load its data, run its method, and have it drawn."""
