"""Background jobs on Procrastinate."""
