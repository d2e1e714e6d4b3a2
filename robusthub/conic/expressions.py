"""A model as CVXPY expressions: the cost, and the constraints that all formulations share."""

from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..network import route_costs
from ..terms.base import Term, Uncertain
from .exposure import cost_exposure, leg_exposure
from .family import Family
from .formulations import BUILDERS, Transfers
from .indexing import Choices, matrix, sum_by
from .layout import ModelLayout
from .limits import require_room
from .scales import choose_scales
from .settings import FLOW_FORMULATIONS


class ModelExpressions:
    """Minimise the worst case of ``cost`` in ``units``, plus each of the ``terms`` where it is above 0.

    The ``constraints`` must hold, and none of the ``excesses`` may be above 0.
    ``x`` is the caller's (n, k) variable, if there is one. See `Choices`.
    """

    def __init__(self, layout: ModelLayout, x: Any = None) -> None:
        require_room(layout)
        self.layout = layout
        self.x = Choices(layout, x)
        self.units = choose_scales(layout)
        choosing = np.flatnonzero(self.x.has_variable.any(axis=1))
        one_hub_each = Family("one_hub_each", self.x.sum_over_s() == 1, {"node": choosing})
        self.on_choices = [one_hub_each, *self._barred_hubs(), *self._rows()]
        self.on_costs: list[Family] = []
        #: Those besides x.
        self.variables: list[Family] = []
        self.cost = self._cost()
        self.terms = [self._in_units(term, self.units.objective) for term in layout.terms]
        self.excesses = [self._in_units(excess, excess.size) for excess in layout.excesses]

    @property
    def constraints(self) -> list[Any]:
        """All are linear: those that say which x are feasible, and those that define the cost."""
        return [rows.item for rows in self.on_choices + self.on_costs]

    def _barred_hubs(self) -> list[Family]:
        nodes, hubs = np.nonzero(self.x.has_variable & ~self.layout.allowed)
        return [Family("barred", self.x.at(nodes, hubs) == 0, {"node": nodes, "hub": hubs})] if len(nodes) else []

    def _rows(self) -> Iterator[Family]:
        for constraint in self.layout.constraints:
            rows = constraint.rows
            if rows is None or (constraint.excesses_imply_rows and constraint.excesses):
                continue
            weights, limit, unit = rows.scaled(len(self.layout.allowed))
            for is_equality in np.unique(rows.equal):
                part = rows.equal == is_equality
                total = self.x.times(weights[part])
                hubs = None if constraint.hubs is None else {"hub": np.array(constraint.hubs)[part]}
                yield Family(
                    constraint.name, total == limit[part] if is_equality else total <= limit[part], hubs, unit[part]
                )

    def _in_units(self, term: Term, unit: float) -> Uncertain:
        expression = term.expression(self.x.as_matrix())
        return (expression if isinstance(expression, Uncertain) else Uncertain(expression)).times(1 / unit)

    def _cost(self) -> Uncertain:
        layout, units = self.layout, self.units
        network = layout.network
        transfers = self._transfers()
        costs, flow_cost = self._route_costs(transfers)
        if np.bincount(layout.loadings.indices).max(initial=0) > 2:
            costs = self._as_variable(costs)
        settled_costs = route_costs(network, layout.nearest).ravel()
        settled_costs[layout.flat_lanes] = 0

        demand = network.demand.ravel()
        rate = units.route_cost / units.objective
        nominal = (
            (rate * demand[layout.flat_lanes]) @ costs + rate * flow_cost + demand @ settled_costs / units.objective
        )
        if layout.transport.moves_costs:
            exposure, unit = leg_exposure(layout, self.x, transfers and transfers.routing)
            return Uncertain(nominal, exposure, unit / units.objective, layout.transport.uncertainty)
        if not layout.loadings.nnz:
            return Uncertain(nominal)
        exposure = cost_exposure(layout, self.x, costs, settled_costs, units)
        return Uncertain(nominal, exposure, units.exposure / units.objective, layout.transport.uncertainty)

    def _transfers(self) -> Transfers | None:
        """The formulation's part of the model, unless no lane needs it."""
        layout = self.layout
        if not layout.coupled.any() or len(layout.network.hubs) == 1:
            return None
        transfers = BUILDERS[layout.formulation](layout, self.x, layout.network.transfer / self.units.route_cost)
        self.on_costs += [rows for rows in transfers.constraints if rows.item.size]
        self.variables += transfers.variables
        return transfers

    def _route_costs(self, transfers: Transfers | None) -> tuple[Any, Any]:
        """f on the layout's lanes; and the transfer cost of all demand, where the formulation has only that."""
        layout, costs = self.layout, self._linear_route_costs()
        if transfers is None:
            return costs, 0.0
        if layout.formulation in FLOW_FORMULATIONS:
            return costs, transfers.cost
        onto_lanes = sum_by(np.flatnonzero(layout.coupled), len(layout.coupled))
        return costs + onto_lanes @ transfers.cost, 0.0

    def _linear_route_costs(self) -> Any:
        """Collection and distribution on the layout's lanes, and the transfer too where one end is settled."""
        layout, network = self.layout, self.layout.network
        origins, destinations = layout.lanes
        shape = len(origins), self.x.size
        linear, constant = sparse.csr_array(shape), np.zeros(len(origins))
        for ends, other_ends, access, onward in (
            (origins, destinations, network.collection, network.transfer),
            (destinations, origins, network.distribution, network.transfer.T),
        ):
            lane, hub = np.nonzero(layout.allowed[ends] & ~layout.settled[ends, None])
            node, other = ends[lane], other_ends[lane]
            cost = access[node, hub] + layout.settled[other] * onward[hub, layout.nearest[other]]
            linear += matrix(cost, lane, self.x.column[node, hub], shape)
            constant += layout.settled[ends] * access[ends, layout.nearest[ends]]
        return (linear / self.units.route_cost) @ self.x.vector + constant / self.units.route_cost

    def _as_variable(self, costs: Any) -> Any:
        """The route costs as a variable. Many rows of the exposure hold each, and would else hold all its terms."""
        dearest = np.maximum(self.layout.dearest_routes, self.units.route_cost)
        most = sparse.diags_array(dearest / self.units.route_cost)
        share = cp.Variable(costs.size, name="route_cost")
        lanes = dict(zip(("origin", "destination"), self.layout.lanes, strict=True))
        self.variables.append(Family("route_cost", share, lanes, dearest))
        self.on_costs.append(Family("cost_of_route", costs == most @ share, lanes, self.units.route_cost))
        return most @ share
