"""Made-up capacities for the example's hubs."""

from ..constraints import Capacity

LIMITS = {"Paris": 10_000, "Milan": 8_500}


def example_capacity() -> Capacity:
    """Made-up limits on the outgoing load of two of the example's hubs. The other three have none.

    The nominal allocation meets them at the forecast, but overloads both hubs in their worst case.

    Returns
    -------
    Capacity

    Examples
    --------
    >>> import robusthub as rh
    >>> rh.datasets.example_capacity().limit
    {'Paris': 10000.0, 'Milan': 8500.0}
    """
    return Capacity(LIMITS)
