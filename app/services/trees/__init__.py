"""Fuzzy neural trees: stored, built from the plant, and assessed."""
