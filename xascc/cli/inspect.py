"""`xascc inspect`."""

import json
from typing import Annotated

import typer


def inspect(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="An FCIDUMP, an XYZ or CIF file, a job or an example.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    ground_state: Annotated[bool, typer.Option("--ground-state", help="Find the ground energy.")] = False,
) -> None:
    """Show what is read from a file, and for a job the time and memory to expect."""
    from xascc import progress
    from xascc.driver import inspection

    with progress.shown():
        found = inspection.inspect(file, ground_state=ground_state)
    if as_json:
        print(json.dumps(found))
    else:
        from xascc.report.inspection import inspection_text

        print(inspection_text(found))
