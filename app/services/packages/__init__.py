"""Planned stops, and the work packages of a plan."""
