"""A file of readings, wide or long."""
