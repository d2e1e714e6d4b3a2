"""From the keys of a study file to its cases: each is costed as it stands, is still to be solved, or has no answer."""

import dataclasses
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ...constraints import MaxMoves
from ...errors import InfeasibleError, InputError
from ...io import read_allowed
from ...io.allocation import hubs_beyond, read_with_any_hubs
from ...network import Network
from ...region import Region
from ...solving.settings import Settings
from ...studies.cases.case import Case, NoAnswer, failed_case, with_history
from ...studies.cases.proposals import Proposal
from ...studies.cases.what_if import Demands, grown
from ...studies.posing import pose_study
from ...studies.series import series_of
from ...support.labels import label_key, positions, quote
from .. import inputs
from ..options import Options
from ..options.files import Reading, Sources
from ..options.lists import joined, labels
from ..options.sets import Sets
from . import calibration, cases, files, hubs, limits, sets
from .method import solving
from .study_file import CaseKeys

#: A node's hub, by label.
Allocation = dict[Hashable, Hashable]


class StudyData:
    """The files of a study. Each is read once, and each set is fitted once, so that all cases face the same demands."""

    def __init__(self) -> None:
        self._read: dict[str, files.Data | None] = {}
        self._demands: dict[str, Demands] = {}

    def data(self, options: Options, places: Sequence[str] = (), *, are_hubs: bool = False) -> files.Data:
        """The input, with some places even if they have no demand. It is read again only if it lacks one."""
        key = _key(options, Sources, Reading) + repr(options.pick(files.RATES))
        if key not in self._read:
            try:
                self._read[key] = files.read(options, ())
            except InputError:  # The distances may be those to the hubs alone. If not, it is raised again below.
                self._read[key] = None
        data = self._read[key]
        if data and {*map(label_key, places)} <= {*map(label_key, data.region.nodes)}:
            return data
        key += repr((sorted(places), are_hubs))
        data = self._read[key] = self._read.get(key) or files.read(options, places, are_hubs=are_hubs)
        return data

    def demands(self, options: Options, data: files.Data) -> Demands:
        """The region at its forecast, with its set and its history."""
        key = f"{id(data)} {_key(options, Sets, Reading)}"
        if key not in self._demands:
            region, uncertainty = sets.uncertain(options, data.region, data.history, needed=False)
            self._demands[key] = Demands(region, uncertainty, calibration.history_of(options, data.history))
        return self._demands[key]

    def allocation(self, options: Options) -> Allocation:
        """The allocation in use, if there is one. Its hubs may be any places."""
        if options.allocation is None:
            return {}
        in_use = hubs_beyond(options.allocation, (), options.encoding)
        region = self.data(options, in_use, are_hubs=True).region
        return dict(read_with_any_hubs(options.allocation, region, options.encoding).items())


def _key(options: Options, *groups: Any) -> str:
    return repr([getattr(options, field.name) for group in groups for field in dataclasses.fields(group)])


def prepared(case: CaseKeys, study: StudyData, time_limit: float | None) -> Case | NoAnswer | Proposal:
    """A case with all its input read and checked. Nothing is solved. ``time_limit`` is that of the study."""
    options, keys = case.options, case.keys
    inputs.check(options)
    limits.check(options)
    how = solving(options)
    settings, closed = Settings(how["method"], how["seed"]), labels(keys.get("closed"), "closed")
    has_hubs = options.hubs is not None or options.allocation is not None
    try:
        if "n_hubs" in keys or ("opening_cost" in keys and not has_hubs):
            return _with_free_hubs(case, closed, settings, study, time_limit)
        return _with_fixed_hubs(case, closed, settings, study)
    except InfeasibleError as error:
        return failed_case(case.name, error)


def _with_free_hubs(
    case: CaseKeys, closed: list[str], settings: Settings, study: StudyData, time_limit: float | None
) -> Proposal:
    options, keys = case.options, case.keys
    fixed = "hubs allocation max_moves allowed uniform_transfer"
    options.refuse(fixed, "needs fixed hubs, but this case chooses them. Leave it out, or set it to false here.")
    required, listed = (labels(keys.get(key), key) for key in ("required", "candidates"))
    demands = grown(study.demands(options, study.data(options, [*required, *listed])), keys.get("growth"))
    region = demands.region
    positions(closed, region.nodes, "closed", "nodes")
    if both := _without(required, _without(required, closed)):
        raise InputError(f"{quote(both[0])} is both required and closed. Leave it out of one of them.")
    opening = keys.get("opening_cost") and limits.number_for_each(options, keys["opening_cost"], "opening cost", region)
    free = region.with_free_hubs(
        keys.get("n_hubs"),
        opening_cost=opening,
        max_distance=options.max_distance,
        candidates=_without(listed or region.nodes, closed),
        required=required,
    )
    problem = pose_study(
        free, demands.uncertainty, limits.capacity(options, region), options.criterion or "worst", time_limit
    )
    return Proposal(case.name, problem, settings, demands)


def _with_fixed_hubs(case: CaseKeys, closed: list[str], settings: Settings, study: StudyData) -> Case | Proposal:
    options, opening_cost = case.options, case.keys.get("opening_cost")
    if misplaced := case.own & {"candidates", "required"} & case.keys.keys():
        raise InputError(f"{min(misplaced)} is for a case that chooses its hubs. Give n_hubs, or leave it out.")
    if options.allocation is None:
        options.refuse("max_moves", "counts moves from the allocation in use. Give that as allocation.")
        if options.hubs is None and not options.example:
            raise InputError("the hubs are missing. Give hubs, n_hubs or an allocation.")
    named = hubs.named(options) if options.hubs is not None or options.example else []
    today = study.allocation(options)
    in_use = list(dict.fromkeys(map(str, today.values())))
    stands = bool(today) and options.max_moves is None
    if not named or (stands and "hubs" not in case.own and _without(in_use, named)):
        named = in_use
    data = study.data(options, [*named, *_without(in_use, named)], are_hubs=True)
    demands = grown(study.demands(options, data), case.keys.get("growth"))
    today = today and {node: today.get(node, node) for node in demands.region.nodes}  # A new site serves itself.
    options = dataclasses.replace(options, hubs=joined(named))
    if stands and not closed:
        given = cases.standing(case.name, options, demands.region, demands.uncertainty, opening_cost, today)
        return with_history(given.replace(is_what_if=demands.is_what_if), demands.history)

    network = _open_network(options, demands.region, closed)
    constraints: list[Any] = list(filter(None, [limits.capacity(options, network)]))
    if stands:
        network = _others_staying(network, today)
    elif options.max_moves is not None:
        constraints.append(MaxMoves(today, options.max_moves))
    problem = pose_study(network, demands.uncertainty, constraints, options.criterion or "worst")
    series_of(problem, settings).check()
    return Proposal(case.name, problem, settings, demands, cases.opening_cost_of(options, opening_cost, network))


def _without(some: Sequence[Any], others: Sequence[Any]) -> list[Any]:
    keys = set(map(label_key, others))
    return [label for label in some if label_key(label) not in keys]


def _open_network(options: Options, region: Region, closed: list[str]) -> Network:
    """The network less its closed hubs. A node that was allowed only those may use any other that is in reach."""
    whole = hubs.with_hubs(dataclasses.replace(options, max_distance=None), region)
    is_open = ~np.isin(np.arange(len(whole.hubs)), positions(closed, whole.hubs, "closed", "hubs"))
    allowed = (
        whole.allowed if options.allowed is None else read_allowed(options.allowed, whole, encoding=options.encoding)
    )
    if not is_open.any():
        raise InfeasibleError("Every hub is closed.")
    network = hubs.with_hubs(dataclasses.replace(options, hubs=joined(_without(whole.hubs, closed))), region)
    allowed = network.allowed & (allowed[:, is_open] | ~allowed[:, is_open].any(axis=1, keepdims=True))
    if stranded := [network.nodes[node] for node in np.flatnonzero(~allowed.any(axis=1))]:
        raise InfeasibleError(f"Node {quote(stranded[0])} has no allowed hub within max_distance. Raise it.")
    return network.replace(allowed=allowed)


def _others_staying(network: Network, today: Allocation) -> Network:
    """The network in which only the nodes whose hub has closed may move."""
    hubs_today = [label_key(today[node]) for node in network.nodes]
    stays = np.equal.outer(hubs_today, [label_key(hub) for hub in network.hubs])
    return network.replace(allowed=np.where(stays.any(axis=1, keepdims=True), stays, network.allowed))
