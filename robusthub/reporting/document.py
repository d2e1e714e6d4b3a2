"""A page as one HTML file: the shared template, style and scripts in ``page``, with those of one kind of page."""

import html
import json
from importlib import resources
from string import Template
from typing import Any, NamedTuple

from .. import __version__
from ..support.labels import printable
from ..support.units import Units

PAGE_EXTENSIONS = (".html", ".htm")
SHARED_SCRIPTS = ("text.js", "frame.js", "tables.js", "charts.js", "labels.js", "map.js")


class Document(NamedTuple):
    """A kind of page: the folder that holds its ``body.html``, its ``style.css`` and its scripts."""

    folder: str
    scripts: tuple[str, ...]

    def render(self, title: str, finding: str, background: str, content: dict[str, Any]) -> str:
        """The page. The three texts head it and need no script. The scripts make all the rest from ``content``."""
        data = json.dumps(content, separators=(",", ":"), allow_nan=False)
        scripts = [*map(_packaged, SHARED_SCRIPTS), *(_packaged(self.folder, name) for name in self.scripts)]
        return Template(_packaged("page.html")).substitute(
            title=html.escape(title),
            finding=html.escape(finding),
            background=html.escape(background),
            body=_packaged(self.folder, "body.html"),
            version=__version__,
            style=f"{_packaged('page.css')}\n{_packaged(self.folder, 'style.css')}",
            content=data.replace("<", "\\u003c"),  # So that no name can end the script element.
            library=f"/*\n{_packaged('d3.LICENSE')}*/\n{_packaged('d3.min.js')}",
            script="\n".join(scripts),
        )


def framed(page: str) -> str:
    """A page in a frame of its own, where it shares no style, name or script with a notebook or another page."""
    frame = 'title="robusthub report" style="width:100%;height:900px;border:0"'
    return f'<div><iframe {frame} srcdoc="{html.escape(page)}"></iframe></div>'


def units_content(units: Units) -> dict[str, str]:
    """The words that follow a cost, and those that follow a demand. Either may be empty."""
    labels = {"costs": units.currency, "demand": units.unit}
    return {kind: label and printable(f"{label} {units.period}".strip()) for kind, label in labels.items()}


def _packaged(*path: str) -> str:
    return resources.files(__package__).joinpath("page", *path).read_text(encoding="utf-8")
