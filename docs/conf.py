"""Sphinx's settings. `make docs` builds the site."""

import sys
from pathlib import Path

import cabin

sys.path.append(str(Path(__file__).parent / "extensions"))

project = html_title = "cabin-sketch"
release = cabin.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc", "api_pages", "plain_markdown"]

myst_heading_anchors = 3
myst_enable_extensions = ["attrs_inline"]
# Flags such as --relative must keep their two hyphens.
smartquotes = False

autodoc_typehints = "none"
numpydoc_show_class_members = False

html_theme = "furo"
html_show_copyright = html_copy_source = False
html_extra_path = ["../results/published/report/report.html"]
