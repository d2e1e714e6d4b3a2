"""How a declared command gets the shared options, and a help that groups them."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any

import typer
from typer.core import TyperCommand

from .execution import execute
from .options import Options

#: The heading of each shared option.
HEADINGS = {field.name: vars(group)["heading"] for group in Options.__bases__ for field in dataclasses.fields(group)}


class GroupedHelp(TyperCommand):
    """A command whose help shows its own options first, and then the shared ones under their headings."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                sections.setdefault(HEADINGS.get(str(parameter.name), "Options"), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def register(
    app: typer.Typer, function: Callable[..., None], name: str = "", groups: tuple[type, ...] = Options.__bases__
) -> None:
    """Register a command: its own options, then the shared ones. Its work is `run` of its namesake in `commands`."""
    name = name or function.__name__
    own = list(inspect.signature(function).parameters.values())
    shared = [
        inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=field.default, annotation=field.type)
        for group in groups
        for field in dataclasses.fields(group)
        if field.name not in inspect.signature(function).parameters
    ]

    def run(**given: Any) -> None:
        arguments = {parameter.name: given.pop(parameter.name) for parameter in own}
        raise typer.Exit(execute(name, Options(**given), arguments))

    run.__signature__ = inspect.Signature(own + shared)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in own + shared}
    app.command(name, cls=GroupedHelp, help=function.__doc__)(run)
