"""Machines that a repair leaves somewhere between as good as new and as bad as old."""
