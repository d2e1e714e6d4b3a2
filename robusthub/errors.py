"""What robusthub raises and warns of."""


class InputError(ValueError):
    """An argument or a file is wrong. The message names the place, the value and the remedy."""


class SolveError(RuntimeError):
    """No allocation was found."""


class InfeasibleError(SolveError):
    """It is proven that no allocation meets the constraints."""


class Notice(UserWarning):
    """The work went on, but something was left out that the user should know of."""
