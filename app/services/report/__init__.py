"""The report for a manager, and what would most improve the data behind it."""
