"""Method results drawn as SVG or PNG. matplotlib is imported at the first drawing."""
