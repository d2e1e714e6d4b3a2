"""The rows of a user's function, against the same arithmetic in NumPy."""

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

import robusthub as rh
from robusthub.problem import pose

from ..support import INF

NETWORK = rh.Network(np.ones((4, 4)), [[1, 5, 6]] * 4, 1 - np.eye(3))
W = np.array([1e-30, 3.0, 7e12, 1e40])

ATOMS = {
    "power": (lambda x: (W @ x) ** 1, lambda x: W @ x),
    "power of a negative": (lambda x: cp.power(-W @ x - 2, 1) + 2, lambda x: -W @ x),
    "zeroth power": (lambda x: W @ x + cp.power(x[0], 0) - 1, lambda x: W @ x),
    "zero times a norm": (lambda x: 0 * cp.norm(x[0]) + W @ x, lambda x: W @ x),
    "real": (lambda x: cp.real((2 + 1j) * x.T @ W), lambda x: 2 * W @ x),
    "imag": (lambda x: cp.imag(cp.conj(1j * x)), lambda x: -x),
    "cumsum": (lambda x: cp.cumsum(cp.multiply(W[:, None], x), 0), lambda x: np.cumsum(W[:, None] * x, 0)),
    "diff": (lambda x: cp.diff(x, axis=1), lambda x: np.diff(x, axis=1)),
    "divide": (lambda x: x / np.array([2.0, 2.0**-90, 2.0**90]), lambda x: x / [2.0, 2.0**-90, 2.0**90]),
    "sparse": (lambda x: sparse.csr_array(np.diag(W)) @ x, lambda x: W[:, None] * x),
    "kron": (lambda x: cp.kron(x, W.reshape(2, 2)), lambda x: np.kron(x, W.reshape(2, 2))),
    "convolve": (lambda x: cp.convolve(W, x[1]), lambda x: np.convolve(W, x[1])),
    "outer": (lambda x: cp.outer(W, x[1]), lambda x: np.outer(W, x[1])),
    "trace": (lambda x: cp.trace(x[1:]), lambda x: np.trace(x[1:])),
    "diag": (lambda x: cp.diag(cp.diag(x[:3]), 1), lambda x: np.diag(np.diag(x[:3]), 1)),
    "upper_tri": (lambda x: cp.upper_tri(x[:3]), lambda x: x[:3][np.triu_indices(3, 1)]),
    "fancy index": (lambda x: x[[3, 0, 0], [1, 2, 2]], lambda x: x[[3, 0, 0], [1, 2, 2]]),
    "stacks": (lambda x: cp.vstack([x, np.zeros((1, 3))]).T, lambda x: np.vstack([x, np.zeros((1, 3))]).T),
    "three axes": (
        lambda x: cp.sum(cp.broadcast_to(cp.reshape(x, (2, 6), order="C"), (2, 2, 6)), axis=1),
        lambda x: np.broadcast_to(x.reshape(2, 6), (2, 2, 6)).sum(axis=1),
    ),
    "einsum": (lambda x: cp.einsum("i,ij->j", W, x), lambda x: W @ x),
    "mean": (lambda x: cp.mean(x, axis=0), lambda x: x.mean(axis=0)),
    "parameter": (lambda x: cp.Parameter(4, value=W) @ x, lambda x: W @ x),
    "no x": (lambda x: cp.Constant(0), lambda x: 0),
}


@pytest.mark.parametrize("atom", ATOMS)
def test_every_weight_is_kept_exactly_beside_a_huge_limit(atom):
    in_cvxpy, in_numpy = ATOMS[atom]
    rows = pose(NETWORK, None, lambda x: [in_cvxpy(x) <= 1e50]).rows
    columns = [np.ravel(in_numpy(unit.reshape(4, 3)), order="F") for unit in np.eye(12)]
    assert np.array_equal(rows.matrix.toarray(), np.transpose(columns))
    assert (rows.limit == 1e50).all()


@pytest.mark.parametrize("wrap", [lambda x: x, lambda x: cp.real(1j * x * -1j)])
def test_infinite_limits_always_hold_or_never_do(wrap):
    def holds(rule):
        return pose(NETWORK, None, lambda x: [rule(cp.sum(wrap(x), axis=0))]).is_feasible(np.array([0, 0, 1, 2]))

    assert holds(lambda nodes: nodes <= INF)
    assert holds(lambda nodes: nodes >= np.array([-INF, 1, 1]))
    assert not holds(lambda nodes: nodes <= np.array([1, INF, INF]))
    assert not holds(lambda nodes: nodes <= np.array([INF, -INF, INF]))
    assert not holds(lambda nodes: nodes == INF)


def test_a_row_with_no_gradient_binds_the_answer():
    solution = rh.solve(NETWORK, constraints=lambda x: (cp.sum(x[:, hub]) ** 1 <= 2 for hub in range(3)))
    assert np.bincount(solution.hub_positions).tolist() == [2, 2]


@pytest.mark.parametrize(
    "rule", [lambda x: x <= cp.Parameter(), lambda x: cp.multiply(INF, x) <= 1, lambda x: x / 0.0 <= 1]
)
def test_weights_that_are_not_numbers_are_refused(rule):
    with pytest.raises(rh.InputError, match="item 1 holds NaN, an infinite weight or a Parameter"):
        pose(NETWORK, None, rule)
