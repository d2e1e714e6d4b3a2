"""A user's own terms, constraints and subclasses, in every method."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pytest

import robusthub as rh
from robusthub.constraints import Constraint
from robusthub.problem import pose
from robusthub.solving.ties.moves import drift
from robusthub.support.run import Run
from robusthub.terms import Plane, Term

from ..support import costs_of, every_allocation, every_set, optimum, small_network


@dataclass(frozen=True)
class Crowding(Term):
    """``rate * nodes ** 2 - free`` at one hub."""

    hub: int
    rate: float
    free: float

    def value(self, chosen):
        return self.rate * np.sum(chosen == self.hub) ** 2 - self.free

    def tangent(self, x):
        nodes = x[:, self.hub].sum()
        return Plane(np.full(len(x), 2 * self.rate * nodes), -self.rate * nodes**2 - self.free, self.hub)

    def expression(self, x):
        return self.rate * cp.square(cp.sum(x[:, self.hub])) - self.free


class Uncrowded(Constraint):
    excesses = tuple(Crowding(hub, 1.0, 9.5) for hub in range(3))


@pytest.mark.draws(3)
def test_a_term_and_a_curved_constraint_under_every_set(seed):
    network, sigma = small_network(4 * seed + 2, n=6, k=3)
    allocations = every_allocation(network)
    nodes = np.eye(3)[allocations].sum(axis=1)
    for uncertainty in every_set(seed, network, sigma)[seed % 2 :: 2]:
        transport = costs_of(network, allocations, uncertainty)[1]
        rate = transport.min() / 30
        terms = [Crowding(hub, rate, 2 * rate) for hub in range(3)]
        costs = transport + (rate * (nodes**2 - 2)).clip(0).sum(axis=1)
        for given, best in (terms, costs.min()), (Uncrowded(), transport[nodes.max(axis=1) <= 3].min()):
            solution = rh.solve(network, uncertainty, constraints=given)
            assert (solution.status, solution.cost) == ("optimal", pytest.approx(best, rel=1e-9))
            rounded = rh.solve(network, uncertainty, constraints=given, method=rh.Conic("lp1"))
            relaxed = rh.formulate(network, uncertainty, formulation="lp1", constraints=given).solve()
            assert rounded.lower_bound == pytest.approx(relaxed, rel=1e-3)
            assert rounded.lower_bound <= best * (1 + 1e-9) <= rounded.cost * (1 + 2e-9)


class Damped(rh.NormBall):
    def loadings(self, network):
        return 0.1 * super().loadings(network)


class Summed(rh.NormBall):
    """It inherits a 2-norm as its ``pooling_norm``, but protects against the sum."""

    def worst_shift(self, exposure):
        return np.full(len(exposure), self.budget)

    def protection(self, exposure):
        return self.budget * exposure.sum()


@pytest.mark.draws(3)
def test_a_subclass_is_solved_by_its_own_structure(seed):
    network, sigma = small_network(seed)
    for subclass, twin in (
        (Damped(sigma, 5), rh.NormBall(sigma, 0.5)),
        (Summed(sigma, 2), rh.NormBall(sigma, 2, np.inf)),
    ):
        solution = rh.solve(network, subclass, method="exact")
        assert solution.lower_bound == pytest.approx(optimum(network, twin), rel=1e-8)


def test_drift_moves_the_indifferent_nodes_alone():
    costs = np.array([[1.0, 1], [1, 2], [2, 2]])
    problem = pose(rh.Network(np.eye(3), costs, np.zeros((2, 2))), rh.NormBall(np.eye(3), 1))
    assert drift(problem, np.zeros(3, dtype=int), np.ones(3, dtype=int), Run()).tolist() == [1, 0, 1]
