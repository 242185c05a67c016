"""Sphinx's settings for the decks. templates/page.html has those of reveal.js."""

project = "Lectures"
extensions = [
    "myst_parser",
    "sphinx_revealjs",
    "tools.book.site.formulas",
    "tools.book.slides.directives",
]
include_patterns = ["*.md"]
myst_enable_extensions = ["colon_fence", "dollarmath"]
templates_path = ["templates"]
html_math_renderer = "katex"
html_copy_source = False
html_permalinks = False
html_scaled_image_link = False
