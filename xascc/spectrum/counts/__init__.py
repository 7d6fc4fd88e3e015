"""Counts from hardware, as Qiskit's JSON, QIR's output records or CSV. docs/hardware.md gives the forms."""

import re
from collections.abc import Iterable
from pathlib import Path

from xascc.errors import InputError
from xascc.files import read_text
from xascc.spectrum.counts import qir, qiskit, table
from xascc.spectrum.counts.tally import BitOrder, Tally
from xascc.spectrum.manifest import NAME, parse_json

__all__ = ["BitOrder", "Tally", "add_file", "add_text", "files_in"]

MAX_BYTES = 250_000_000
SUFFIXES = (".json", ".csv", ".tsv", ".txt", ".out", ".log")

_DECORATION = re.compile(r"\x1b\[[0-9;]*+m|^```\w*+$", re.MULTILINE)  # terminal colours, Markdown's fences
_JSON = re.compile(r"\s*+[{\[]")
_RECORDS = re.compile(r"^[ \t]*+(?:START[ \t]*+$|OUTPUT[ \t]++RESULT)", re.MULTILINE)


def files_in(paths: Iterable[Path]) -> list[Path]:
    """Each file once. A folder stands for its files with one of the `SUFFIXES`, gzipped or not."""
    found: dict[Path, Path] = {}
    for path in paths:
        for file in _listed(path) if path.is_dir() else [path]:
            found.setdefault(file.resolve(), file)
    return list(found.values())


def _listed(folder: Path) -> list[Path]:
    try:
        files = sorted(
            file
            for file in folder.iterdir()
            if file.name.lower().removesuffix(".gz").endswith(SUFFIXES)
            and not file.name.startswith(".")
            and file.name != NAME
        )
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    if not files:
        raise InputError(f"{folder}: it has no file of counts ({', '.join(SUFFIXES)})")
    return files


def add_file(tally: Tally, path: Path) -> None:
    add_text(tally, read_text(path, MAX_BYTES), str(path))


def add_text(tally: Tally, text: str, source: str) -> None:
    """The format is told from the contents. Counts that name no circuit are those of the file's name."""
    text = _DECORATION.sub("", text)
    if _JSON.match(text):
        qiskit.add(tally, parse_json(text, source), source)
    elif _RECORDS.search(text):
        qir.add(tally, text, source)
    else:
        table.add(tally, text, source)
