"""The best hubs for each of several numbers of hubs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..errors import SolveError, status_after
from ..location import locate
from ..region import Region
from ..solution import COST_NAMES, Solution
from ..support.display import Block, Result, count
from ..support.run import Run
from .cases.case import GIVEN, Case, NoAnswer, failed_case, savings, solved_case
from .cases.legs import with_whole_vehicles
from .cases.table import CaseTable
from .comparing.columns import hubs_text


def chosen_by(solution: Solution) -> str:
    """The criterion that chose a solution's hubs, in words."""
    return f"chosen for the least {COST_NAMES[solution.criterion] if solution.uncertainty else 'nominal cost'}"


@dataclass(frozen=True, eq=False)
class HubCounts(Result):
    """For each number of hubs that was reached, its solution or why it has none. ``asked`` counts those wanted.

    ``cases`` holds those of `as_cases`, perhaps after the allocation in use. It adds whole vehicles and savings.
    """

    outcomes: dict[int, Solution | SolveError]
    asked: int
    cases: CaseTable | None = None

    @property
    def solutions(self) -> list[Solution]:
        """The solutions, of which there is at least one."""
        return [each for each in self.outcomes.values() if isinstance(each, Solution)]

    @property
    def status(self) -> str:
        """The status of the last solution, or "interrupted" if some number was not reached."""
        return self.solutions[-1].status if len(self.outcomes) == self.asked else "interrupted"

    @property
    def reasons(self) -> list[str]:
        """Why each number of hubs that has no solution has none."""
        errors = {n_hubs: each for n_hubs, each in self.outcomes.items() if isinstance(each, SolveError)}
        return [f"With {count(n_hubs, 'hub')}: {error}" for n_hubs, error in errors.items()]

    def as_cases(self) -> list[Case | NoAnswer]:
        """A case for each number of hubs, named after it."""
        named = {count(n_hubs, "hub"): each for n_hubs, each in self.outcomes.items()}
        return [
            solved_case(name, each) if isinstance(each, Solution) else failed_case(name, each)
            for name, each in named.items()
        ]

    @property
    def _today(self) -> Case | None:
        return self.cases.base if self.cases and self.cases.cases[0].status == GIVEN else None

    def _from_cases(self, n_hubs: int) -> dict[str, Any]:
        """The further columns of a number of hubs that has a solution."""
        if self.cases is None:
            return {}
        [case] = (each for each in self.cases.answered if each.name == count(n_hubs, "hub"))
        in_vehicles = self.cases.in_vehicles(case) if self.cases.vehicle else {}
        return (savings(self._today, case) if self._today else {}) | in_vehicles

    def content(self) -> list[dict[str, Any]]:
        """What its JSON holds: an entry for each number of hubs."""
        entries = []
        for n_hubs, each in self.outcomes.items():
            if isinstance(each, Solution):
                hubs = {"hubs": list(each.network.hubs), "allocation": each.allocation}
                entries.append(
                    {"n_hubs": n_hubs} | self._opening_column | each.scalars() | hubs | self._from_cases(n_hubs)
                )
            else:
                entries.append({"n_hubs": n_hubs, "status": status_after(each), "hubs": [], "note": str(each)})
        return entries

    def to_frame(self) -> pd.DataFrame:
        """A row for each number of hubs."""
        rows = [entry | {"hubs": hubs_text(entry["hubs"])} for entry in self.content()]
        columns = ["n_hubs", *(self.solutions[0].scalars() | self._opening_column), "hubs"]
        columns += self._from_cases(len(self.solutions[0].network.hubs))
        table = with_whole_vehicles(pd.DataFrame(rows, columns=columns))
        return table.astype({"moved": "Int64"}) if self._today else table

    @property
    def _opening_column(self) -> dict[str, float]:
        """If any hubs cost something to open, every row says how much."""
        return {"opening_cost": 0.0} if any(each.opening_cost for each in self.solutions) else {}

    def _blocks(self) -> list[Block]:
        table = self.to_frame()
        hidden = ["method", "seconds", "criterion", *([] if self.solutions[0].uncertainty else ["nominal_cost"])]
        if table["status"].isin(["optimal", "infeasible"]).all():
            words = ["Every choice of hubs is proven."]
        else:
            words = [
                'Where the status is not "optimal", the choice of hubs is not proven; '
                "the bound holds over all sets of hubs."
            ]
        if self.solutions[0].uncertainty:
            words.append(f"The hubs are {chosen_by(self.solutions[0])}, which is the column cost.")
        if len(self.outcomes) < self.asked:
            words.append(f"Partial: {len(self.outcomes)} of {self.asked} counts were reached.")
        solved = table.loc[:, :"hubs"].drop(columns=hidden, errors="ignore")
        further = table.loc[:, "hubs":].iloc[:, 1:]
        blocks: list[Block] = [solved, "\n".join(words + self.reasons)]
        if self.cases and len(further.columns):
            blocks.append(table[["n_hubs", *further]].drop(columns="today_cost", errors="ignore"))
            against_today = self.cases.against_today() if self._today else []
            blocks.append("\n".join(against_today + self.cases.vehicle_findings()))
        return blocks


def hub_counts(region: Region, counts: Sequence[int], *, time_limit: float | None = None, **options: Any) -> HubCounts:
    """`locate`, with these options, for each number of hubs. Each gets an equal share of the time that is left.

    If no number has a solution, the last one's error is raised.
    """
    outcomes: dict[int, Solution | SolveError] = {}
    clock = Run(time_limit)
    for n_hubs in counts:
        share = None if time_limit is None else clock.remaining / (len(counts) - len(outcomes))
        try:
            solution = outcomes[n_hubs] = locate(region, n_hubs, time_limit=share, **options)
        except SolveError as error:
            outcomes[n_hubs] = error
        except KeyboardInterrupt:
            break
        else:
            if solution.status == "interrupted":
                break
    errors = [each for each in outcomes.values() if isinstance(each, SolveError)]
    if len(errors) == len(outcomes):
        raise errors[-1] if len(outcomes) == len(counts) else KeyboardInterrupt
    return HubCounts(outcomes, len(counts))
