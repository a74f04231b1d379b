"""Ciftcioglu's fuzzy neural tree: how possible it is that a system works, given its parts."""
