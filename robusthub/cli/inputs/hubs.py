"""From options to the hubs of a region."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from ... import datasets
from ...errors import InputError
from ...network import Network
from ...region import Region
from ..options import Options
from ..options.lists import counts, labels
from . import limits


@dataclass(frozen=True)
class HubChoice:
    """The options of a command that can choose the hubs, as they were typed."""

    n_hubs: str | None = None
    opening_cost: str | None = None
    candidates: str | None = None
    required: str | None = None

    @property
    def is_free(self) -> bool:
        """Whether the hubs are to be chosen."""
        return self.n_hubs is not None or self.opening_cost is not None

    @property
    def counts(self) -> range:
        """The numbers of hubs. It is empty if the opening cost decides."""
        return range(0) if self.n_hubs is None else counts(self.n_hubs)

    @property
    def number(self) -> int | None:
        """The one number of hubs, or None if the opening cost decides."""
        if self.counts[1:]:
            raise InputError(f"--n-hubs is {self.n_hubs}, but only locate takes a range. Give one number.")
        return min(self.counts, default=None)

    @property
    def named(self) -> list[str]:
        """The places to keep even if they have no demand."""
        return [*labels(self.required, "--required"), *labels(self.candidates, "--candidates")]

    @property
    def files(self) -> list[str]:
        """What may name an input file."""
        return [] if self.opening_cost is None else [self.opening_cost]

    @property
    def typed(self) -> dict[str, str | None]:
        """The options for a result that lists them. A file is named without its folder."""
        return vars(self) | {"opening_cost": self.opening_cost and PurePath(self.opening_cost).name}

    def check(self, options: Options) -> None:
        """Refuse the options that need fixed hubs if these are free, and the other way round."""
        if self.is_free:
            flag = "--opening-cost" if self.n_hubs is None else "--n-hubs"
            options.refuse("hubs", f"contradicts {flag}, which chooses the hubs. To keep some, give --required.")
            options.refuse("allowed uniform_transfer max_moves", f"needs fixed hubs, but {flag} frees them. Give one.")
        elif self.candidates is not None or self.required is not None:
            flag = "--required" if self.candidates is None else "--candidates"
            raise InputError(f"{flag} is for hubs that are chosen. Give --n-hubs or --opening-cost too.")

    def arguments(self, options: Options, region: Region) -> dict[str, Any]:
        """The keyword arguments of `Region.with_free_hubs`, which are those of `locate` too."""
        given = self.opening_cost
        return {
            "opening_cost": None if given is None else limits.number_for_each(options, given, "opening cost", region),
            "max_distance": options.max_distance,
            "candidates": labels(self.candidates, "--candidates") or None,
            "required": labels(self.required, "--required"),
        }


def named(options: Options) -> list[str]:
    """The hubs of a command that does not choose them."""
    if options.hubs is not None:
        return labels(options.hubs, "--hubs")
    if not options.example:
        raise InputError("The hubs are missing. Give --hubs A,B,C, or choose them with `robusthub locate`.")
    return list(map(str, datasets.example()[0].hubs))


def with_hubs(options: Options, region: Region) -> Network:
    """The network that has those hubs."""
    network = region.with_hubs(named(options), max_distance=options.max_distance)
    return network.with_uniform_transfer() if options.uniform_transfer else network
