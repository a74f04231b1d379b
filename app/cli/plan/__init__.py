"""`wearout plan`: from an export to its plan, with no service running."""
