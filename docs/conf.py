"""Sphinx's settings, for `make docs`.

The source folder is the repository's root, so that the pages' links mean the same in both places.
"""

import shutil

from docutils import nodes
from latex2mathml.converter import convert as to_mathml
from pygments.lexers.python import PythonLexer

from nonnull import __version__

project, release = "nonnull", __version__
author = project_copyright = "the nonnull developers"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "docs/**"]
exclude_patterns = [".*", "data", "results*", "site"]
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4
smartquotes = False  # It would join the hyphens of an option.
default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"nonnull {release}"
html_math_renderer = "mathml"
html_copy_source = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]

# Sphinx warns of a page that is not listed here.
NAVIGATION = {
    "Start": ["tutorial", "choosing", "worked-case"],
    "Tables": ["tables", "tools", "files", "inputs/*"],
    "Matrices, sets and plans": ["matrices", "matrix-files", "sets", "planning"],
    "Designs": ["designs", "designs/*"],
    "The paper": ["workflow", "config", "cluster"],
    "Method": ["method", "regions", "models", "linear"],
    "Measurements": ["measurements", "matrix-measurements", "design-measurements", "speed"],
    "Reference": ["command", "api", "docstrings"],
    "Project": ["architecture", "../CONTRIBUTING", "../CHANGELOG"],
}


def add_navigation(app, page, source):
    """It is kept out of the README, where it would show as code."""
    if page == root_doc:
        for caption, pages in NAVIGATION.items():
            lines = [":hidden:", ":glob:", f":caption: {caption}", *(f"docs/{p}" for p in pages)]
            source[0] += "\n```{toctree}\n" + "\n".join(lines) + "\n```\n"


def write_mathml(translator, node):
    """Browsers draw MathML themselves, so a page needs no script and no network."""
    if isinstance(node, nodes.math_block):
        translator.body.append(
            f'<div class="formula">{to_mathml(node.astext(), display="block")}</div>'
        )
    else:
        translator.body.append(to_mathml(node.astext()))
    raise nodes.SkipNode


def copy_front_page(app, error):
    if not error:
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app):
    app.add_lexer("snakemake", PythonLexer)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("source-read", add_navigation)
    app.connect("build-finished", copy_front_page)
