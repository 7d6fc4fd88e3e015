"""Spectra in column files: XDI, Athena's exports, and CSV as people and spreadsheets save it."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from xascc import files
from xascc.arrays import Floats
from xascc.chem.text import LineError, located, numbered_lines, quoted, real
from xascc.errors import InputError

MAX_SPECTRUM_BYTES = 50_000_000
MAX_LINES = 500_000
MIN_POINTS = 10

_LARGEST = 1e100  # sums of squares stay finite
_DELIMITERS = ("\t", ";", "|", " ", ",")  # the comma comes last, since it may be the decimal mark
_COMMENT = re.compile(r"""(?!#N/A|#[A-Z/0]+[!?])["']?(?:#L |[#%!]+|//)""")  # but not a spreadsheet's #DIV/0!
_DAMAGED = re.compile(r"|[+-]?(?:nan|inf|infinity|n/?a|null)|#.*|\W*\d.*|.*\d[.,]\d+", re.IGNORECASE)
_SUMMARY = re.compile(r"(?:grand |sub)?total|sum|mean|average", re.IGNORECASE)
_XDI_COLUMN = re.compile(r"\s*column\.(\d{1,6})\s*:(.*)", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.' \u00a0\u202f\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_UNITS = {"ev": 1.0, "kev": 1e3}
_ENERGY_WORDS = {"energy", "energie", "hv", "hν", "ev", "kev"}
_OTHER_AXES = {"k", "r", "q", "angle", "wavelength"}
# The first of these that heads a column is the signal.
_SIGNALS = (
    *("norm", "normtrans", "normfluor", "xmu", "mu", "μ", "mutrans", "mufluor"),
    *("absorption", "absorbance", "intensity", "signal"),
)
_RATIOS = (("i0", "itrans", True), ("i0", "it", True), ("ifluor", "i0", False))


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A signal at rising energies, and its standard errors if they are known.

    `column` tells what was read, and `notes` what the reader had to assume.
    """

    energy_ev: Floats
    signal: Floats
    error: Floats | None = None
    column: str = "signal"
    notes: tuple[str, ...] = ()


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class _Signal(NamedTuple):
    """A column, or the ratio of two, or the logarithm of that ratio."""

    column: int
    over: int | None = None
    log: bool = False


@dataclass(frozen=True)
class _Table:
    """The rows from the first of numbers on. `numeric` are the columns that hold numbers."""

    path: Path
    delimiter: str
    names: list[str]
    numeric: list[int]
    rows: list[_Row]

    def label(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"

    def listing(self) -> str:
        labels = [f"{i + 1} {quoted(self.names[i])}" if self.names[i] else f"{i + 1}" for i in self.numeric]
        return ", ".join(labels[:20]) + ", …" * (len(labels) > 20)

    def find(self, wanted: str) -> int | None:
        """The column with this name, with or without its unit, or with this number from 1."""
        wanted = wanted.strip().casefold()
        whole = [i for i, name in enumerate(self.names) if wanted and name.casefold() == wanted]
        found = whole or [i for i, name in enumerate(self.names) if _words(name)[:1] == [wanted]]
        if len(found) > 1:
            raise InputError(
                f"{self.path}: several columns are called {quoted(wanted)}; "
                f"choose one by its number: {self.listing()}"
            )
        if not found and wanted.isdecimal() and len(wanted) < 7 and 1 <= int(wanted) <= len(self.names):
            return int(wanted) - 1
        return found[0] if found else None

    def require(self, wanted: str) -> int:
        column = self.find(wanted)
        if column is None:
            raise InputError(f"{self.path}: no column {quoted(wanted)}; the columns are {self.listing()}")
        return column


def read_spectrum(
    path: Path,
    *,
    energy_column: str | int | None = None,
    column: str | int | None = None,
    error_column: str | int | None = None,
    unit: str | None = None,
) -> Spectrum:
    """Read one spectrum. Columns are given by name or by number from 1, or else found by their names.

    `column` may also be "a/b" or "ln(a/b)". `unit` is "eV" or "keV", and overrides the file's.
    """
    if unit is not None and unit.lower() not in _UNITS:
        raise InputError(f"the energy unit must be eV or keV, not {quoted(unit)}")
    table = _read_table(path)
    axis = _energy_column(table) if energy_column is None else table.require(str(energy_column))
    errors = None if error_column is None else table.require(str(error_column))
    signal = _default_signal(table, {axis, errors}) if column is None else _given_signal(table, str(column))
    if axis in (signal.column, signal.over):
        raise InputError(f"{path}: column {axis + 1} cannot be both the energy and the signal")
    wanted = [each for each in (axis, signal.column, signal.over, errors) if each is not None]
    rows, notes = _data_rows(table, wanted)
    values = _numbers(table, rows, wanted)

    def insist(holds: np.ndarray, cause: str) -> None:
        if not holds.all():
            raise located(path, rows[int(np.argmin(holds))].line, cause)

    intensity, label = values[signal.column], table.label(signal.column)
    if signal.over is not None:
        label = f"{label}/{table.label(signal.over)}"
        with np.errstate(all="ignore"):
            intensity = intensity / values[signal.over]
            intensity, label = (np.log(intensity), f"ln({label})") if signal.log else (intensity, label)
        insist(np.abs(intensity) < _LARGEST, f"{quoted(label)} is not a finite number")
    if errors is not None:
        insist(values[errors] > 0, "a standard error must be positive")

    energy = values[axis]
    insist((energy >= 0) & (energy < 1e7), "the energy is not that of a photon, in eV or keV")
    if (distinct := len(np.unique(energy))) < MIN_POINTS:
        raise InputError(f"{path}: only {distinct} different energies; a spectrum needs {MIN_POINTS}")
    if table.delimiter == "," and distinct < len(rows) and all("".join(row.cells).isdigit() for row in rows):
        raise located(
            path, rows[0].line, "commas seem to part both columns and decimals; save with semicolons"
        )
    if (np.diff(energy) > 0).any() and (np.diff(energy) < 0).any():
        notes.append("The energies both rise and fall; they were sorted.")
    stated = unit or next((word for word in _words(table.names[axis]) if word in _UNITS), None)
    if stated is None and energy.max() < 150 and np.ptp(energy) < 3:
        stated = "keV"
        notes.append(f"The energies span only {np.ptp(energy):.3g} and have no unit; they were taken as keV.")
    order = np.argsort(energy, kind="stable")
    error = None if errors is None else values[errors][order]
    return Spectrum(
        energy[order] * _UNITS[(stated or "eV").lower()], intensity[order], error, label, tuple(notes)
    )


def _read_table(path: Path) -> _Table:
    text = files.read_text(path, MAX_SPECTRUM_BYTES)
    if "athena project file" in text[:500].lower():
        raise InputError(f"{path}: an Athena project; save the group as a column file, μ(E) or norm(E)")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{path}: more than the limit of {MAX_LINES} lines")
    lines, comments = [], []
    for number, line in numbered_lines(path, text):
        if mark := _COMMENT.match(line.lstrip()):
            comments.append((number, line.lstrip()[mark.end() :]))
        elif any(map(str.isalnum, line)):
            lines.append((number, line))
    sample = [line for _, line in lines[:: len(lines) // 100 + 1]]
    delimiter = max(_DELIMITERS, key=lambda each: sum(_numeric_length(_split(line, each)) for line in sample))
    rows = [_Row(number, _split(line, delimiter)) for number, line in lines]
    start, typical = _data_start(path, rows)
    numeric = [i for i, cell in enumerate(typical.cells) if _is_number(cell)]
    titles = lines[:start]
    comments = [comment for comment in comments if comment[0] < rows[start].line]
    names = _names(titles, comments, delimiter, len(typical.cells))
    return _Table(path, delimiter, names, numeric, [row for row in rows[start:] if row.cells != names])


def _split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without a comment after them or empty ones at the end."""
    if delimiter == " ":
        cells = [cell.strip('"') for cell in re.findall(r'(?:"[^"]*"|\S)+', line.partition(" #")[0])]
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str]) -> bool:
    return sum(map(_is_number, cells[:100])) >= 2


def _numeric_length(cells: list[str]) -> int:
    """How much of a line reads as numbers. The right delimiter gives the most."""
    lengths = [len(cell) for cell in cells[:100] if _is_number(cell)]
    return sum(lengths) if len(lengths) >= 2 else 0


def _is_number(cell: str) -> bool:
    try:
        real(_plain(cell)[0])
    except LineError:
        return False
    return True


def _plain(cell: str) -> tuple[str, str]:
    """A number with a decimal point and its digits ungrouped, and the decimal mark that it shows, if any."""
    grouped = _GROUPED.fullmatch(cell)
    if grouped and (grouped[1] not in ",." or cell.count(",") + cell.count(".") > 1):
        cell = cell.replace(grouped[1], "")
    return cell.replace(",", "."), "," if "," in cell else "." if "." in cell else ""


def _data_start(path: Path, rows: list[_Row]) -> tuple[int, _Row]:
    """Where the data begin, and a sound row of them: the first of three in a row with the same width.

    The data reach back over damaged rows, so that these are reported and not taken for titles.
    """
    run = 0
    for index, row in enumerate(rows):
        same = run > 0 and len(row.cells) == len(rows[index - 1].cells)
        run = (run + 1 if same else 1) if _is_data(row.cells) else 0
        if run == 3:
            break
    else:
        raise InputError(f"{path}: found no table of numbers; a spectrum needs columns of energy and signal")
    column = next(i for i, cell in enumerate(row.cells) if _is_number(cell))

    def continues(above: _Row) -> bool:
        """Whether the first column of numbers has one here too, within a tenth of the data's."""
        if not _is_number(above.cell(column)):
            return False
        value, typical = (real(_plain(each.cell(column))[0]) for each in (above, row))
        return abs(value - typical) <= abs(typical) / 10

    def is_damaged(above: _Row) -> bool:
        """A header may name columns by numbers, as in "energy,25,50", but not the first."""
        others = (cell for i, cell in enumerate(above.cells) if i != column)
        return bool(_DAMAGED.fullmatch(above.cell(column))) and any(map(_is_number, others))

    start = index - 2
    while start > 0 and (is_damaged(rows[start - 1]) or any(map(continues, rows[max(start - 2, 0) : start]))):
        start -= 1
    return start, row


def _names(
    titles: list[tuple[int, str]], comments: list[tuple[int, str]], delimiter: str, width: int
) -> list[str]:
    """Each column's name and unit: from XDI's Column fields, a header row, or the last comment."""
    declared = {int(found[1]): found[2] for _, line in comments if (found := _XDI_COLUMN.match(line))}
    headers = [_header(line, delimiter, width) for _, line in titles[-2:]]
    units = _split(titles[-1][1], delimiter) if titles else []
    if len(headers) == 2 and headers[0] and any(" ".join(_words(cell)) in _UNITS for cell in units):
        units += [""] * len(headers[0])
        headers = [[f"{name} {unit}".strip() for name, unit in zip(headers[0], units, strict=False)]]
    candidates = [*headers[-1:], *(_header(line, delimiter, width) for _, line in comments[-1:])]
    names = next((header for header in candidates if header), [""] * width)
    return [_printable(declared.get(i + 1, name)) for i, name in enumerate(names)]


def _header(line: str, delimiter: str, width: int) -> list[str] | None:
    """The line as column names, if it can be split to fit the data."""
    cells = _split(line, delimiter)
    if delimiter != " " and len(cells) >= width:
        return cells
    spaced = re.sub(r"\s(?=[(\[])", "", " ".join(line.split()))
    ways = (cells, re.split(r"\t|\s\s+", line.strip()), spaced.split(), re.findall(r'"([^"]*)"', line))
    return next((names for names in ways if len(names) == width), None)


def _printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in name).strip()


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _energy_column(table: _Table) -> int:
    for i in table.numeric:
        words = _words(table.names[i])
        if words == ["e"] or _ENERGY_WORDS & set(words):
            return i
    first = next(i for i in table.numeric if not _counts_rows(table, i))
    if _OTHER_AXES & set(_words(table.names[first])[:1]):
        raise InputError(
            f"{table.path}: the data are given against {quoted(table.names[first])}, not against energy"
        )
    return first


def _counts_rows(table: _Table, column: int) -> bool:
    """Whether this is a first column of row numbers, before two of data."""
    cells = [row.cell(column) for row in table.rows[:3]]
    return column == table.numeric[0] and len(table.numeric) > 2 and cells in (list("012"), list("123"))


def _default_signal(table: _Table, taken: set[int | None]) -> _Signal:
    others = [i for i in table.numeric if i not in taken and not _counts_rows(table, i)]
    if len(others) == 1:
        return _Signal(others[0])
    for name in _SIGNALS:
        if (found := table.find(name)) is not None and found not in taken:
            return _Signal(found)
    for top, bottom, log in _RATIOS:
        if (above := table.find(top)) is not None and (below := table.find(bottom)) is not None:
            return _Signal(above, below, log)
    raise InputError(
        f"{table.path}: cannot tell which column is the signal; choose one with --column: {table.listing()}"
    )


def _given_signal(table: _Table, text: str) -> _Signal:
    ratio = re.fullmatch(r"(?i:ln|log)\(([^/]+)/([^/]+)\)|([^/]+)/([^/]+)", text.strip())
    if ratio is None or table.find(text) is not None:
        return _Signal(table.require(text))
    top, bottom = (table.require(name) for name in ratio.groups() if name)
    return _Signal(top, bottom, log=ratio[1] is not None)


def _data_rows(table: _Table, wanted: list[int]) -> tuple[list[_Row], list[str]]:
    """The rows that have something in the wanted columns, less any text below the last number."""
    rows = [row for row in table.rows if table.delimiter == " " or any(map(row.cell, wanted))]
    notes: list[str] = []
    while rows and _is_footer(rows[-1], wanted[0]):
        notes = [f"The text from line {rows.pop().line} on was ignored."]
    if not rows:
        raise InputError(f"{table.path}: column {wanted[0] + 1} holds no energies")
    width = len(table.names)
    for row in rows:
        # A cell too many or too few moves the others, unless the delimiter cannot be part of a number.
        if (table.delimiter == " " and len(row.cells) != width) or (
            table.delimiter == "," and len(row.cells) > width and _is_number(row.cells[-1])
        ):
            raise located(table.path, row.line, f"expected {width} columns, found {len(row.cells)}")
    return rows, notes


def _is_footer(row: _Row, axis: int) -> bool:
    if _SUMMARY.fullmatch(row.cell(0)) or not any(map(_is_number, row.cells)):
        return True
    return not _DAMAGED.fullmatch(row.cell(axis))


def _numbers(table: _Table, rows: list[_Row], wanted: list[int]) -> dict[int, Floats]:
    """The values of these columns, which must agree on the decimal mark."""
    values = {column: np.empty(len(rows)) for column in wanted}
    decimal = ""
    for index, row in enumerate(rows):
        for column, array in values.items():
            cell = row.cell(column)
            plain, mark = _plain(cell)
            try:
                if not cell:
                    raise LineError(f"column {column + 1} is empty")
                if "," in cell and not _is_number(cell):
                    raise LineError(f"{quoted(cell)} is not a number")
                array[index] = real(plain)
                if abs(array[index]) > _LARGEST:
                    raise LineError(f"{quoted(cell)} is too large")
                if mark and decimal and mark != decimal:
                    raise LineError(
                        f"{quoted(cell)} does not use the decimal mark {decimal!r} of earlier values"
                    )
            except LineError as error:
                raise located(table.path, row.line, error) from None
            decimal = decimal or mark
    if decimal == ",":
        _check_commas(table, rows, wanted)
    return values


def _check_commas(table: _Table, rows: list[_Row], wanted: list[int]) -> None:
    """Refuse 987 beside 1,234 when nothing shows that the commas do not group thousands."""
    marked = [(row, column) for row in rows for column in wanted if "," in row.cell(column)]
    row, column = marked[0]
    if all(_GROUPED.fullmatch(each.cell(i)) for each, i in marked) and any(
        each.cell(column).isdigit() for each in rows
    ):
        cause = f"the comma of {quoted(row.cell(column))} may mark decimals or thousands; save it without"
        raise located(table.path, row.line, cause)
