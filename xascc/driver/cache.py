"""Results of long work, kept by a digest of their inputs and of the code that made them.

The folder is XASCC_CACHE, or xascc under the user's cache folder. XASCC_CACHE=off keeps nothing.
"""

import contextlib
import hashlib
import os
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from xascc.errors import XasccError
from xascc.files import staged

Arrays = dict[str, np.ndarray]
Memory = dict[str, Arrays]

_WORTH_SECONDS = 1.0  # quicker work is not worth a file
_memory: ContextVar[Memory | None] = ContextVar("memory", default=None)


def folder() -> Path | None:
    chosen = os.environ.get("XASCC_CACHE")
    if chosen:
        return None if chosen == "off" else Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "xascc"


def digest(*inputs: object) -> str:
    """Of arrays, bytes, and values whose `repr` says all about them."""
    state = hashlib.sha256(_code())
    for each in inputs:
        if isinstance(each, np.ndarray):
            data = f"{each.dtype.str}{each.shape}".encode() + each.tobytes()
        else:
            data = b"bytes " + each if isinstance(each, bytes) else repr(each).encode()
        state.update(len(data).to_bytes(8) + data)
    return state.hexdigest()[:40]


@contextlib.contextmanager
def remembering(memory: Memory) -> Iterator[None]:
    """Inside this block results are also kept in `memory`, however quick, and even with the cache off."""
    token = _memory.set(memory)
    try:
        yield
    finally:
        _memory.reset(token)


def cached(kind: str, key: str, compute: Callable[[], Arrays]) -> Arrays:
    """What `compute` gives. A cache that is damaged or cannot be written only costs time."""
    name, memory = f"{kind}-{key}.npz", _memory.get()
    if memory is None:
        return _stored(name, compute)
    if name not in memory:
        memory[name] = _stored(name, compute)
    return {label: array.copy() for label, array in memory[name].items()}


def _stored(name: str, compute: Callable[[], Arrays]) -> Arrays:
    directory = folder()
    if directory is None:
        return compute()
    # Damage can raise nearly anything in the zip, zlib and NumPy readers.
    with (
        contextlib.suppress(Exception),
        (directory / name).open("rb") as file,
        np.load(file, allow_pickle=False) as stored,
    ):
        arrays = dict(stored)
        if str(arrays.pop("_seal")) == _seal(name, arrays):
            return arrays
    started = time.perf_counter()
    arrays = compute()
    if time.perf_counter() - started > _WORTH_SECONDS:
        sealed: dict[str, Any] = {**arrays, "_seal": _seal(name, arrays)}
        with contextlib.suppress(XasccError, OSError), staged(directory) as stage:
            np.savez(stage / name, **sealed)
    return arrays


def _seal(name: str, arrays: Arrays) -> str:
    """Ties a file's contents to its name. A zip's own checksums miss a lost or shortened member."""
    return digest(name, *(part for label in sorted(arrays) for part in (label, np.asarray(arrays[label]))))


def checkpoint(key: str) -> Path | None:
    directory = folder()
    with contextlib.suppress(OSError):
        if directory is not None:
            directory.mkdir(parents=True, exist_ok=True)
            if os.access(directory, os.W_OK):
                return directory / f"checkpoint-{key}.npz"
    return None


@cache
def _code() -> bytes:
    root = Path(__file__).parents[1]
    sources = sorted(path for part in ("chem", "frontend", "driver") for path in (root / part).glob("*.py"))
    libraries = " ".join(map(version, ("numpy", "pyscf", "scipy"))).encode()
    return hashlib.sha256(libraries + b"".join(path.read_bytes() for path in sources)).digest()
