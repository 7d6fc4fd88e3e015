"""`xascc reconstruct`."""

import json
from pathlib import Path
from typing import Annotated, Any, cast

import typer


def reconstruct(
    manifest: Annotated[Path, typer.Argument(help="manifest.json from `compile --all`, or its folder.")],
    counts: Annotated[
        list[Path], typer.Argument(help="Qiskit's JSON, QIR's output records or CSV: files or folders.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the results.")] = Path(
        "reconstructed"
    ),
    bit_order: Annotated[
        str | None,
        typer.Option(
            metavar="c0-first|c0-last",
            help="Which end of a bit string is c[0].  [default: c0-last for JSON, and none for CSV]",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Turn the counts of a plan's circuits into the spectrum, with error bars."""
    from xascc.driver.reconstruct import FILES, reconstruct
    from xascc.report.tables import reconstruction_text

    report = reconstruct(manifest, counts, output, bit_order=cast(Any, bit_order)).report
    if as_json:
        print(json.dumps(report, indent=1))
    else:
        print(reconstruction_text(report))
        print(f"Wrote to {output}: {', '.join(FILES)}")
