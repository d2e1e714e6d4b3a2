"""The site: the README, these pages, the notebooks, and a reference made from the docstrings.

The pages hold nothing but Markdown, so that they read well anywhere. What only Sphinx needs is added here.
"""

import inspect
import re

from pygments.lexers import TextLexer

import robusthub

project, release, author = "robusthub", robusthub.__version__, "The robusthub maintainers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc, include_patterns = "README", ["README.md", "docs/*.md", "notebooks/*.ipynb"]
html_theme, html_title, html_show_copyright = "furo", f"robusthub {release}", False
html_additional_pages = {"index": "to_readme.html"}
templates_path = ["templates"]
myst_enable_extensions, myst_heading_anchors = ["dollarmath", "html_image"], 4
nb_execution_mode = "off"  # The tests run the notebooks, and check that their stored outputs are of the same kinds.
default_role, autodoc_typehints, autodoc_member_order = "py:obj", "none", "bysource"
napoleon_use_ivar, napoleon_use_rtype, add_module_names = True, False, False
toc_object_entries_show_parents = "hide"

CONTENTS = {
    "Start here": "researchers planners glossary",
    "Your data": "input budgets sets",
    "The problem": "constraints overflow location",
    "Studies": "sweeps studies report",
    "Reference": "command-line python methods mathematics models performance limits architecture",
}


def contents() -> str:
    """The sidebar."""
    pages = {caption: [f"docs/{name}" for name in names.split()] for caption, names in CONTENTS.items()}
    trees = ((caption, "\n".join(names)) for caption, names in (pages | {"Notebooks": ["notebooks/*"]}).items())
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:glob:\n:caption: {caption}\n\n{names}\n```\n" for caption, names in trees
    )


def reference(line: re.Match[str]) -> str:
    """In place of a line of public names, the docstring of each."""
    directives = []
    for path in re.findall(r"`([\w.]+)`", line[0]):
        module, _, name = f"robusthub.{path}".rpartition(".")
        thing = getattr(getattr(robusthub, path.partition(".")[0]), name) if "." in path else getattr(robusthub, name)
        directives.append(f".. currentmodule:: {module}")
        if not inspect.isclass(thing):
            directives.append(f".. autofunction:: {name}")
        elif issubclass(thing, Exception):
            directives.append(f".. autoexception:: {name}")
        else:
            directives.append(f".. autoclass:: {name}\n   :members:")
    return "```{eval-rst}\n" + "\n\n".join(directives) + "\n```"


def for_sphinx(app, page: str, source: list[str]) -> None:
    if page == root_doc:
        source[0] += contents()
    elif page == "docs/python":
        source[0] = re.sub(r"^(?:`[\w.]+`(?:,\s)?)+$", reference, source[0], flags=re.MULTILINE)


def setup(app) -> None:
    for language in "csv", "txt":
        app.add_lexer(language, TextLexer)
    app.connect("source-read", for_sphinx)
