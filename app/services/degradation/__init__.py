"""Wear fits: made from stored readings, kept, and applied to each machine's newest readings."""
