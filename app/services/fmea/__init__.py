"""FMEA worksheets: stored, scored, imported, exported, and held against real failures."""
