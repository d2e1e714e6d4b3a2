"""Why a method gave up."""

from typing import NamedTuple


class Stop(NamedTuple):
    """What a method returns if it cannot go on, for a reason that the run does not know. No other method follows."""

    #: What the user must be told, if anything.
    note: str = ""
    #: Whether it lacked time, though the deadline may not have come yet.
    out_of_time: bool = False
