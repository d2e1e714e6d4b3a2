"""Each set as it is defined, in CVXPY, and brute force over it. Nothing here uses a set's own methods."""

import cvxpy as cp
import numpy as np

import robusthub as rh

from ..support import INF

KINDS = "boxed", "cvar", "hose", "hybrid", "convex", "costs"


def set_of(kind, seed, network, sigma):
    """A set of one kind, whose options vary with the seed."""
    rng, (n, k) = np.random.default_rng(seed), network.allowed.shape
    p, totals = (2, 1, 1.5, INF, 3)[seed % 5], ("apart", "together")[seed % 2]
    match kind:
        case "boxed":
            return rh.BoxedBall(sigma, rng.uniform(0.8, 3), p)
        case "cvar":
            probabilities = rng.dirichlet(np.ones(6)) if seed % 2 else None
            demands = network.demand * rng.lognormal(0, 1, (6, n, n))
            return rh.CVaR(demands, 0.8, level=(0.6, 0, 0.95)[seed % 3], probabilities=probabilities)
        case "hose":
            return rh.Hose((1, 0.6, 1)[seed % 3], totals=totals)
        case "hybrid":
            return rh.Hose(0.7, sigma=sigma if seed % 3 else 2.0, totals=totals)
        case "convex":
            ball, hose = rh.NormBall(sigma + 0.1, 1), rh.Hose(totals=totals)
            return rh.ConvexSet(lambda d, budget: rows_of(ball, network, d, budget) + rows_of(hose, network, d, 1), 0.9)
    return rh.UncertainCosts(2 * rng.random((n, k)), 4 * rng.random((k, k)), 1.7, p, boxed=seed % 4 in (1, 2))


def size_of(z, p):
    return cp.norm(cp.vec(z, order="C"), p) if p in (1, 2, INF) else cp.pnorm(cp.vec(z, order="C"), p, approx=False)


def rows_of(uncertainty, network, d, budget):
    """The constraints on the (n, n) demand d that define a set of demands."""
    u = network.demand
    if isinstance(uncertainty, rh.ConvexSet):
        return uncertainty.constraints(d, budget)
    if isinstance(uncertainty, rh.Hose):
        if uncertainty.sigma is None:
            h = cp.Variable(u.shape)
            rows = [d == (1 - budget) * u + budget * h]
        else:
            h, rows = d, [cp.abs(d - u) <= budget * uncertainty.sigma]
        sent, received = cp.sum(h - u, axis=1), cp.sum(h - u, axis=0)
        totals = [sent <= 0, received <= 0] if uncertainty.totals == "apart" else [sent + received <= 0]
        return [*rows, *totals, h >= 0, cp.diag(h) == np.diag(u)]
    if isinstance(uncertainty, rh.Scenarios | rh.CVaR):
        count = len(uncertainty.demands)
        w = cp.Variable(count, nonneg=True)
        rows = [cp.vec(d - u, order="C") == w @ (uncertainty.demands - u).reshape(count, -1), cp.sum(w) <= budget]
        if isinstance(uncertainty, rh.CVaR):
            chances = np.full(count, 1 / count) if uncertainty.probabilities is None else uncertainty.probabilities
            rows.append(w <= cp.sum(w) * chances / (1 - uncertainty.level))
        return rows
    z = cp.Variable(u.shape)
    change = cp.multiply(uncertainty.sigma, z)
    if isinstance(uncertainty, rh.Ellipsoid):
        common = cp.Variable(len(uncertainty.factors))
        change += sum(common[at] * factor for at, factor in enumerate(uncertainty.factors))
        return [d == u + change, cp.norm2(cp.hstack([common, cp.vec(z, order="C")])) <= budget]
    box = [] if isinstance(uncertainty, rh.NormBall) else [cp.abs(z) <= 1]
    return [d == u + change, size_of(z, getattr(uncertainty, "p", 1)) <= budget, *box]


def as_convex_set(uncertainty, network):
    return rh.ConvexSet(lambda d, budget: rows_of(uncertainty, network, d, budget), uncertainty.budget)


class Direct:
    """Maximises over a set as it is defined."""

    def __init__(self, network, uncertainty):
        self.network, self.uncertainty = network, uncertainty
        n, k = network.allowed.shape
        if isinstance(uncertainty, rh.UncertainCosts):
            z = cp.Variable(n * k + k * k, nonneg=True)
            rows = [size_of(z, uncertainty.p) <= uncertainty.budget, *([z <= 1] if uncertainty.boxed else [])]
        else:
            d = cp.Variable((n, n))
            z, rows = cp.vec(d, order="C"), rows_of(uncertainty, network, d, uncertainty.budget)
        self._weights = cp.Parameter(z.size)
        self._problem = cp.Problem(cp.Maximize(self._weights @ z), rows)

    def _most(self, weights):
        self._weights.value = np.ravel(weights)
        return self._problem.solve(solver="CLARABEL", warm_start=False, max_step_fraction=0.9)

    def cost(self, a):
        """The worst case of an allocation."""
        network, uncertainty, i = self.network, self.uncertainty, np.arange(len(a))
        u, x = network.demand, np.eye(len(network.hubs))[a]
        f = network.collection[i, a][:, None] + network.transfer[np.ix_(a, a)] + network.distribution[i, a]
        if not isinstance(uncertainty, rh.UncertainCosts):
            return self._most(f)
        spokes = x * (network.collection * u.sum(axis=1)[:, None] + network.distribution * u.sum(axis=0)[:, None])
        links = network.transfer * (x.T @ u @ x)
        return (u * f).sum() + self._most(np.append(uncertainty.spokes * spokes, uncertainty.links * links))

    def load(self, at_hub, counts):
        """The worst load of a hub with these nodes."""
        paid = np.add.outer(at_hub * (counts != "incoming") * 1.0, at_hub * (counts != "outgoing"))
        if isinstance(self.uncertainty, rh.UncertainCosts):
            return (paid * self.network.demand).sum()
        return self._most(paid)
