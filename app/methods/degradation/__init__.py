"""A gamma process fitted to wear readings, and the remaining life that follows from it."""
