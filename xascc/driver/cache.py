"""Results of long work, kept by a digest of their inputs and of the code that made them.

The folder is XASCC_CACHE, or xascc under the user's cache folder. XASCC_CACHE=off keeps nothing.
"""

import contextlib
import hashlib
import os
import time
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from xascc.errors import XasccError
from xascc.files import staged

Arrays = dict[str, np.ndarray]

_WORTH_SECONDS = 1.0  # quicker work is not worth a file


def folder() -> Path | None:
    chosen = os.environ.get("XASCC_CACHE")
    if chosen:
        return None if chosen == "off" else Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "xascc"


def digest(*inputs: object) -> str:
    state = hashlib.sha256(_code())
    for each in inputs:
        data = (
            each.tobytes()
            if isinstance(each, np.ndarray)
            else each
            if isinstance(each, bytes)
            else repr(each).encode()
        )
        state.update(len(data).to_bytes(8) + data)
    return state.hexdigest()[:40]


def cached(kind: str, key: str, compute: Callable[[], Arrays]) -> Arrays:
    """What `compute` gives. A cache that is damaged or cannot be written only costs time."""
    directory = folder()
    if directory is None:
        return compute()
    name = f"{kind}-{key}.npz"
    with (
        contextlib.suppress(OSError, ValueError, EOFError, zipfile.BadZipFile),
        (directory / name).open("rb") as file,
        np.load(file, allow_pickle=False) as stored,
    ):
        return dict(stored)
    started = time.perf_counter()
    arrays = compute()
    if time.perf_counter() - started > _WORTH_SECONDS:
        with contextlib.suppress(XasccError), staged(directory) as stage:
            np.savez(stage / name, allow_pickle=False, **arrays)
    return arrays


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
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()
