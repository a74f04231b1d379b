"""Accepting, deferring and rejecting jobs, and what came of it."""
