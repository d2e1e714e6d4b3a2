"""Names that every file format takes, made from users' labels."""

import json
import re
import textwrap
import unicodedata
from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

LONGEST = 24


class SafeNames:
    """Gives each label a name of letters, digits and underscores that no other label has."""

    def __init__(self) -> None:
        self._of_label: dict[Hashable, str] = {}
        self._taken: set[str] = set()

    def of(self, label: Hashable) -> str:
        """A label's name. It is the label itself wherever that is safe and free."""
        if label not in self._of_label:
            unaccented = unicodedata.normalize("NFKD", str(label)).encode("ascii", "ignore").decode()
            name = stem = re.sub(r"\W+", "_", unaccented, flags=re.ASCII)[:LONGEST] or "_"
            copies = 1
            while name in self._taken:
                copies += 1
                name = f"{stem}_{copies}"
            self._taken.add(name)
            self._of_label[label] = name
        return self._of_label[label]

    def entries(self, family: str, labels: pd.Index) -> list[str]:
        """A name for each entry of a variable or a constraint, such as ``x(Lyon,Paris)``."""
        levels = labels if isinstance(labels, pd.MultiIndex) else pd.MultiIndex.from_arrays([labels])
        parts = [
            np.array([self.of(label) for label in level], dtype=object)[codes]
            for level, codes in zip(levels.levels, levels.codes, strict=True)
        ]
        return [f"{family}({','.join(entry)})" for entry in zip(*parts, strict=True)]

    def key(self) -> Iterable[str]:
        """Lines of plain ASCII that give the label behind each name that differs from it."""
        for label, name in self._of_label.items():
            if name != str(label):
                yield from textwrap.wrap(f"{name} = {json.dumps(str(label))}", 200, subsequent_indent="  ")
