"""The cones of a conic program, as CVXPY lays them out for Clarabel, and their duals."""

import math
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.dcp2cone.canonicalizers import CANON_METHODS
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import CLARABEL


class ShortCones(CLARABEL):
    """Has CVXPY split each long power cone into short ones. Clarabel can crash on a long one."""

    SUPPORTED_CONSTRAINTS = tuple(cone for cone in CLARABEL.SUPPORTED_CONSTRAINTS if cone is not cp.PowConeND)

    def name(self) -> str:
        return "CLARABEL_WITH_SHORT_CONES"


class Subject(cp.transforms.indicator):
    """An expression of 0 that brings some constraints into a model. Unlike CVXPY's own indicator, it can be copied."""

    def copy(self, args: list[Any] | None = None, id_objects: Any = None) -> "Subject":
        return Subject(self.args if args is None else args)

    @property
    def value(self) -> float:
        """The solver has met the constraints. CVXPY would test them again, in other units."""
        return 0.0


CANON_METHODS[Subject] = CANON_METHODS[cp.transforms.indicator]


def _lengths(cones: Any) -> dict[str, list[int]]:
    """For each kind of cone, in the order of the rows, how many rows each cone has."""
    return {
        "zero": [1] * cones.zero,
        "nonneg": [1] * cones.nonneg,
        "soc": list(cones.soc),
        "psd": [side * (side + 1) // 2 for side in cones.psd],
        "exp": [3] * cones.exp,
        "p3d": [3] * len(cones.p3d),
    }


def cone_of_row(cones: Any) -> np.ndarray:
    """The number of each row's cone. A linear row is a cone by itself."""
    lengths = [length for kind in _lengths(cones).values() for length in kind]
    return np.arange(len(lengths)).repeat(lengths)


def point_near(slack: np.ndarray, inside: np.ndarray, cones: Any) -> np.ndarray:
    """A point of the cones near some slacks. In the rarer cones it is that of ``inside``, which lies in them."""
    point, linear = inside.copy(), cones.zero + cones.nonneg
    point[: cones.zero] = 0
    point[cones.zero : linear] = slack[cones.zero : linear].clip(0)
    if cones.soc:
        part, heads = point[linear : linear + sum(cones.soc)], np.cumsum([0, *cones.soc])[:-1]
        part[:] = slack[linear : linear + len(part)]
        given, part[heads] = part[heads], 0
        part[heads] = np.maximum(given, np.sqrt(np.add.reduceat(part**2, heads)))
    return point


def in_dual_cones(y: Any, cones: Any) -> list[Any]:
    """The constraints that hold a CVXPY vector in the duals of the cones.

    They go into an indicator, where CVXPY sees which cones a solver must take by the atoms alone.
    """
    starts, row = {}, 0
    for kind, lengths in _lengths(cones).items():
        starts[kind] = row + np.cumsum([0, *lengths])[:-1]
        row += sum(lengths)

    constraints = [y[starts["nonneg"]] >= 0] if cones.nonneg else []
    for length in set(cones.soc):
        at = starts["soc"][np.equal(cones.soc, length)]
        tails = y[(at[:, None] + np.arange(1, length)).ravel()]
        constraints.append(cp.norm2(cp.reshape(tails, (len(at), length - 1), order="C"), axis=1) <= y[at])
    for start, side in zip(starts["psd"], cones.psd, strict=True):
        # The rows are the upper triangle, column by column, with each entry off the diagonal times sqrt(2).
        low, high = np.sort(np.indices((side, side)).reshape(2, -1), axis=0)
        entries = cp.multiply(np.where(low == high, 1, math.sqrt(0.5)), y[start + high * (high + 1) // 2 + low])
        constraints.append(cp.lambda_min(cp.reshape(entries, (side, side), order="C")) >= 0)
    if len(at := starts["exp"]):
        constraints.append(cp.rel_entr(-y[at], y[at + 2]) + y[at] <= y[at + 1])
    if len(at := starts["p3d"]):
        power = np.array(cones.p3d)
        constraints.append(cp.PowCone3D(y[at] / power, y[at + 1] / (1 - power), y[at + 2], power))
        constraints.append(cp.pnorm(cp.Variable(2), 3, approx=False) <= 1)  # No atom has this form, so one stands by.
    return constraints
