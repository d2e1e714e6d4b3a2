"""``robusthub export``."""

import logging

import robusthub as rh

from ...conic.export import EXTENSIONS
from ...errors import InputError
from ...support.files import check_target
from ...support.labels import printable
from ..inputs import limits
from ..inputs.method import solving
from ..options import Options
from ..output import input_files, require_distinct
from .steps import problem

logger = logging.getLogger("robusthub")


def run(options: Options, formulation: str | None, integer: bool) -> None:
    if options.output is None:
        raise InputError("export needs a file to write. Give --output FILE, ending in .lp, .mps or .cbf.")
    options.refuse("plot method solver time_limit jobs scheduler", "is not for export, which solves nothing.")
    require_distinct([check_target(options.output, EXTENSIONS)], input_files(options))
    limits.check(options)
    how = solving(options)
    network, uncertainty = problem(options, how, needed=False)
    model = rh.formulate(
        network,
        uncertainty,
        formulation=formulation,
        integer=integer,
        constraints=how["constraints"],
        **options.pick("criterion"),
    )
    model.write(options.output)
    kind = "integer model" if integer else "relaxation"
    logger.info(f'Wrote {printable(options.output)}: the {kind} "{model.formulation}".')
