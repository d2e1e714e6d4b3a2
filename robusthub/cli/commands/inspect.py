"""``robusthub inspect``."""

from ...errors import InputError
from ...io.inspection import ROLES, Inspection
from ...support import checks
from ...support.display import blocks_to_text
from ..inputs.files import dialect_of
from ..options import Options


def run(options: Options, files: list[str], role: str | None) -> None:
    options.refuse("distance_scale distance_first", "is for --orlib, and inspect reads tables. Leave it out.")
    if role is not None:
        checks.choice(role, "--as", ROLES)
    inspection = Inspection(files, role, dialect_of(options))
    if inspection.blocks:
        print(blocks_to_text(inspection.blocks), flush=True)
    if inspection.refusal is not None:
        raise InputError(inspection.refusal)
