"""A user's model by name: its variables and constraints, their values and duals, and the file that holds them."""

from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd

from ..errors import InputError
from ..network import Network
from ..support.files import check_target
from .export import EXTENSIONS, write_model
from .export.names import SafeNames
from .export.standard_form import standard_form
from .family import Family, renamed_apart


def variables_of(problem: Any, known: tuple[Family, ...]) -> list[Family]:
    """Every variable of a problem: first ours, and then the others under their CVXPY names."""
    return _ours_first(known, [Family(variable.name(), variable) for variable in problem.variables()])


def constraints_of(problem: Any, known: tuple[Family, ...]) -> list[Family]:
    """Every constraint of a problem: first ours, and then the others as "added", "added_2" and so on."""
    return _ours_first(known, [Family("added", constraint) for constraint in problem.constraints])


def _ours_first(known: tuple[Family, ...], present: list[Family]) -> list[Family]:
    known_ids, present_ids = ({family.item.id for family in each} for each in (known, present))
    ours = [family for family in known if family.item.id in present_ids]
    return renamed_apart(ours + [family for family in present if family.item.id not in known_ids])


def values_of(variables: list[Family], network: Network) -> dict[str, pd.Series]:
    """Each variable's value in the user's units."""
    if any(variable.item.value is None for variable in variables):
        raise InputError("The model has no values yet. Call solve() first.")
    return {each.name: _series(each, np.ravel(each.item.value) * each.unit, network) for each in variables}


def duals_of(constraints: list[Family], scale: float, network: Network) -> dict[str, pd.Series]:
    """The duals of the equalities and inequalities, in the user's units. The objective's unit is ``scale``."""
    compared = [
        each for each in constraints if isinstance(each.item, cp.constraints.Inequality | cp.constraints.Equality)
    ]
    if any(each.item.dual_value is None for each in compared):
        raise InputError("The model has no duals. Call solve() first, on a model that is not integer.")
    return {each.name: _series(each, np.ravel(each.item.dual_value) * scale / each.unit, network) for each in compared}


def _series(family: Family, values: np.ndarray, network: Network) -> pd.Series:
    return pd.Series(values, family.labels(network), name=family.name)


def write(path: Any, problem: Any, scale: float, known: tuple[Family, ...], network: Network) -> None:
    """Write a problem to a file, with a name for each variable and each row."""
    target, safe, family_names = check_target(path, EXTENSIONS), SafeNames(), SafeNames()
    for label in sorted((*network.hubs, *network.nodes), key=lambda label: not str(label).isascii()):
        safe.of(label)
    names = {}
    for family in renamed_apart(variables_of(problem, known) + constraints_of(problem, known)):
        name = family_names.of(family.name)
        entries = safe.entries(
            name if name[0].isalpha() and name[0] not in "eE" else f"_{name}", family.labels(network)
        )
        names[family.item.id] = np.reshape(entries, family.item.shape).ravel(order="F").tolist()
    key = list(safe.key())
    comments = [
        "A robusthub model. Its optimum is in the units of your costs.",
        *(["Names and their labels:"] if key else []),
        *key,
    ]
    write_model(target, standard_form(problem, scale, names), comments)
