"""The job file. docs/job.md describes each key."""

import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from xascc.errors import InputError
from xascc.files import read_text

FORMAT_VERSION = 1
EXAMPLES = Path(__file__).parents[1] / "examples"
MAX_JOB_BYTES = 1_000_000
MAX_FRAGMENTS = 200

_Bits = Annotated[int, Field(ge=3, le=36)]
_FROM_INTEGRALS = ("fcidump", "dipoles", "core")
_FROM_GEOMETRY = ("geometry", "frame", "basis", "charge", "spin", "edge", "active", "threshold")


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class SystemSection(_Section):
    fcidump: str | None = None
    dipoles: str | None = None
    core: list[int] | None = None
    geometry: str | None = None
    frame: Annotated[int, Field(ge=0)] | None = None
    basis: str = "6-31g"
    charge: int = 0
    spin: int = 0
    edge: str | None = None
    active: list[str] | None = None
    threshold: float = 0.5
    solver: Literal["auto", "fci", "sci", "dmrg"] = "auto"
    state: str | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.geometry is not None:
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
    seed: Annotated[int, Field(ge=0)] = 0
    fragments: Annotated[int, Field(ge=1, le=MAX_FRAGMENTS)] | None = None
    step: Annotated[float, Field(ge=1e-4, le=100)] | None = None
    max_time: Annotated[float, Field(gt=0, le=1e5)] | None = None
    determinants: Annotated[int, Field(ge=1)] | None = None
    givens_bits: _Bits | None = None
    diagonal_bits: _Bits | None = None
    state_bits: _Bits | None = None
    formula: Literal["first", "second", "fourth", "randomised", "qdrift"] | None = None
    fitting: Literal["joint", "sequential"] = "joint"
    bliss: bool = True
    weighted_fit: bool | None = None
    core_shift: bool | None = None
    one_body_correction: bool | None = None
    refit: bool | None = None
    absorb_shift: bool | None = None
    trotter_estimate: Literal["commutators", "difference"] = "commutators"
    spin_symmetry: bool | None = None
    skip_passes: (
        list[
            Literal[
                "merge-rotations",
                "double-phase",
                "drop-unobserved",
                "pair-givens",
                "pair-orbitals",
                "sum-terms",
            ]
        ]
        | None
    ) = None
    sampling: Literal["cost", "alpha", "kernel", "uniform"] | None = None
    double_measurement: Literal["auto", "off", "undo", "swap"] = "auto"
    precision: Literal["double", "single"] = "double"


class HardwareSection(_Section):
    qubit_budget: Annotated[int, Field(ge=1)] = 350
    clock_hz: Annotated[float, Field(gt=0)] = 1e6


class Job(_Section):
    """A validated job. Paths in `system` are relative to the working directory."""

    format_version: Literal[1] = 1
    title: str = ""
    system: SystemSection
    spectrum: SpectrumSection = SpectrumSection()
    compile: CompileSection = CompileSection()
    hardware: HardwareSection = HardwareSection()


JobSource = Job | str | PathLike[str] | Mapping[str, Any]


def examples() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def load_job(source: JobSource, **changes: Any) -> Job:
    """A job from a file, the name of a bundled example, or a mapping with a job file's tables.

    `changes` replace keys of any table: `load_job("water", tolerance=0.05, fragments=8)`.
    """
    if isinstance(source, Job):
        tables, label = source.model_dump(exclude_unset=True), "the job"
    elif isinstance(source, Mapping):
        tables, label = dict(source), "the job"
    else:
        tables, label = _read(source), str(source)
    for key, value in changes.items():
        table = _table_of(key)
        if table is None and key not in Job.model_fields:
            raise InputError(f"unknown key {key}{_suggestion(key, None)}")
        if table is None:
            tables[key] = value
        elif isinstance(tables.get(table, {}), Mapping):
            tables[table] = {**tables.get(table, {}), key: value}
    version = tables.get("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(f"{label}: format_version is {version!r}, and this xascc reads {FORMAT_VERSION}")
    try:
        return Job.model_validate(_plain(tables))
    except ValidationError as error:
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise InputError(f"{label}: {_explain(first)}") from None


def _read(source: str | PathLike[str]) -> dict[str, Any]:
    path = Path(source)
    if str(source) in examples() and not path.is_file():
        path = EXAMPLES / f"{source}.toml"
    elif not path.suffix and len(path.parts) == 1 and not path.exists():
        raise InputError(f"{source}: no such job file or example. The examples are {', '.join(examples())}")
    try:
        tables = tomllib.loads(read_text(path, MAX_JOB_BYTES))
    except RecursionError:
        raise InputError(f"{source}: its lists or tables nest too deeply") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{source}: not a valid TOML job file: {error}") from None
    tables.setdefault("title", path.stem)
    system = tables.get("system")
    for key in ("fcidump", "dipoles", "geometry", "state"):
        if isinstance(system, dict) and isinstance(system.get(key), str):
            system[key] = str(path.parent / system[key])
    return tables


def _plain(value: Any, depth: int = 0) -> Any:
    """Python callers' tuples, paths and NumPy values, as a job file would hold them."""
    if depth > 3:
        return value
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
    near = get_close_matches(key.lower(), known, 1)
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
        return f"unknown key {key if key.isprintable() else repr(key)}{place}{_suggestion(key, table)}"
    if error["type"] == "missing":
        return f"the table [{key}] is missing"
    if error["type"] == "value_error":
        return f"in [{table}], {error['ctx']['error']}"
    if error["type"] == "model_type":
        return f"{key} must be a table, [{key}]"
    return f"{key}{place}: {error['msg'].replace('Input should', 'it should')}, and is {error['input']!r:.60}"
