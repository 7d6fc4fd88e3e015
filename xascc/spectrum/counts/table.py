"""Counts in CSV, as people and spreadsheets save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from pathlib import PurePath

from xascc.errors import InputError
from xascc.spectrum.counts.tally import CountsError, Tally, quoted

_HEADINGS = {
    "circuit": ("circuit", "circuitname", "name", "file", "entrypoint"),
    "outcome": ("outcome", "outcomes", "bits", "bitstring", "result", "state", "measurement"),
    "count": ("count", "counts", "shots", "frequency", "occurrences", "n"),
}
_DELIMITERS = ",;\t| "
_TITLE_LINES = 100


def add(tally: Tally, text: str, source: str) -> None:
    """With no circuit column the file's name is the circuit's, and with no count column a row is a shot."""
    text = unicodedata.normalize("NFKC", text).replace("\ufeff", "").replace("\u200b", "")
    start, delimiter, heading, columns = _header(text, source)
    number, rows = start, 0
    try:
        for number, line in islice(_lines(text), start, None):  # noqa: B007
            cells = _cells(line, delimiter)
            if not any(cells) or cells == heading or cells[0].startswith("#"):
                continue
            if next(filter(None, cells)).lower().rstrip(":") in ("total", "sum"):
                continue
            if len(cells) <= max(columns.values()) or any(cells[len(heading) :]):
                raise CountsError(f"the row has {len(cells)} cells, and the header has {len(heading)}")
            row = {key: cells[column] for key, column in columns.items()}
            label = row.get("circuit", PurePath(source).name)
            entry = tally.circuit(label, hint="give it in a column headed circuit, or as the file's name")
            count = _whole(row.get("count", "1"), delimiter)
            tally.add_string(entry, row["outcome"].strip("='\""), count, tally.order, source, unpadded=True)
            rows += 1
        if not rows:
            raise CountsError("no counts follow the header")
    except CountsError as error:
        raise InputError(f"{source}, line {number}: {error}") from None


def _lines(text: str) -> Iterator[tuple[int, str]]:
    return enumerate(io.StringIO(text), 1)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        raise CountsError("the row is too long, or has a line break inside it") from None


def _header(text: str, source: str) -> tuple[int, str, list[str], dict[str, int]]:
    """The header's line, its delimiter and cells, and the columns that it names."""
    for number, line in islice(_lines(text), _TITLE_LINES):
        for delimiter in _DELIMITERS:
            try:
                cells = _cells(line, delimiter)
                columns = _columns(cells)
            except CountsError as error:
                raise InputError(f"{source}, line {number}: {error}") from None
            if columns:
                return number, delimiter, cells, columns
    raise InputError(
        f"{source}: not counts in JSON, QIR's output records, or CSV under a header such as "
        "circuit,outcome,count"
    )


def _columns(cells: list[str]) -> dict[str, int]:
    """Empty unless the cells are a header. A count column is never guessed, nor taken to be absent."""
    words = [re.sub(r"\([^()]*+\)|[^a-z]", "", cell.lower()) for cell in cells]
    columns = {}
    for key, names in _HEADINGS.items():
        if name := next((name for name in names if name in words), None):
            columns[key] = words.index(name)
    if "outcome" not in columns or ("count" not in columns and sum(map(bool, cells)) > len(columns)):
        return {}
    if any(word.startswith("prob") for word in words) and not {"count", "counts"} & set(words):
        raise CountsError("the table has probabilities, and error bars need a column of counts")
    for column in columns.values():
        if words.count(words[column]) > 1:
            raise CountsError(f"two columns are headed {words[column]}")
    return columns


def _whole(cell: str, delimiter: str) -> int:
    """Since a count is whole, 1.234 is a thousand and more. 1.000 could be one, and is refused."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]000", cell) and not (delimiter == "," and "," in cell):
        raise CountsError(f"the count {quoted(cell)} is ambiguous: save it with no separator")
    grouped = re.fullmatch(r"([1-9]\d{0,2}([., '’_])\d{3}(?:\2\d{3}){0,4})(?:(?!\2)[.,]0++)?", cell)
    if grouped:
        return int(grouped[1].replace(grouped[2], ""))
    if re.fullmatch(r"\+?\d{1,16}+(?:[.,]\d{0,30}+)?(?:[eE]\+?\d{1,2}+)?", cell):
        value = float(cell.replace(",", "."))
        if value.is_integer():
            return int(value)
    raise CountsError(f"{quoted(cell)} is not a whole number of shots: error bars need counts")
