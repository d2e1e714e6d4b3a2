"""What robusthub raises and warns of."""


class InputError(ValueError):
    """An argument or a file is wrong. The message names the place, the value and the remedy.

    Examples
    --------
    >>> import robusthub as rh
    >>> try:
    ...     rh.Capacity(-1)
    ... except rh.InputError as error:
    ...     print(error)
    capacity is -1. Give a number of 0 or more, or inf for no limit.
    """


class SolveError(RuntimeError):
    """No allocation was found.

    There may still be one, unless the error is an `InfeasibleError`. The message says what to try.

    Examples
    --------
    >>> import robusthub as rh
    >>> issubclass(rh.InfeasibleError, rh.SolveError)
    True
    """


class InfeasibleError(SolveError):
    """It is proven that no allocation meets the constraints.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, _ = rh.datasets.example()
    >>> try:
    ...     rh.solve(network, constraints=rh.Capacity(6000))
    ... except rh.InfeasibleError as error:
    ...     print(str(error).split(". ")[1])
    The hubs' capacities sum to 30,000.00
    """


class Notice(UserWarning):
    """The work went on, but something was left out that the user should know of.

    It is a warning. To stop at the first one, turn it into an error.

    Examples
    --------
    >>> import robusthub as rh
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=rh.Notice):
    ...     network, ball = rh.datasets.example()
    """


def status_after(error: Exception) -> str:
    """The status, in a table, of a solve that ended in this error."""
    return "infeasible" if isinstance(error, InfeasibleError) else "failed"
