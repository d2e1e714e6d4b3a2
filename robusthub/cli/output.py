"""Where a command's result goes."""

import dataclasses
import io
import logging
import re
import sys
import warnings
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any, get_args

from ..errors import InputError
from ..io.cells.paths import identity, sources
from ..io.writing import EXTENSIONS, FORMATS, render, write_result
from ..studies.cases.table import CaseTable
from ..support import checks
from ..support.files import check_target, write_whole
from ..support.labels import printable, quote
from .options import Options

logger = logging.getLogger("robusthub")

PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg")


def input_files(options: Options) -> list[Any]:
    """The values of all the options that take a FILE to read, or several."""
    values = [
        getattr(options, field.name)
        for field in dataclasses.fields(options)
        if "FILE" in (get_args(field.type)[1].metavar or "") and field.name not in ("output", "plot")
    ]
    return [each for value in values for each in (value if isinstance(value, list) else [value])]


def require_distinct(targets: list[Path], inputs: list[Any]) -> None:
    """Refuse to write over an input, or to write one file twice, under whatever names."""
    taken = {identity(source.path): "an input" for named in filter(None, inputs) for source in sources(named)}
    for target in targets:
        if use := taken.get(identity(target)):
            raise InputError(f"{printable(target)} is also {use}, and would be overwritten. Choose another name.")
        taken[identity(target)] = "the other output"


class Output:
    """Checks the paths before the work starts, and delivers the result after it."""

    #: The kinds of file that ``--output`` may name.
    extensions: Collection[str] = EXTENSIONS

    def __init__(self, options: Options, *other_inputs: str | None) -> None:
        self.options = options
        checks.choice(options.format, "--format", FORMATS)
        wanted = (options.output, self.extensions), (options.plot, PICTURES)
        targets = [check_target(path, extensions) for path, extensions in wanted if path is not None]
        require_distinct(targets, [*input_files(options), *other_inputs])

    @property
    def for_a_person(self) -> bool:
        return self.options.format == "table"

    def deliver(
        self,
        result: Any,
        draw: Callable[[Any, Any], object],
        status: str,
        notes: Iterable[Any] = (),
        closing: str = "",
        cases: CaseTable | None = None,
    ) -> None:
        """Print, write and draw. ``draw`` takes the `plot` module and a figure.

        ``notes`` are what the table says and other formats cannot. ``closing`` is printed last.
        ``cases`` fill the further sheets of a workbook.
        """
        try:
            self._print(render(result, self.options.format) + (closing and closing + "\n"))
            for note in [] if self.for_a_person else filter(None, notes):
                logger.warning(f"Note: {' '.join(note.split())}")
        finally:  # A pipe that closes early must not cost the files, nor a file that is locked the picture.
            try:
                self._write(result, cases)
            finally:
                if self.options.plot is not None:
                    _draw(draw, self.options.plot)
                    logger.info(f"Wrote {printable(self.options.plot)}.")
        if status == "interrupted":
            raise KeyboardInterrupt

    def _print(self, text: str) -> None:
        print_text(text)
        if self.options.format == "csv" and not _is_on_screen() and self.options.output is None:
            _suggest_workbook(text)

    def _write(self, result: Any, cases: CaseTable | None) -> None:
        if (path := self.options.output) is not None:
            write_result(result, path, cases)
            logger.info(f"Wrote {printable(path)}.")
            if path.lower().endswith(".csv"):
                _suggest_workbook(render(result, "csv"))


def print_text(text: str) -> None:
    """Write a result to standard output. On a terminal, no name in it can drive the screen."""
    sys.stdout.write("\n".join(map(printable, text.split("\n"))) if _is_on_screen() else text)
    sys.stdout.flush()


def _is_on_screen() -> bool:
    return hasattr(sys.stdout, "isatty") and sys.stdout.isatty()


def _suggest_workbook(csv: str) -> None:
    """Excel takes a CSV file without a byte-order mark for text in the computer's code page."""
    if name := next((cell for cell in re.split(r'[,"\n]', csv) if not cell.isascii()), None):
        logger.info(
            f"The CSV is UTF-8, and Excel would garble names such as {quote(name)}. "
            "For Excel, give --output a name that ends in .xlsx."
        )


def _draw(draw: Callable[[Any, Any], object], path: str) -> None:
    from matplotlib.figure import Figure  # A bare figure needs no screen.

    from .. import plot

    figure, content, target = Figure(layout="constrained"), io.BytesIO(), check_target(path, PICTURES)
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        draw(plot, figure)
        figure.savefig(content, format=target.suffix[1:].lower(), dpi=150)
    if any("missing from" in str(remark.message) for remark in remarks):
        logger.warning(
            "Note: the picture's font lacks some letters of the names. Set font.family in your matplotlibrc."
        )
    write_whole(target, content.getvalue())


def panel(figure: Any, size: tuple[float, float] = (7, 4.2)) -> Any:
    """The figure's one pair of axes."""
    figure.set_size_inches(size)
    return figure.subplots()
