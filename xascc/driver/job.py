"""The job file. docs/job.md describes each key."""

import os
import re
import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import ErrorDetails

from xascc.errors import InputError
from xascc.files import read_text

FORMAT_VERSION = 1
EXAMPLES = Path(__file__).parents[1] / "examples"
MAX_JOB_BYTES = 1_000_000
MAX_NESTING = 16
MAX_TEXT = 4096  # characters of a title, a name or a path
MAX_FRAGMENTS = 200
PATH_KEYS = ("fcidump", "dipoles", "geometry", "state")

OptionalPass = Literal[
    "merge-rotations", "double-phase", "drop-unobserved", "pair-givens", "pair-orbitals", "sum-terms"
]

_QUOTED = re.compile(
    r'''"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?|'''
    r"""'{3}(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+""",
    re.DOTALL,
)
_OTHER_NAMES = {
    "molecule": "system",
    "xyz": "geometry",
    "multiplicity": "spin (2S, one less than the multiplicity)",
    "element": "edge",
    "eta": "broadening_ev",
    "error": "tolerance",
    "shots": "noise",
}
_BACKSLASHES = "write paths with / or between single quotes, since a backslash starts an escape"


def _short(text: str) -> str:
    if len(text) > MAX_TEXT:
        raise ValueError(f"it has {len(text)} characters, past the limit of {MAX_TEXT}")
    return text


def _path(text: str) -> str:
    if not text:
        raise ValueError("the path is empty")
    return _short(text)


_Text = Annotated[str, AfterValidator(_short)]
_Path = Annotated[str, AfterValidator(_path)]
_Index = Annotated[int, Field(ge=0, le=10**9)]
_Count = Annotated[int, Field(ge=1, le=10**9)]
_Bits = Annotated[int, Field(ge=3, le=36)]
_FROM_INTEGRALS = ("fcidump", "dipoles", "core")
_FROM_GEOMETRY = ("geometry", "frame", "basis", "charge", "spin", "edge", "active", "threshold")


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class SystemSection(_Section):
    fcidump: _Path | None = None
    dipoles: _Path | None = None
    core: Annotated[list[_Index], Field(max_length=1000)] | None = None
    geometry: _Path | None = None
    frame: _Index | None = None
    basis: _Text = "6-31g"
    charge: Annotated[int, Field(ge=-1000, le=1000)] = 0
    spin: Annotated[int, Field(ge=0, le=1000)] = 0
    edge: _Text | None = None
    active: Annotated[list[_Text], Field(max_length=1000)] | None = None
    threshold: Annotated[float, Field(gt=0, lt=1)] = 0.5
    solver: Literal["auto", "fci", "sci", "dmrg"] = "auto"
    state: _Path | None = None

    @model_validator(mode="after")
    def _one_source(self, info: ValidationInfo) -> Self:
        if info.context == "system given":
            if stray := [key for key in _FROM_INTEGRALS + _FROM_GEOMETRY if key in self.model_fields_set]:
                raise ValueError(f"{stray[0]} cannot be changed: the system is already built")
        elif self.geometry is not None:
            if stray := [key for key in _FROM_INTEGRALS if key in self.model_fields_set]:
                raise ValueError(f"{stray[0]} cannot be given with geometry")
        elif self.fcidump is None:
            raise ValueError("give either geometry, or fcidump with dipoles and core")
        elif missing := [key for key in _FROM_INTEGRALS if getattr(self, key) is None]:
            hint = " (core = [] asks for the valence spectrum)" if missing[0] == "core" else ""
            raise ValueError(f"fcidump needs {missing[0]} too{hint}")
        elif stray := [key for key in _FROM_GEOMETRY if key in self.model_fields_set]:
            raise ValueError(f"{stray[0]} goes with geometry, not with fcidump")
        return self


class SpectrumSection(_Section):
    broadening_ev: Annotated[float, Field(ge=0.01, le=100)] = 1.0
    window_ev: Annotated[list[float], Field(min_length=2, max_length=2)] | None = None
    tolerance: Annotated[float, Field(ge=1e-4, lt=1)] = 0.1
    noise: Annotated[float, Field(ge=1e-5, le=1)] = 0.02

    @model_validator(mode="after")
    def _window(self) -> Self:
        if self.window_ev:
            low, high = self.window_ev
            if not 0 <= low < high:
                raise ValueError("window_ev must be [low, high] with 0 ≤ low < high")
            if high - low > 2000 * self.broadening_ev:
                raise ValueError("window_ev must span at most 2000 times broadening_ev")
        return self


class CompileSection(_Section):
    """A key left as None is the compiler's to choose, or the preset's."""

    preset: Literal["optimized", "paper"] = "optimized"
    check: Literal["auto", "estimate", "simulate"] = "auto"
    objective: Literal["longest", "total"] = "longest"
    max_qubits: Annotated[int, Field(ge=1, le=512)] | None = None
    seed: Annotated[int, Field(ge=0, le=2**63 - 1)] = 0
    fragments: Annotated[int, Field(ge=1, le=MAX_FRAGMENTS)] | None = None
    step: Annotated[float, Field(ge=1e-4, le=100)] | None = None
    max_time: Annotated[float, Field(gt=0, le=1e5)] | None = None
    determinants: _Count | None = None
    givens_bits: _Bits | None = None
    diagonal_bits: _Bits | None = None
    state_bits: _Bits | None = None
    formula: Literal["first", "second", "fourth", "randomised", "qdrift"] | None = None
    fitting: Literal["joint", "sequential"] = "joint"
    bliss: bool = True
    weighted_fit: bool | None = None
    separate_core: bool | None = None
    one_body_correction: bool | None = None
    refit: bool | None = None
    absorb_shift: bool | None = None
    trotter_estimate: Literal["commutators", "difference"] = "commutators"
    spin_symmetry: bool | None = None
    skip_passes: list[OptionalPass] | None = None
    sampling: Literal["cost", "alpha", "kernel", "uniform"] | None = None
    double_measurement: Literal["auto", "off", "undo", "swap"] = "auto"
    precision: Literal["double", "single"] = "double"


class HardwareSection(_Section):
    qubit_budget: _Count = 350
    clock_hz: Annotated[float, Field(ge=1e-3, le=1e15)] = 1e6


class Job(_Section):
    """A validated job. Paths in `system` are relative to the working directory."""

    format_version: Literal[1] = 1
    title: _Text = ""
    system: SystemSection
    spectrum: SpectrumSection = SpectrumSection()
    compile: CompileSection = CompileSection()
    hardware: HardwareSection = HardwareSection()


JobSource = Job | str | PathLike[str] | Mapping[str, Any]


def examples() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def load_job(source: JobSource, /, **changes: Any) -> Job:
    """A job from a file, the name of a bundled example, or a mapping with a job file's tables.

    `changes` replace keys of any table: `load_job("water", tolerance=0.05, fragments=8)`.
    """
    if isinstance(source, Job):
        return _validated(source.model_dump(exclude_unset=True), changes, "the job")
    if isinstance(source, Mapping):
        return _validated(dict(source), changes, "the job")
    if isinstance(source, str | PathLike):
        return _validated(_read(source), changes, str(source))
    hint = "; pass it through xascc.from_pyscf" if hasattr(source, "mo_coeff") else ""
    raise InputError(f"a job is a file, an example's name or a mapping, not {type(source).__name__}{hint}")


def job_without_system(**changes: Any) -> Job:
    """The settings for a system that is already built."""
    return _validated({"system": {}}, changes, "the job", context="system given")


def _validated(
    tables: dict[str, Any], changes: dict[str, Any], label: str, context: str | None = None
) -> Job:
    for key, value in changes.items():
        table = _table_of(key)
        if table is None and key not in Job.model_fields:
            raise InputError(f"unknown key {_name(key)}{_suggestion(key, None)}")
        if table is None:
            tables[key] = value
        elif isinstance(section := _plain(tables.get(table, {})), Mapping):
            tables[table] = {**section, key: value}
    version = tables.get("format_version", FORMAT_VERSION)
    if type(version) is not int or version != FORMAT_VERSION:
        raise InputError(
            f"{label}: format_version is {_shown(version)}, and this xascc reads {FORMAT_VERSION}"
        )
    try:
        return Job.model_validate(_plain(tables), context=context)
    except ValidationError as error:
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise InputError(f"{label}: {_explain(first)}") from None


def _read(source: str | PathLike[str]) -> dict[str, Any]:
    path = Path(source)
    if str(source) in examples() and not os.path.isfile(path):
        path = EXAMPLES / f"{source}.toml"
    elif not path.suffix and len(path.parts) == 1 and not os.path.exists(path):
        raise InputError(f"{source}: no such job file or example. The examples are {', '.join(examples())}")
    tables = parse_toml(read_text(path, MAX_JOB_BYTES), str(source))
    tables.setdefault("title", path.stem)
    system = tables.get("system")
    for key in PATH_KEYS:
        if isinstance(system, dict) and isinstance(name := system.get(key), str) and name:
            joined = str(path.parent / name)
            if re.search(r"[\0-\x1f]", name) and not os.path.exists(joined):
                raise InputError(f"{source}: {key} is {_shown(name)}; {_BACKSLASHES}")
            system[key] = joined
    return tables


def parse_toml(text: str, label: str) -> dict[str, Any]:
    _check_nesting(text, label)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        number = re.match(r"line (\d+)", place)
        line = text.split("\n")[int(number[1]) - 1] if number else ""
        raise InputError(
            f"{label}, {place.rstrip(')')}: not a valid TOML job file: {cause:.100}{_hint(line)}"
        ) from None
    except ValueError:
        raise InputError(f"{label}: a number has too many digits") from None


def _check_nesting(text: str, label: str) -> None:
    """The TOML reader recurses into brackets, and takes quadratic time and memory over a dotted key."""
    bare = _QUOTED.sub(lambda match: "\n" * match[0].count("\n"), text)
    depth = dots = 0
    for mark in re.finditer(r"[][{}.,=\n]", bare):
        depth = max(depth + (mark[0] in "[{") - (mark[0] in "]}"), 0)
        dots = dots + 1 if mark[0] == "." else 0
        if max(depth, dots) > MAX_NESTING:
            line = bare.count("\n", 0, mark.start()) + 1
            raise InputError(f"{label}, line {line}: lists or tables nest past the limit of {MAX_NESTING}")


def _hint(line: str) -> str:
    """The likely slip in a line that is not TOML."""
    hints = {
        r"^\s*(?:[&$]\s*(?i:fci)|\d+\s*$)": "xascc init writes a job for an FCIDUMP or an XYZ file",
        r"\\": _BACKSLASHES,
        r"^\s*```": "delete the Markdown fence",
        r"[\u00a0\u2000-\u200b\u202f\u3000\ufeff]": "the line has a no-break or invisible space; retype it",
        r"[“”‘’„]": "the quotes must be straight ones",
        r"=\s*(?:True|False)\b": "true and false are in lower case",
        r"=\s*\d+,\d": "the decimal mark must be a point, and a list needs brackets",
        r"=\s*(?:[A-Za-z]|\d+-\d+[A-Za-z])": "text needs quotes",
    }
    return next((f"; {hint}" for pattern, hint in hints.items() if re.search(pattern, line[:200])), "")


def _plain(value: Any, depth: int = 0) -> Any:
    """Python callers' tuples, paths and NumPy values, as a job file would hold them."""
    if depth > 3:
        return value
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_unset=True)
    if isinstance(value, Mapping):
        return {key: _plain(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each, depth + 1) for each in value]
    return (
        str(value) if isinstance(value, PathLike) else value.tolist() if hasattr(value, "tolist") else value
    )


_TABLES: dict[str, type[_Section]] = {
    "system": SystemSection,
    "spectrum": SpectrumSection,
    "compile": CompileSection,
    "hardware": HardwareSection,
}


def _table_of(key: str) -> str | None:
    return next((name for name, section in _TABLES.items() if key in section.model_fields), None)


def _suggestion(key: str, table: str | None) -> str:
    known = [*Job.model_fields, *(name for section in _TABLES.values() for name in section.model_fields)]
    if key.lower() in _OTHER_NAMES:
        return f": did you mean {_OTHER_NAMES[key.lower()]}?"
    near = get_close_matches(key[:60].lower(), known, 1)
    if not near:
        return ""
    home = _table_of(near[0])
    if near[0] == key:
        return f": it belongs in [{home}]" if home else ": it belongs before the first table"
    return f": did you mean {near[0]}{f', in [{home}]' if home and home != table else ''}?"


def _explain(error: ErrorDetails) -> str:
    names = [part for part in error["loc"] if isinstance(part, str)]
    table = names[0] if names and names[0] in _TABLES else None
    key = names[-1] if names else ""
    place = f" in [{table}]" if len(names) > 1 else ""
    if error["type"] == "extra_forbidden":
        return f"unknown key {_name(key)}{place}{_suggestion(key, table)}"
    if error["type"] == "missing":
        return f"the table [{key}] is missing"
    if error["type"] == "value_error":
        where = f"in [{table}]," if key == table else f"{key}{place}:"
        return f"{where} {error['ctx']['error']}"
    if error["type"] == "model_type":
        return f"{key} must be a table, [{key}]"
    if error["type"] in ("invalid_key", "string_unicode"):
        return f"keys are text, and {_shown(error['input'])} is not"
    subject = "each item" if isinstance(error["loc"][-1], int) else "it"
    rule = (
        re.sub("^(Input|List)", subject, error["msg"])
        .replace("a valid ", "a ")
        .replace("a integer", "an integer")
    )
    if error["type"] in ("too_short", "too_long"):
        return f"{key}{place}: {rule.replace(' after validation', '')}"
    return f"{key}{place}: {rule}, not {_shown(error['input'])}"


def _name(key: str) -> str:
    return key if key.isprintable() and 0 < len(key) <= 60 else _shown(key)


def _shown(value: object) -> str:
    """A user's value, short enough for a message."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # Python will not print an integer of thousands of digits
        return "a value too large to show"
    return text if len(text) <= 60 else text[:60] + "…"
