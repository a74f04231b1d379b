"""Inspection planning for systems given inline or stored, and the loop of their inspections."""
