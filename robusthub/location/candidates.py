"""A family of sets of hubs: all that a request leaves open, or those of one branch."""

import itertools
import math
from typing import NamedTuple

import numpy as np

#: A set of hubs: node positions, rising.
Hubs = tuple[int, ...]


class Candidates(NamedTuple):
    """The sets that hold the ``required`` nodes and some ``free`` ones: from ``fewest`` to ``most`` hubs in all.

    A *zone* is a group of free nodes of which a set holds at least one. ``zone`` has each free node's, numbered from 1,
    or 0 for a node that is in none.
    """

    required: np.ndarray
    free: np.ndarray
    fewest: int
    most: int
    zone: np.ndarray

    @classmethod
    def among(cls, required: np.ndarray, free: np.ndarray, fewest: int, most: int) -> "Candidates":
        """The sets with no zones."""
        return cls(required, free, fewest, most, np.zeros(len(free), dtype=np.intp))

    @classmethod
    def only(cls, hubs: Hubs | np.ndarray) -> "Candidates":
        """One set."""
        required = np.array(hubs, dtype=np.intp)
        return cls.among(required, required[:0], len(required), len(required))

    @property
    def nodes(self) -> np.ndarray:
        """The required nodes, then the free ones."""
        return np.concatenate([self.required, self.free])

    @property
    def n_zones(self) -> int:
        return int(self.zone.max(initial=0))

    @property
    def picks(self) -> range:
        """How many free nodes a set can hold. It is empty if there is no set."""
        fewest = max(self.fewest - len(self.required), self.n_zones)
        return range(fewest, min(self.most - len(self.required), len(self.free)) + 1)

    def opening(self, opened: np.ndarray) -> "Candidates":
        """The sets that hold the free nodes of a mask."""
        zone = np.where(self._members(opened) > 0, 0, np.arange(self.n_zones + 1))[self.zone]
        required = np.concatenate([self.required, self.free[opened]])
        return self._replace(required=required, free=self.free[~opened], zone=_renumbered(zone[~opened]))

    def closing(self, closed: np.ndarray) -> "Candidates":
        """The sets that hold none of the free nodes of a mask."""
        if not self._members(~closed)[1:].all():
            return self._replace(most=-1)
        return self._replace(free=self.free[~closed], zone=self.zone[~closed])

    def decided(self, opened: np.ndarray, closed: np.ndarray) -> "Candidates":
        """The sets that are left when some of the free nodes, given by two masks, are opened and closed."""
        return self.opening(opened).closing(closed[~opened])

    def with_zone(self, inside: np.ndarray) -> "Candidates":
        """The sets that hold one or more of the free nodes of a mask. These are all in one zone, or all in none."""
        zone = np.where(self.zone == self.zone[inside][0], 0, self.zone)
        zone[inside] = self.n_zones + 1
        return self._replace(zone=_renumbered(zone))

    def settled(self) -> "Candidates":
        """The same sets, with each node that is in all of them required, and none free that is in none."""
        picks = self.picks
        if not picks:
            return self
        if picks[0] == len(self.free):
            return self.opening(np.ones(len(self.free), dtype=bool))
        left = self.closing(self.zone == 0) if picks[-1] == self.n_zones else self
        is_alone = (np.bincount(left.zone) == 1)[left.zone] & (left.zone > 0)
        return left.opening(is_alone) if is_alone.any() else left

    def has_at_most(self, most_sets: float) -> bool:
        """Whether there are no more sets than that, whatever the zones."""
        totals = itertools.accumulate(math.comb(len(self.free), picks) for picks in self.picks)
        return all(total <= most_sets for total in totals)

    def _members(self, mask: np.ndarray) -> np.ndarray:
        """How many nodes of a mask are in no zone, and in each."""
        return np.bincount(self.zone[mask], minlength=self.n_zones + 1)


def _renumbered(zone: np.ndarray) -> np.ndarray:
    """The same zones, with no number left out."""
    is_used = np.bincount(zone, minlength=1) > 0
    is_used[0] = False
    return np.asarray(np.cumsum(is_used)[zone], dtype=np.intp)
