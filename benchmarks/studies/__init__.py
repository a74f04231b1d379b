"""Slow studies of accuracy. Run one with `python -m benchmarks.studies.NAME`."""
