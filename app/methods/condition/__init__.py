"""A machine's condition, against its own baseline and its type's limits. It needs no failure."""
