"""`side_by_side`: several cases as one table, one page and one workbook."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError, SolveError
from ..history import History
from ..io.writing import write_table
from ..network import as_network
from ..solution import Solution
from ..studies.cases.case import Case, NoAnswer, failed_case, given_case, solved_case, with_history
from ..studies.cases.legs import as_vehicle
from ..studies.cases.table import CaseTable
from ..support.files import check_target, write_whole
from ..support.labels import as_labels, quote
from ..support.units import as_text, as_units
from .document import PAGE_EXTENSIONS
from .study_page import study_page


class SideBySide(CaseTable):
    """The result of `side_by_side`. It prints as its findings and its summary.

    Its tables are `to_frame`, `allocations`, `moves`, `hubs`, `legs` and `period_costs`.

    Attributes
    ----------
    cases
        In the order given. Each has a ``name``, a ``status`` and a ``note``, and if it has an answer an ``allocation``.
    vehicle, units, title, inputs
        The size of a vehicle by kind of leg, what the figures are in, the page's heading, and what was read.
    base, best
        The first case; and of the others that could be chosen in its place, the cheapest. Either may be None.
    status
        The worst status of the cases that were solved, or "given" if none was.

    Examples
    --------
    >>> import robusthub as rh
    >>> region = rh.datasets.example_region()
    >>> one, two = region.with_hubs(["Paris"]), region.with_hubs(["Paris", "Vienna"])
    >>> cases = rh.side_by_side({"One": rh.solve(one), "Two": rh.solve(two)})
    >>> cases.moves()["hub"].unique().tolist()
    ['Vienna']
    """

    def to_html(self) -> str:
        """The page as text. It needs no other file and no network.

        Returns
        -------
        str
        """
        return study_page(self)

    def save(self, path: Any) -> None:
        """Write the page or the workbook. The file is written whole or not at all.

        Parameters
        ----------
        path
            A name that ends in .html or .xlsx. For the summary alone in another format, use `write_table`.

        Raises
        ------
        InputError
            If the name has another ending, or the file cannot be written.
        """
        target = check_target(path, [*PAGE_EXTENSIONS, ".xlsx"])
        if target.suffix.lower() == ".xlsx":
            write_table(self, target)
        else:
            write_whole(target, self.to_html().encode())


def side_by_side(
    cases: Mapping[Any, Any],
    *,
    vehicle: Any = None,
    history: Any = None,
    currency: str | None = None,
    unit: str | None = None,
    per: str | None = None,
    title: str | None = None,
) -> SideBySide:
    """Set several cases against the first: their costs by part, their moves, their hubs' loads and their legs.

    Nothing is solved here. The cases' hubs may differ, and so may their demand.

    Parameters
    ----------
    cases
        From each name to a `Solution`, or to ``(network, allocation)``, which is costed as it stands. A set of
        demands may follow as a third item. A `SolveError` stands for a case with no answer. The first is the base.
    vehicle
        What one vehicle carries, as for `leg_loads`. It adds ``vehicles``, ``fill_pct`` and ``cost_in_vehicles``.
    history
        A `History`. Every case is costed in its periods, and whole vehicles are counted in each and averaged.
    currency, unit, per
        Words that label the figures: costs are in ``currency`` and demand in ``unit``, for each ``per``.
    title
        The page's heading.

    Returns
    -------
    SideBySide
        Its ``to_frame()`` has ``name``, ``hubs``, ``cost``, ``nominal_cost``, ``change_pct`` (of ``nominal_cost``),
        ``moved`` and ``status``, and then the nominal cost by part. Its ``save(path)`` writes .html or .xlsx.

    Raises
    ------
    InputError
        If a case is none of those things, or an allocation or the history does not fit its network.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, _ = rh.datasets.example()
    >>> today = rh.solve(network).allocation.replace({"Vienna": "Milan"})
    >>> cases = rh.side_by_side({"Today": (network, today), "Best": rh.solve(network)}, currency="EUR", per="week")
    >>> cases.to_frame()["status"].tolist()
    ['given', 'optimal']
    >>> cases.best.name
    'Best'
    """
    if not isinstance(cases, Mapping) or not cases:
        raise InputError("side_by_side needs at least one case, as {name: Solution or (network, allocation)}.")
    names = map(str, as_labels(cases, "the names of the cases"))
    sizes, units = as_vehicle(vehicle), as_units(currency, unit, per)
    history = history if history is None or isinstance(history, History) else History(history)
    checked = []
    for name, value in zip(names, cases.values(), strict=True):
        try:
            checked.append(with_history(_as_case(name, value), history))
        except InputError as error:
            raise InputError(f"Case {quote(name)}: {error}") from None
    return SideBySide(tuple(checked), sizes, units, as_text(title, "title"))


def _as_case(name: str, value: Any) -> Case | NoAnswer:
    if isinstance(value, Solution):
        return solved_case(name, value)
    if isinstance(value, SolveError):
        return failed_case(name, value)
    if isinstance(value, tuple | list) and len(value) in (2, 3):
        return given_case(name, as_network(value[0]), *value[1:])
    raise InputError(f"it is a {type(value).__name__}. Give a Solution, or (network, allocation).")
