"""A variable or a constraint of a model, with what a reader needs to know of it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..network import Network

#: What each entry belongs to: by the name of each axis, a position for each entry. A name that ends in "hub" counts
#: hubs, and any other counts nodes.
Places = dict[str, np.ndarray]


class Family(NamedTuple):
    """A CVXPY variable or constraint. 1 of it stands for ``unit`` in the user's numbers: one unit, or one an entry."""

    name: str
    item: Any
    places: Places | None = None
    unit: Any = 1.0

    def labels(self, network: Network) -> pd.Index:
        """A label for each entry, row by row. Entries that belong to no node or hub are numbered."""
        if not self.places:
            shape = self.item.shape or (1,)
            return pd.RangeIndex(shape[0]) if len(shape) == 1 else pd.MultiIndex.from_product([*map(range, shape)])
        labels = (network.hubs if axis.endswith("hub") else network.nodes for axis in self.places)
        levels = [pd.Index(each, tupleize_cols=False) for each in labels]
        index = pd.MultiIndex(levels, [*self.places.values()], names=[*self.places])
        return index if index.nlevels > 1 else index.get_level_values(0)


def renamed_apart(families: list[Family]) -> list[Family]:
    """The families, with a number after each name that an earlier one has."""
    apart: dict[str, Family] = {}
    for family in families:
        name, copies = family.name, 1
        while name in apart:
            copies += 1
            name = f"{family.name}_{copies}"
        apart[name] = family._replace(name=name)
    return list(apart.values())
