"""The work that the coming years hold: the spares that it takes, and what it costs."""
