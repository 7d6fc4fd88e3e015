"""How the simulator's kernels are compiled and cached."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

# numba notices changes only in a kernel's own file, so its name in the cache carries a checksum of these.
_INLINED = [Path(__file__).with_name(name) for name in ("assembly.py", "jit.py", "networks.py", "vectors.py")]
_STAMP = zlib.crc32(b"".join(path.read_bytes() for path in _INLINED if path.exists()))

# Without its runtime, numba neither allocates arrays nor counts references to them, which it does atomically.
_OPTIONS = {"no_cfunc_wrapper": True, "error_model": "numpy", "_nrt": False}

inner: Callable[[Any], Any] = numba.njit(no_cpython_wrapper=True, **_OPTIONS)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and cache beside the package or else in the user's cache directory."""
    function.__qualname__ += f"_{_STAMP:08x}"
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # neither can be written
        return numba.njit(nogil=True, **_OPTIONS)(function)
