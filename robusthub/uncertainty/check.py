"""Testing that the methods of a set agree with each other."""

import math
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..network import Network, as_network
from ..support import checks
from .base import UncertaintySet, as_set
from .norms import norm

#: The share of an exposure's worth by which two figures may differ. One of them may come from a solver.
TOLERANCE = 1e-5
#: The budgets that are tried, as multiples of the set's own.
MULTIPLES = 0.05, 0.5, 1.0, 2.0, 20.0
#: A budget at which any set whose protection levels off has done so.
HUGE_BUDGET = 1e6


def check_set(uncertainty: UncertaintySet, network: Network) -> None:
    """Test that a set agrees with itself. Run it once on a subclass of your own, with a small network.

    The methods of a set describe it several times over, and a wrong one can make a wrong allocation pass for proven.
    This compares them at several budgets, on costs drawn with a fixed seed. It can find a fault, but cannot prove
    that there is none.

    Parameters
    ----------
    uncertainty
        The set.
    network
        A network that it fits. About ten nodes are enough, since a conic program is solved for each comparison.

    Returns
    -------
    None
        If no fault is found.

    Raises
    ------
    InputError
        With the name of the method or the attribute at fault, and the figures that disagree.

    Examples
    --------
    >>> import robusthub as rh
    >>> class Forgetful(rh.GammaBudget):
    ...     linear_in_budget = True
    >>> network = rh.datasets.random_network(5, 2)
    >>> rh.check_set(rh.GammaBudget(1, 3), network)
    >>> rh.check_set(Forgetful(1, 3), network)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    robusthub.errors.InputError: Forgetful.linear_in_budget is True, but ...
    """
    network = as_network(network)
    uncertainty = as_set(uncertainty, network)
    loadings, rng = _checked_loadings(uncertainty, network), np.random.default_rng(0)
    if not loadings.nnz:
        return
    columns = loadings.shape[1]
    usages = [rng.uniform(1, 2, columns), rng.lognormal(0, 1.5, columns), 1.0 * (rng.random(columns) < 0.5)]
    exposures = [exposure / abs(exposure).max() for usage in usages if (exposure := loadings @ usage).any()]
    own = uncertainty.budget or min(1.0, uncertainty.max_budget)
    budgets = sorted({min(multiple * own, uncertainty.max_budget, checks.LARGEST) for multiple in MULTIPLES})
    for budget in budgets:
        at_budget = SetAtBudget(uncertainty.with_budget(budget), exposures)
        at_budget.check_worst_shift()
        at_budget.check_counterpart()
        at_budget.check_admit(rng)
        at_budget.check_shortcuts(network, loadings, usages)
    if uncertainty.linear_in_budget:
        for budget in *budgets, math.inf:
            require_linear(uncertainty, loadings, budget)
    for exposure in exposures:
        _check_growth(uncertainty, exposure, budgets)


def require_linear(uncertainty: UncertaintySet, loadings: sparse.csr_array, budget: float) -> None:
    """Raise InputError unless the protection at some budget is in proportion to that at a budget of 1."""
    exposure = loadings @ np.random.default_rng(0).lognormal(size=loadings.shape[1])
    if not exposure.any():
        return
    exposure /= norm(exposure, math.inf)
    unit, other = min(1.0, uncertainty.max_budget), min(budget, uncertainty.max_budget, HUGE_BUDGET)
    other = unit / 10 if other in (0, unit) else other
    first, second = (uncertainty.with_budget(each).protection(exposure) for each in (unit, other))
    if not math.isclose(first / unit, second / other, rel_tol=TOLERANCE, abs_tol=1e-9):
        found = f"is True, but a protection of {first:.6g} at a budget of {unit:g} becomes {second:.6g} at {other:g}"
        _blame(uncertainty, "linear_in_budget", found, "Set it to False, and use sweep in place of frontier.")


def _blame(uncertainty: UncertaintySet, member: str, found: str, remedy: str) -> NoReturn:
    raise InputError(f"{type(uncertainty).__name__}.{member} {found}. {remedy}")


def _checked_loadings(uncertainty: UncertaintySet, network: Network) -> sparse.csr_array:
    """The loadings of the lanes, or those of the costs if the set has some."""
    loadings, lanes = uncertainty.loadings(network), network.demand.size
    remedy = f"Return a scipy.sparse.csr_array of finite numbers, with a column for each of the {lanes:,} lanes."
    if not isinstance(loadings, sparse.csr_array):
        _blame(uncertainty, "loadings", f"gives a {type(loadings).__name__}", remedy)
    if loadings.shape[1:] != (lanes,):
        _blame(uncertainty, "loadings", f"has shape {loadings.shape}", remedy)
    if not np.isfinite(loadings.data).all():
        _blame(uncertainty, "loadings", "holds a number that is not finite", remedy)
    other = uncertainty.with_budget(uncertainty.budget / 2 or min(1.0, uncertainty.max_budget)).loadings(network)
    if other.shape != loadings.shape or (other != loadings).nnz:
        _blame(uncertainty, "loadings", "changes with the budget", "Let the budget limit the shift alone.")
    return uncertainty.cost_loadings(network) if uncertainty.moves_costs else loadings


def _check_growth(uncertainty: UncertaintySet, exposure: np.ndarray, budgets: list[float]) -> None:
    protections = np.array([uncertainty.with_budget(budget).protection(exposure) for budget in (0.0, *budgets)])
    steps, error = np.diff([0.0, *budgets]), TOLERANCE * max(protections.max(), 0.1)
    if abs(protections[0]) > error:
        found = f"gives a protection of {protections[0]:.6g} at a budget of 0"
        _blame(uncertainty, "worst_shift", found, "The set must then hold the forecast alone.")
    for at in np.flatnonzero(np.diff(protections) < -error)[:1]:
        found = f"gives less protection at a budget of {budgets[at]:g} than at {budgets[at - 1]:g}"
        _blame(uncertainty, "worst_shift", found, "The set must grow with the budget.")
    rises = np.diff(protections)
    if uncertainty.concave_in_budget and (rises[1:] > (rises[:-1] + error) * steps[1:] / steps[:-1] + error).any():
        found = "is True, but the protection grows ever faster with the budget"
        _blame(uncertainty, "concave_in_budget", found, "Set it to False.")


class SetAtBudget:
    """A set at one budget, with some exposures and their worst shifts. Where two methods differ, a third decides."""

    def __init__(self, uncertainty: UncertaintySet, exposures: list[np.ndarray]) -> None:
        self._set, self._exposures = uncertainty, exposures
        self._shifts = [self._shift_from("worst_shift", exposure) for exposure in exposures]
        self._protections = [float(shift @ each) for shift, each in zip(self._shifts, exposures, strict=True)]
        sizes = [float(abs(shift) @ abs(each)) for shift, each in zip(self._shifts, exposures, strict=True)]
        self._error = TOLERANCE * max(*sizes, 0.1)

    def _blame(self, member: str, found: str, remedy: str) -> NoReturn:
        _blame(self._set, member, f"{found}, at a budget of {self._set.budget:g}", remedy)

    def _shift_from(self, method: str, vector: np.ndarray) -> np.ndarray:
        shift = getattr(self._set, method)(vector.copy())
        if not isinstance(shift, np.ndarray) or shift.shape != vector.shape or not np.isfinite(shift).all():
            self._blame(method, "gives no valid shift", f"Return an array of {len(vector):,} finite numbers.")
        return shift

    def _beaten(self, value: float, protection: float) -> NoReturn:
        found = f"adds {protection:.6g} to a cost where another shift of the set adds {value:.6g}"
        self._blame("worst_shift", found, "Return the admitted shift with the largest product with the exposure.")

    def check_worst_shift(self) -> None:
        """No worst shift is beaten by another, or by the zero shift, and `protection` gives its value."""
        for exposure, protection in zip(self._exposures, self._protections, strict=True):
            if (most := max(0.0, *(shift @ exposure for shift in self._shifts))) > protection + self._error:
                self._beaten(most, protection)
            if abs((stated := self._set.protection(exposure)) - protection) > self._error:
                found = f"adds {protection:.6g} to a cost where protection gives {stated:.6g}"
                self._blame("worst_shift", found, "A subclass that changes one of the two must change both.")

    def check_counterpart(self) -> None:
        """The counterpart's least value is the protection."""
        for exposure, shift, protection in zip(self._exposures, self._shifts, self._protections, strict=True):
            value, slope = self._solve_counterpart(exposure)
            if abs(value - protection) <= self._error:
                continue
            if (rival := self._shift_from("admit", slope) @ exposure) > protection + self._error:
                self._beaten(rival, protection)
            if self._shift_from("admit", shift) @ exposure <= value + self._error < protection:
                found = f"adds {protection:.6g} to a cost where admit and counterpart allow {value:.6g}"
                self._blame("worst_shift", found, "Return a shift that the budget admits.")
            found = f"gives {value:.6g} where the worst shift adds {protection:.6g}"
            self._blame("counterpart", found, "It must equal the protection, at the budget that it is passed.")

    def _solve_counterpart(self, exposure: np.ndarray) -> tuple[float, np.ndarray]:
        """Its value at an exposure, and its slope there, which is a worst shift."""
        import cvxpy as cp

        variable, budget = cp.Variable(len(exposure)), cp.Parameter(nonneg=True, value=self._set.budget)
        # A model is built once for many budgets, so the set that gives the counterpart may have another.
        widest = self._set.with_budget(min(2 * self._set.budget, self._set.max_budget, checks.LARGEST))
        counterpart: Any = widest.counterpart(variable, budget)
        if not (isinstance(counterpart, cp.Expression) and counterpart.is_scalar() and counterpart.is_convex()):
            self._blame("counterpart", "gives no convex CVXPY expression", "Return one, of size 1.")
        link = exposure - variable == 0
        problem = cp.Problem(cp.Minimize(counterpart), [link])
        data, chain, inverse = problem.get_problem_data("CLARABEL", ignore_dpp=True, solver_opts={})
        solution = chain.invert(chain.solve_via_data(problem, data, solver_opts={"max_step_fraction": 0.9}), inverse)
        if solution.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            self._blame("counterpart", f'has no least value ("{solution.status}")', "It must equal the protection.")
        return float(solution.opt_val), np.ravel(solution.dual_vars[link.id])

    def check_admit(self, rng: np.random.Generator) -> None:
        """It keeps a worst shift as good as it is, and lets no other pass one."""
        size = max(abs(shift).max() for shift in self._shifts) or 1.0
        for exposure, shift, protection in zip(self._exposures, self._shifts, self._protections, strict=True):
            for wild in 1.5 * shift, 100 * size * exposure, 10 * size * rng.normal(size=len(shift)):
                if (value := self._shift_from("admit", wild) @ exposure) > protection + self._error:
                    found = f"gives a shift that adds {value:.6g} where the worst adds {protection:.6g}"
                    self._blame("admit", found, "Return a shift that lies in the set.")
            if (value := self._shift_from("admit", shift) @ exposure) < 0.99 * protection - 100 * self._error:
                found = f"turns a worst shift that adds {protection:.6g} into one that adds {value:.6g}"
                self._blame("admit", found, "Leave a shift as it is if it lies in the set.")

    def check_shortcuts(self, network: Network, loadings: sparse.csr_array, usages: list[np.ndarray]) -> None:
        """What lets a method skip work is true."""
        uncertainty, q = self._set, self._set.pooling_norm
        for exposure, protection in zip(self._exposures, self._protections, strict=True):
            radius = self._protections[0] / norm(self._exposures[0], q or 1)
            if q is not None and abs(radius * norm(exposure, q) - protection) > self._error:
                self._blame("pooling_norm", f"is {q:g}, but more than that norm counts", "Return None.")
            matters = uncertainty.can_matter(exposure, exposure)
            if not matters.all() and uncertainty.protection(exposure[matters]) < protection - self._error:
                self._blame("can_matter", "drops an entry that counts", "Return True for it.")
        if uncertainty.is_monotone(network) and not uncertainty.moves_costs:
            forecast = network.demand.ravel()
            for usage in usages:
                worst = forecast + uncertainty.worst_shift(loadings @ usage) @ loadings
                if worst.min() < -TOLERANCE * abs(worst).max():
                    self._blame("is_monotone", "is True, but a worst demand is negative on some lane", "Return False.")
