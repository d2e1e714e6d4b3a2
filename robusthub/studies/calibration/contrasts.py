"""The sample covariance of a history's periods, as factors that are nearly as sparse as the periods."""

import math

import numpy as np
from scipy import sparse

from ...support.stack import Stack, check_size


def covariance_factors(periods: Stack) -> Stack:
    """T - 1 factors F whose ``F F'`` is the sample covariance of T periods.

    A period less the mean has an entry on every lane in use. Any orthonormal contrasts of the periods give the same
    covariance, and Haar's hold each period only log T times: the first half against the second, and so within each.
    """
    count, lanes = len(periods), len(periods.lanes())
    most = min(count * lanes, periods.matrix.nnz * math.ceil(math.log2(count)))
    check_size(most, f"The covariance of {count:,} periods", "Give a horizon, or a shorter history.")
    spans, contrasts = [(0, count)], []
    for first, end in spans:
        middle = (first + end) // 2
        sizes = np.array([middle - first, end - middle])
        weights = np.array([1, -1]) / sizes * math.sqrt(sizes.prod() / sizes.sum() / (count - 1))
        contrasts.append(np.repeat(weights, sizes))
        spans += [half for half in ((first, middle), (middle, end)) if half[1] - half[0] > 1]
    columns = np.concatenate([np.arange(*span, dtype=np.int32) for span in spans])
    starts = np.cumsum([0, *map(len, contrasts)], dtype=np.int32)
    factors = sparse.csr_array((np.concatenate(contrasts), columns, starts)) @ periods.matrix
    factors.sort_indices()
    return Stack(factors)
