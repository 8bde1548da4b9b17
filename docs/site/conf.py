"""Sphinx's settings for the manual. tools/site puts the pages beside this file."""

from pathlib import Path

project = html_title = "vlbm"
root_doc = "README"
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath", "html_image"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
highlight_language = "text"
suppress_warnings = ["misc.highlighting_failure"]  # there is no lexer for CSV

html_theme = "furo"
html_show_copyright = html_show_sourcelink = False
html_static_path = ["static"]
html_css_files = ["manual.css"]

# With a copy of KaTeX the site needs no network. Without one, Sphinx loads MathJax from the web.
if (Path(__file__).parent / "static" / "katex").exists():
    html_css_files += ["katex/katex.min.css"]
    html_js_files = ["katex/katex.min.js", "katex/contrib/auto-render.js"]
    mathjax_path = "typeset.js"
