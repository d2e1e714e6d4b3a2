"""How to solve, checked."""

from dataclasses import dataclass

from ..conic.settings import Conic, Paper
from ..solution import TOLERANCE
from ..support import checks

METHODS = ("auto", "exact", "conic", "paper")


@dataclass(frozen=True)
class Settings:
    """The options of `solve` that stay the same from one budget to the next."""

    method: str | Conic = "auto"
    seed: int = 0
    tolerance: float = TOLERANCE

    def __post_init__(self) -> None:
        if not isinstance(self.method, Conic):
            checks.choice(self.method, "method", METHODS)
        checks.whole(self.seed, "seed")
        checks.number(self.tolerance, "tolerance", high=1)

    @property
    def is_paper(self) -> bool:
        """Whether the method is the paper's, which is helped by nothing else."""
        return self.method == "paper" or isinstance(self.method, Paper)

    @property
    def proves(self) -> bool:
        """Whether the method goes on until it has a proof."""
        return self.method in ("auto", "exact")

    @property
    def conic(self) -> Conic:
        """The settings of the conic method, wherever it runs."""
        if isinstance(self.method, Conic):
            return self.method
        return Paper() if self.is_paper else Conic()

    @property
    def target_gap(self) -> float:
        """The gap at which a search stops.

        A proof within the default tolerance would leave the last digits of Gap1 in doubt, and going on to the end
        costs next to nothing. So only a looser tolerance stops a search early.
        """
        return self.tolerance if self.tolerance > TOLERANCE else min(self.tolerance, 1e-9)
