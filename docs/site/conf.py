"""Sphinx's settings for the manual. The site loads nothing from the network."""

from importlib import metadata

project = "Wearout"
release = metadata.version("wearout")

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 4
default_role = "literal"  # docstrings mark code as Markdown does
autodoc_typehints = "none"
autodoc_member_order = "bysource"
# Blocks of CSV, and answers with several rows, have no lexer that fits.
suppress_warnings = ["misc.highlighting_failure"]
highlight_language = "none"

html_theme = "furo"
html_title = f"Wearout {release}"
html_copy_source = False
html_show_copyright = False
