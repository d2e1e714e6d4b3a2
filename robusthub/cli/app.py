"""The program, and each command's own options and help. The work is in `commands`."""

import atexit
import gc
import os
import sys
import threading
from functools import partial
from typing import Annotated

import typer
from typer import Option

from .. import __version__
from .execution import INTERRUPTED, execute
from .options import Options
from .options.declare import flag, option
from .options.files import Reading
from .registration import register
from .streams import prepare_streams

AllocationInUse = Annotated[str, Option(help="The allocation in use: columns node and hub.", metavar="FILE")]
VehicleSize = Annotated[
    str | None,
    Option(help="Also count whole vehicles of this size: 24, or by leg as transfer=24,collection=8.", metavar="SIZE"),
]

HubCount = Annotated[str | None, Option(help="Choose this many hubs at each budget, in place of --hubs.", metavar="N")]
OpeningCost = Annotated[
    str | None, Option(help="Choose the hubs, at this cost for each. orlib: the file's own.", metavar="NUMBER|FILE")
]
CandidateHubs = Annotated[str | None, Option(help="The nodes that may be hubs. Default: all.", metavar="A,B,C")]
RequiredHubs = Annotated[str | None, Option(help="The nodes that must be hubs.", metavar="A,B")]

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
command = partial(register, app)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"robusthub {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, Option("--version", help="Show the version.", callback=_version, is_eager=True)] = False,
) -> None:
    """Allocate nodes to hubs, for a forecast of demand or against a whole set of demands.

    Try: robusthub compare --example
    """


@command
def solve(
    alternatives: Annotated[
        bool, Option("--alternatives", help="Also show how firm each node's hub is: the closest calls.")
    ] = False,
    vehicle: VehicleSize = None,
) -> None:
    """Find the best allocation: nominal, or robust if a set is given.

    Example: robusthub solve --example --output allocation.csv
    """


@command
def compare(
    n_hubs: HubCount = None,
    opening_cost: OpeningCost = None,
    candidates: CandidateHubs = None,
    required: RequiredHubs = None,
    vehicle: VehicleSize = None,
) -> None:
    """Compare the nominal and the robust allocation: Gap1 and Gap2.

    Example: robusthub compare --example --budget 6
    """


@command
def evaluate(allocation: AllocationInUse, vehicle: VehicleSize = None) -> None:
    """Cost an allocation, and show what the optimum would save.

    With --capacity, show the hubs that it overloads. With --max-moves 5, show the best allocation within five moves.

    \b
    Example:
      robusthub solve --example --budget 0 --output today.csv
      robusthub evaluate --example --allocation today.csv
    """


@command
def outages(allocation: AllocationInUse) -> None:
    """Cost the loss of each hub, and show where its nodes would go.

    The closed hub's nodes go where they do least harm, and all the others stay.

    \b
    Example:
      robusthub solve --example --output today.csv
      robusthub outages --example --allocation today.csv
    """


@command
def sweep(
    budgets: Annotated[str, Option(help="0,1,10 or FROM:TO:COUNT or FROM:TO:COUNT:log.", metavar="LIST")],
    norms: Annotated[str | None, Option(help="Values of p, such as 1,2,inf.", metavar="LIST")] = None,
    against: Annotated[
        str, Option(help="The picture: lines over either, or a heat map.", metavar="budget|premium|map")
    ] = "budget",
    n_hubs: HubCount = None,
    opening_cost: OpeningCost = None,
    candidates: CandidateHubs = None,
    required: RequiredHubs = None,
) -> None:
    """Tabulate Gap1 and Gap2 over budgets and norms.

    Example: robusthub sweep --example --budgets 0:10:6 --norms 1,2,inf
    """


@command
def frontier(
    max_budget: Annotated[float, Option(help="The largest budget of interest.", metavar="Q")] = float("inf"),
    n_hubs: HubCount = None,
    opening_cost: OpeningCost = None,
    candidates: CandidateHubs = None,
    required: RequiredHubs = None,
) -> None:
    """Find the best allocation at every budget, exactly.

    Example: robusthub frontier --example
    """


@command
def backtest(
    train: Annotated[
        float | None,
        Option(
            help="The periods to fit on first: a share, or a number. Default: a third with --horizon, else two thirds.",
            metavar="SHARE",
        ),
    ] = None,
) -> None:
    """Test on a history whether the promise would have held.

    With --horizon, it calibrates and solves afresh every N periods, on the past alone. Without, it fits once on the
    early periods. With --example, the history is made up.

    Example: robusthub backtest --example --horizon 1
    """


@command
def report(
    max_budget: Annotated[
        float | None,
        Option(help="Where the slider ends. Default: twice the budget, or past the first change.", metavar="Q"),
    ] = None,
    norms: Annotated[str | None, Option(help="Values of p to offer. Default: 1,2,inf.", metavar="LIST")] = None,
    title: Annotated[str | None, Option(help="The page's heading.", metavar="TEXT")] = None,
    currency: Annotated[str | None, Option(help="What costs are in, such as EUR.", metavar="TEXT")] = None,
    unit: Annotated[str | None, Option(help="What demand is in, such as pallets.", metavar="TEXT")] = None,
    per: Annotated[str | None, Option(help="The period of both, such as week.", metavar="TEXT")] = None,
    n_hubs: HubCount = None,
    opening_cost: OpeningCost = None,
    candidates: CandidateHubs = None,
    required: RequiredHubs = None,
) -> None:
    """Write one HTML page that shows the decision at every budget.

    The page can be mailed, and opens offline. With --allocation it leads with the saving against today's. With
    --history it adds a backtest.

    Example: robusthub report --example --output report.html
    """


@command
def locate(
    n_hubs: Annotated[
        str | None, Option(help="How many hubs, or a range such as 2-8. Optional with --opening-cost.", metavar="N")
    ] = None,
    opening_cost: OpeningCost = None,
    candidates: CandidateHubs = None,
    required: RequiredHubs = None,
    vehicle: VehicleSize = None,
) -> None:
    """Choose the hubs as well as the allocation.

    With --allocation, show the saving against today's hubs. With --vehicle, show each count's cost in whole vehicles.

    Example: robusthub locate --example --n-hubs 2-6 --required Paris
    """


@app.command()
def study(
    file: Annotated[str | None, typer.Argument(help="The study file.", metavar="FILE.toml", show_default=False)] = None,
    example: Annotated[bool, flag("--example", "First write an example to FILE, or to example-study/.")] = False,
    output: Annotated[
        list[str] | None, option("Write a .html page, a .xlsx workbook, or the table. Repeat it for several.", "FILE")
    ] = None,
    format: Annotated[str, option("What to print: table (default), csv, json, markdown or latex.", "NAME")] = "table",
    time_limit: Annotated[float | None, option("For all the cases together.", "SECONDS")] = None,
    quiet: Annotated[bool, flag("--quiet", "No progress and no notes.")] = False,
) -> None:
    """Set today's network beside proposals and what-ifs.

    The study file's keys are the other commands' options, with underscores. Those at its top serve every case.

    Example: robusthub study --example
    """
    options = Options(example=example, format=format, time_limit=time_limit, quiet=quiet)
    raise typer.Exit(execute("study", options, {"file": file, "outputs": output}))


def inspect_files(
    files: Annotated[list[str], typer.Argument(help="A table, or several that make one log.")],
    role: Annotated[str | None, option("demand, history, distance, sigma or coordinates.", "ROLE", "--as")] = None,
) -> None:
    """Show how a file is read.

    It shows the columns, the first rows, the totals, the periods and what is left out. It needs no hubs and no places.
    Of a file that is refused, it shows as much as it can.

    Example: robusthub inspect shipments.csv --period week
    """


command(inspect_files, "inspect", (Reading,))


@command
def export(
    formulation: Annotated[
        str | None, Option(help="lp1, lp2, lp2prime, lp3 or uniform. Default: as formulate picks.", metavar="NAME")
    ] = None,
    integer: Annotated[bool, Option("--integer", help="Make x binary. Without it, write the relaxation.")] = False,
) -> None:
    """Write the model as an LP, MPS or CBF file for another solver.

    Example: robusthub export --example --integer --output model.lp
    """


def main() -> None:
    """The ``robusthub`` program."""
    prepare_streams()
    # Loading the libraries makes millions of objects that never die. Sweeping them took a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="robusthub")
    except SystemExit as end:
        if end.code == INTERRUPTED and any(type(thread).__name__ == "Background" for thread in threading.enumerate()):
            sys.stdout.flush()
            os._exit(INTERRUPTED)  # Do not wait for a compiler or a solver that cannot be stopped.
        raise
