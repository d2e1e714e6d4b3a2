"""`compare`: the nominal and the robust allocation at one budget."""

from collections.abc import Iterable

import numpy as np

from ...conic.settings import Conic
from ...constraints import Constraints
from ...errors import InfeasibleError
from ...free_hubs import FreeHubs
from ...network import Network
from ...solution import Solution
from ...solving.settings import Settings
from ...support.run import Run
from ...uncertainty import UncertaintySet
from ..posing import Posed, chosen_in, fixed_hubs, pose_study, set_for
from ..series import Series, series_of, solve_nominal
from .comparison import Comparison


def as_comparison(nominal: Solution, robust: Solution, worst_cost_of_nominal: float, problem: Posed) -> Comparison:
    """Two solutions side by side. The problem is the robust one's."""
    exposed, chosen, _ = fixed_hubs(problem, chosen_in(problem, nominal))
    return Comparison(
        nominal,
        robust,
        worst_cost_of_nominal,
        worst_loads_of_nominal=tuple(exposed.demands.worst_loads(each.counts, chosen) for each in robust.capacities),
        overflow_cost_of_nominal=exposed.cost_of_terms(chosen),
        has_free_hubs=isinstance(problem.network, FreeHubs),
    )


def compare_at(
    nominal: Solution, problem: Posed, series: Series, run: Run, offers: Iterable[np.ndarray] = (), bound: float = 0.0
) -> Comparison:
    """Solve a robust problem, which is that of the series at some budget, and settle its ties with the nominal one."""
    try:
        pair = series.solve_pair(nominal, problem.budget, run, offers, bound)
    except InfeasibleError:
        raise series.explain(problem.budget, run) from None
    return as_comparison(*pair, problem)


def compare(
    network: Network | FreeHubs,
    uncertainty: UncertaintySet,
    *,
    method: str | Conic = "auto",
    constraints: Constraints | None = None,
    criterion: str = "worst",
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> Comparison:
    """The nominal and the robust allocation, with what protection costs (Gap1) and what it saves (Gap2).

    Each solve is offered the other's allocation, so no gap is negative. There are two exceptions: the method "paper"
    takes no offers, and under a protected `Capacity` the nominal allocation may overload a hub.

    Ties never widen a gap. Of equally cheap nominal allocations, the one with the least worst case is taken. If that
    is also a robust optimum, it is the robust allocation.

    Parameters
    ----------
    network
        A `Network`, or `Region.with_free_hubs` to let each of the two solves choose its hubs.
    uncertainty
        The set of demands, at its budget.
    method, constraints, criterion, seed, progress
        As for `solve`. With free hubs, as for `locate`.
    time_limit
        Seconds for the whole call. At the limit, or on Ctrl-C, the best allocations so far are compared.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If an argument is not valid.
    InfeasibleError
        If it is proven that no allocation meets the constraints.
    SolveError
        If the work ended before any allocation that meets them was found.

    Examples
    --------
    >>> import robusthub as rh
    >>> rh.compare(*rh.datasets.example())
    Comparison(Gap1 1.66%, Gap2 1.88%, 3 nodes moved, optimal)
    """
    with Run(time_limit, progress) as run:
        certain, settings = pose_study(network, None, constraints, criterion, time_limit), Settings(method, seed)
        problem = certain.under(set_for(certain, uncertainty))
        series_of(problem, settings).check()
        nominal = solve_nominal(certain, settings, run, repeated=False)
        return compare_at(nominal, problem, series_of(problem, settings, nominal, repeated=False), run)
