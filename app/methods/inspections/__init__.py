"""Inspection planning for systems that fail by gamma wear and shared shocks (Yousefi et al.)."""
