"""Sphinx's settings for `make docs`, which builds the manual and the API reference as one site.

The source folder is the project's root, so the links that work in a checkout work in the site too.
"""

import re

from sphinx.application import Sphinx

from baselcore import __version__

project = html_title = "Basel Allocator"
release = __version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**"]
exclude_patterns = [".*", "build"]

myst_heading_anchors = 4  # so that `page.md#a-heading` works, as on GitHub
smartquotes = False  # they would turn a flag's two hyphens into a dash

default_role = "py:obj"  # `name` in a docstring is code, and a link if it is a public name
autodoc_default_options = {"members": True, "exclude-members": "model_config, model_post_init"}
autodoc_member_order = "groupwise"
autodoc_typehints = "none"  # the docstrings give the types
autodoc_preserve_defaults = True
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = napoleon_use_rtype = False  # so that "a, b : int" stays one entry
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_show_copyright = False
html_copy_source = False


def add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    """Fill the sidebar with the pages in the README's tables, in their order, and then every other page."""
    if name == root_doc:
        listed = dict.fromkeys(re.findall(r"^\| \[.*?\]\(([^)#]+)\.(?:md|rst)\)", source[0], re.M))
        pages = [*listed, *sorted(app.env.found_docs - {root_doc, *listed})]
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", "", *pages, "```", ""])


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_contents)
