"""Keeps a CMMS and a running Wearout in step, through their public APIs alone."""
