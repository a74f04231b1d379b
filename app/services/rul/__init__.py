"""Remaining-life models: requested, trained, edited and used. Only `training` imports torch."""
