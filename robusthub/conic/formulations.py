"""The formulations. They differ only in how they cost the transfer between two nodes' hubs.

Symbols, as in the paper: x_is is 1 if node i uses hub s; d_ij is demand; O_i is all that node i sends; c_st is
the transfer cost. What all formulations share is in expressions.py, and the index work in indexing.py.

The paper bounds ``|x_is - x_js|`` by a variable y_ijs. Here ``y_ijs = x_is + x_js - 2 w_ijs``, so that its two
constraints read ``w_ijs <= x_is`` and ``w_ijs <= x_js``, and a hub that is open to one node alone needs neither.

Every variable lies in [0, 1] at an allocation. The bound from the duals relies on that.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .family import Family
from .indexing import Choices, Flows, Overlaps, Routes
from .layout import ModelLayout


class Transfers(NamedTuple):
    """The transfer cost of one unit on each coupled lane; or, from a flow formulation, of all demand."""

    cost: Any
    constraints: list[Family]
    variables: list[Family]
    #: The variable that tells the load of each link, if the formulation has one.
    routing: Routes | Flows | None = None


def lp1(layout: ModelLayout, x: Choices, c: np.ndarray) -> Transfers:
    """Campbell's path formulation. X_ijst >= 0 is the share of the pair {i, j} that uses hubs s and t::

        sum_t X_ijst = x_is,   sum_s X_ijst = x_jt

    It is exact at every allocation and affine in the variables, so it holds for any costs and any set.
    """
    X = Routes(layout, x)
    from_hub_of_i = Family("from_hub_of_i", X.sum_over_t() == X.x_is(), X.pairs_and_hubs(of_i=True))
    to_hub_of_j = Family("to_hub_of_j", X.sum_over_s() == X.x_jt(), X.pairs_and_hubs(of_i=False))
    return Transfers(X.cost(c), [from_hub_of_i, to_hub_of_j], [X.family], X)


def lp2(layout: ModelLayout, x: Choices, c: np.ndarray) -> Transfers:
    """Ernst and Krishnamoorthy's flow formulation. Y^i_st >= 0 is the flow from origin i between hubs s and t.

    Flow may pass through a third hub, so where c breaks the triangle inequality even the integer form of a
    flow formulation is only a bound.
    """
    Y = Flows(layout, x)
    return Transfers(Y.cost(c), flow_rows(layout, Y), [Y.family], Y)


def lp2prime(layout: ModelLayout, x: Choices, c: np.ndarray) -> Transfers:
    """LP2, with the paper's Lemma 1 for each origin i and hub s::

    sum_t Y^i_st + sum_t Y^i_ts >= sum_j d_ij y_ijs
    """
    Y = Flows(layout, x)
    w = Overlaps(layout, x)
    validity = Y.leaving() + Y.arriving() >= Y.sent() + Y.received() - 2 * Y.within_hub(w)
    rows = [*flow_rows(layout, Y), Y.rows("validity", validity), *within_both(w)]
    return Transfers(Y.cost(c), rows, [Y.family, w.family], Y)


def lp3(layout: ModelLayout, x: Choices, c: np.ndarray) -> Transfers:
    """LP2, with Lemma 1 summed over all origins and hubs::

    2 sum_ist Y^i_st >= sum_ij d_ij sum_s y_ijs
    """
    Y = Flows(layout, x)
    w = Overlaps(layout, x)
    unit = Y.outflow.mean()  # Keeps the row's entries near 1.
    validity = 2 * Y.total() / unit >= (Y.demand / unit) @ distance(w)
    rows = [*flow_rows(layout, Y), Family("validity", validity, unit=unit), *within_both(w)]
    return Transfers(Y.cost(c), rows, [Y.family, w.family], Y)


def uniform(layout: ModelLayout, x: Choices, c: np.ndarray) -> Transfers:
    """The paper's robust counterpart, for one inter-hub cost c: lane (i, j) pays ``(c / 2) sum_s y_ijs``.

    The model bounds that cost from below only, so the set must be monotone.
    """
    w = Overlaps(layout, x)
    may_transfer = layout.dearest_transfer[layout.coupled_lanes] > 0
    half_c = sparse.diags_array(may_transfer * c.max() / 2)
    if may_transfer.all() or not c.any():
        return Transfers(half_c @ distance(w), within_both(w), [w.family])
    # Where c is a huge cost that bars the links.
    one_hub_for_both = Family("one_hub_for_both", distance(w)[~may_transfer] == 0)
    return Transfers(half_c @ distance(w), [*within_both(w), one_hub_for_both], [w.family])


def flow_rows(layout: ModelLayout, Y: Flows) -> list[Family]:
    """``sum_t Y^i_st - sum_t Y^i_ts = O_i x_is - sum_j d_ij x_js`` for each origin i and hub s.

    Where costs are uncertain, flow would dodge a risky link by way of a third hub. So it may then leave only the hub
    of its origin, ``sum_t Y^i_st <= O_i x_is``, which makes the flows exact at every allocation.
    """
    flow_balance = Y.rows("flow_balance", Y.leaving() - Y.arriving() == Y.sent() - Y.received())
    if not layout.transport.moves_costs:
        return [flow_balance]
    return [flow_balance, Y.rows("no_third_hub", Y.leaving() <= Y.sent())]


def within_both(w: Overlaps) -> list[Family]:
    """``y_ijs >= |x_is - x_js|``, written in w."""
    places = w.family.places
    return [Family("within_i", w.variable <= w.x_is(), places), Family("within_j", w.variable <= w.x_js(), places)]


def distance(w: Overlaps) -> Any:
    """``sum_s y_ijs`` for each coupled lane: 2 if its ends use different hubs."""
    return 2 - 2 * w.sum_over_s()


BUILDERS: dict[str, Callable[[ModelLayout, Choices, np.ndarray], Transfers]] = {
    builder.__name__: builder for builder in (lp1, lp2, lp2prime, lp3, uniform)
}
