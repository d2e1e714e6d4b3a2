"""``robusthub study``."""

import logging
from pathlib import Path

from ...errors import InputError, SolveError
from ...io.writing import EXTENSIONS, FORMATS, render, write_table
from ...reporting.document import PAGE_EXTENSIONS
from ...reporting.side_by_side import SideBySide
from ...studies.cases.legs import as_vehicle
from ...studies.cases.proposals import solved_in_turn
from ...support import checks
from ...support.files import check_target
from ...support.labels import printable
from ...support.run import Run
from ...support.units import as_text, as_units
from ..example_study import write_example
from ..inputs.study_cases import StudyData, prepared
from ..inputs.study_file import placed, read_study
from ..options import Options
from ..output import print_text, require_distinct

logger = logging.getLogger("robusthub")


def run(options: Options, file: str | None, outputs: list[str] | None) -> None:
    checks.choice(options.format, "--format", FORMATS)
    if options.time_limit is not None:
        checks.number(options.time_limit, "--time-limit", high=float("inf"))
    if options.example:
        file = write_example(file)
    if file is None:
        raise InputError("The study file is missing. Give its name, or write one to start from with --example.")
    study = read_study(file)
    top = study.top
    targets = [check_target(path, [*PAGE_EXTENSIONS, *EXTENSIONS]) for path in outputs or top.get("output", [])]
    require_distinct(targets, study.files)
    with placed(study.path):
        sizes, title = as_vehicle(top.get("vehicle")), as_text(top.get("title"), "title")
        units = as_units(top.get("currency"), top.get("unit"), top.get("per"))
        time_limit = top.get("time_limit") if options.time_limit is None else options.time_limit
        if time_limit is not None:
            checks.number(time_limit, "time_limit", high=float("inf"))

    data, cases = StudyData(), []
    for case in study.cases:
        with placed(study.path, case.name):
            cases.append(prepared(case, data, time_limit))
    with Run(time_limit, False if options.quiet else None) as work:
        result = SideBySide(tuple(solved_in_turn(cases, work)), sizes, units, title, study.inputs)

    _deliver(result, options.format, targets)
    if work.stopped == "interrupted":
        raise KeyboardInterrupt
    if not result.answered:
        raise SolveError("No case has an answer.")


def _deliver(result: SideBySide, form: str, targets: list[Path]) -> None:
    try:
        print_text(render(result, form))
    finally:  # A pipe that closes early must not cost the files, nor a file that is locked the others.
        errors = []
        for target in targets:
            try:
                if target.suffix.lower() in PAGE_EXTENSIONS:
                    result.save(target)
                else:
                    write_table(result, target)
                logger.info(f"Wrote {printable(target)}.")
            except InputError as error:
                errors.append(error)
        if errors:
            raise errors[0]
