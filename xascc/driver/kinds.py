"""Which kind of input a file is: by its contents, and where those do not tell, by its name."""

import re
from pathlib import Path
from typing import Literal

from xascc.errors import InputError
from xascc.files import read_text

Kind = Literal["fcidump", "xyz", "job", "cif", "program"]

_HEAD = 100_000  # characters
_COMMENTS = re.compile(r"^[ \t]*+[#!].*", re.MULTILINE)
_OPENINGS: dict[Kind, str] = {
    "fcidump": r"[&$]\s*FCI",
    "xyz": r"\d+[ \t]*(?:#.*)?(?:\n|$)",
    "cif": r"data_\S*[ \t]*\n",
    "program": r"xir\s+\d|OPENQASM\s",
    "job": r"\[[ \t]*\w+[ \t]*\]|[\w.]+[ \t]*=",
}
_SUFFIXES: dict[str, Kind] = {
    "fcidump": "fcidump",
    "intdump": "fcidump",
    "xyz": "xyz",
    "extxyz": "xyz",
    "toml": "job",
    "cif": "cif",
    "xir": "program",
    "qasm": "program",
    "ll": "program",
}


def kind_of(path: Path) -> Kind:
    head = _COMMENTS.sub("", read_text(path)[:_HEAD]).lstrip()
    for kind, opening in _OPENINGS.items():
        if re.match(opening, head, re.IGNORECASE):
            return kind
    for part in reversed(path.name.lower().split(".")):
        if part in _SUFFIXES:
            return _SUFFIXES[part]
    raise InputError(
        f"{path}: not an FCIDUMP (which starts with &FCI), an XYZ file (with the number of atoms), "
        "a CIF file or a job file"
    )
