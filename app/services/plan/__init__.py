"""Loads what `app.methods.plan` needs, and gives its plan in pages and files."""
