"""Checks at the edge: numbers, choices and labelled arrays go in, trusted values come out."""

import math
from collections.abc import Collection, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ..errors import InputError
from .labels import Labels, alignment, as_labels, label_key, listing, quote
from .stack import Stack

T = TypeVar("T")

# Products and sums of such numbers stay far inside the range of a float64.
LARGEST = 1e60


class Axis(NamedTuple):
    """One dimension of an array: its labels, and whether they are nodes, hubs or periods."""

    labels: Labels
    kind: str


def number(value: Any, name: str, low: float = 0.0, high: float = LARGEST) -> float:
    """A real number from ``low`` to ``high``."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        finite = "" if high == math.inf else "finite "
        wanted = f"{finite}number of {low:g} or more" if high >= LARGEST else f"number from {low:g} to {high:g}"
        raise InputError(f"{name} is {value if isinstance(value, Real) else quote(value)}. Give a {wanted}.")
    return float(value)


def whole(value: Any, name: str, low: int = 0) -> int:
    """A whole number of ``low`` or more."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < low:
        shown = value if isinstance(value, Real) else quote(value)
        raise InputError(f"{name} is {shown}. Give a whole number of {low} or more.")
    return int(value)


def choice(value: Any, name: str, options: Collection[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} is {quote(value)}. Choose from {listing(list(options), most=20)}.")
    return value


def instance(value: Any, name: str, kind: type[T], remedy: str = "") -> T:
    """An object of the expected class."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, but is a {type(value).__name__}. {remedy}".strip())
    return value


def shape_of(value: Any, name: str, dimensions: int, form: str) -> tuple[int, ...]:
    """The shape of an array that is not empty. ``form`` describes it to the user, as "(nodes, hubs)"."""
    try:
        shape = np.shape(value)
    except ValueError:
        raise InputError(f"{name} has rows of unequal length. Give an array of shape {form}.") from None
    if len(shape) != dimensions or 0 in shape:
        raise InputError(f"{name} has shape {shape}. Give a non-empty array of shape {form}.")
    return shape


def axis_of(given: Any, kind: str, size: int, frames: Sequence[Any], side: str = "index") -> Axis:
    """The labels given, else those of the first DataFrame among ``frames``, else 0, 1, 2..."""
    if given is None:
        given = next((getattr(each, side) for each in frames if isinstance(each, pd.DataFrame)), range(size))
    return Axis(as_labels(given, kind), kind)


def array(value: Any, name: str, *axes: Axis, signed: bool = False) -> np.ndarray:
    """A read-only float64 copy with finite entries, none negative unless ``signed``.

    A DataFrame is put in the order of the axes by its labels.
    """
    if isinstance(value, pd.DataFrame) and len(axes) == 2:
        rows = alignment(value.index, axes[0].labels, f"{name}, rows", axes[0].kind)
        columns = alignment(value.columns, axes[1].labels, f"{name}, columns", axes[1].kind)
        value = value.to_numpy()[np.ix_(rows, columns)]
    _check_shape(value, name, axes)
    if np.ma.is_masked(value):
        value = np.ma.filled(value.astype(object), np.nan)
    raw = np.asarray(value)
    if raw.dtype.kind in "biuf":
        numbers = np.array(raw, dtype=np.float64, order="C")
    else:
        numbers = np.vectorize(as_float, otypes=[np.float64])(raw).copy(order="C")
    good = (numbers >= (-LARGEST if signed else 0)) & (numbers <= LARGEST)
    if not good.all():
        at = tuple(np.argwhere(~good)[0])
        remedy = "a finite number" if signed else "a finite number of 0 or more"
        shown = raw[at] if isinstance(raw[at], Real) else quote(raw[at])
        raise InputError(f"{name}, {_place(axes, at)}: {shown} is not allowed. Give {remedy}.")
    numbers.flags.writeable = False
    return numbers


def _check_shape(value: Any, name: str, axes: Sequence[Axis]) -> None:
    form = f"({', '.join(axis.kind for axis in axes)})"
    shape, wanted = shape_of(value, name, len(axes), form), tuple(len(axis.labels) for axis in axes)
    if shape != wanted:
        raise InputError(f"{name} has shape {shape}. It must have shape {form} = {wanted}.")


def as_float(cell: Any) -> float:
    """A cell as a number, or NaN if it is none."""
    try:
        return math.nan if isinstance(cell, complex) else float(cell)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _place(axes: Sequence[Axis], at: Sequence[int]) -> str:
    names = [quote(axis.labels[index]) for axis, index in zip(axes, at, strict=True)]
    parts = [f"{axis.kind.removesuffix('s')} {name}" for axis, name in zip(axes, names, strict=True)]
    if [axis.kind for axis in axes[-2:]] == ["nodes", "nodes"]:
        parts[-2:] = [f"lane {names[-2]} to {names[-1]}"]
    return ", ".join(parts)


def square(value: Any, name: str, axis: Axis) -> np.ndarray:
    """A matrix of costs or distances, with zeros on its diagonal."""
    matrix = array(value, name, axis, axis)
    for at in np.flatnonzero(matrix.diagonal())[:1]:
        raise InputError(
            f"{name} from {quote(axis.labels[at])} to itself is {matrix[at, at]:g}. Set the diagonal to 0."
        )
    return matrix


def stack(value: Any, name: str, kind: str, nodes: Any = None, layers: Any = None) -> tuple[Stack, Axis]:
    """The stack of a (layers, n, n) array or a list of DataFrames, and its nodes. A `Stack` is trusted, and shared.

    Layers of the kind "factors" may be negative.
    """
    frames = value if isinstance(value, list | tuple) else []
    labelled = any(isinstance(frame, pd.DataFrame) for frame in frames)
    form = f"({kind}, nodes, nodes)"
    count, size, _ = shape_of([frames[0]] if labelled else value, name, 3, form)
    axis, signed = axis_of(nodes, "nodes", size, frames), kind == "factors"
    if labelled:
        count = len(frames)
        value = [array(each, f"{name}[{at}]", axis, axis, signed=signed) for at, each in enumerate(frames)]
    axes = axis_of(layers, kind, count, []), axis, axis
    if isinstance(value, Stack):
        _check_shape(value, name, axes)
        return value, axis
    return Stack.of(array(value, name, *axes, signed=signed)), axis


def points(value: Any, nodes: Axis) -> tuple[np.ndarray | None, bool]:
    """Coordinates as (x, y) rows, and whether they are (longitude, latitude), as column names may say."""
    if value is None:
        return None, False
    geographic = False
    if isinstance(value, pd.DataFrame):
        rows = alignment(value.index, nodes.labels, "coordinates", "nodes")
        names = [label_key(column)[:3] for column in value.columns]
        geographic = sorted(names) in (["lat", "lon"], ["lat", "lng"])
        value = value.to_numpy()[rows, :: -1 if names[:1] in (["lat"], ["y"]) else 1]
    return array(value, "coordinates", nodes, Axis(("x", "y"), "columns"), signed=True), geographic
