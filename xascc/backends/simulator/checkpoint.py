"""The file from which an interrupted signal resumes. docs/simulator.md gives its format."""

from __future__ import annotations

import hashlib
import json
import os
import signal
import threading
import time
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from xascc.ir.printer import to_xir
from xascc.ir.program import Program
from xascc.support.arrays import Complexes
from xascc.support.errors import InputError, XasccError
from xascc.support.files import check_directory

if TYPE_CHECKING:
    from xascc.backends.simulator.tiles import Tiling

FORMAT_VERSION = 2
INTERVAL_SECONDS = 30.0
PAUSE_PER_WRITE = 10.0  # a file that is slow to write is written less often

_MAGIC = b"xascc checkpoint "
_LINE_BYTES = 1000


@dataclass
class Position:
    """The next thing to do: this sweep of this step of this sector. `values` sums what came before it.

    `version` is the format whose sweeps are counted. Version 1 sweeps the two blocks of a core hole apart.
    """

    values: Complexes
    sector: int = 0
    step: int = 0
    sweep: int = 0
    version: int = FORMAT_VERSION

    @property
    def started(self) -> bool:
        """Whether this sector's states have moved from the prepared one, and so need saving."""
        return bool(self.step or self.sweep)


def fingerprint(program: Program, *options: object) -> str:
    return hashlib.sha256(f"{options}\n{to_xir(program)}".encode()).hexdigest()


class Checkpoint:
    def __init__(self, path: Path, job: str) -> None:
        """`job` is the `fingerprint` of all that the result depends on."""
        check_directory(path.parent)
        self._path, self._job = path, job
        self._partial = path.with_name(f".{path.name}.partial")
        self._due = time.monotonic() + INTERVAL_SECONDS
        self._interrupted = False
        self._states_at: int | None = None

    def resume(self, position: Position) -> None:
        """Move `position` to where the file stopped, if there is a file."""
        if not self._path.exists():
            return
        with self._reading() as file:
            first = file.readline(_LINE_BYTES)
            if not first.startswith(_MAGIC):
                raise InputError(f"{self._path}: not a checkpoint")
            version = first[len(_MAGIC) :].strip().decode(errors="replace")
            if version not in map(str, range(1, FORMAT_VERSION + 1)):
                raise self._refusal(
                    f"has format version {version}, and this xascc reads up to {FORMAT_VERSION}"
                )
            if not _is_whole(file):
                raise self._refusal("is damaged or cut short")
            file.seek(len(first))
            header = json.loads(file.readline(_LINE_BYTES))
            if header["job"] != self._job:
                raise self._refusal("is from another program, or from other options")
            position.sector, position.step, position.sweep = header["position"]
            position.version = int(version)
            position.values[...] = _read_like(file, position.values)
            self._states_at = file.tell() if position.started else None

    def restore(self, states: Sequence[tuple[Tiling, np.ndarray]]) -> None:
        """Fill the states of the sector that `resume` stopped in. Later calls do nothing."""
        if self._states_at is None:
            return
        with self._reading() as file:
            file.seek(self._states_at)
            for layout, state in states:
                for index, band in enumerate(layout.bands(state)):
                    layout.set_band(state, index, _read_like(file, band))
        self._states_at = None

    def offer(self, position: Position, bands: Iterable[np.ndarray] = ()) -> None:
        """Write the file if it is due. After Ctrl-C, write it and raise KeyboardInterrupt.

        `bands` are those of each state in turn, and are read only if they are written.
        """
        started = time.monotonic()
        if self._interrupted or started >= self._due:
            self._write(position, bands if position.started else ())
            now = time.monotonic()
            self._due = now + max(INTERVAL_SECONDS, PAUSE_PER_WRITE * (now - started))
        if self._interrupted:
            raise KeyboardInterrupt

    @contextmanager
    def running(self) -> Iterator[None]:
        """Hold the first Ctrl-C back until the next `offer`, and delete the file if the block succeeds."""

        def note(*_: object) -> None:
            self._interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        ours = threading.current_thread() is threading.main_thread()
        ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        try:
            if ours:
                signal.signal(signal.SIGINT, note)
            yield
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)
        if self._interrupted:
            raise KeyboardInterrupt
        self._path.unlink(missing_ok=True)
        self._partial.unlink(missing_ok=True)

    def _write(self, position: Position, bands: Iterable[np.ndarray]) -> None:
        def pieces() -> Iterator[bytes]:
            header = {"job": self._job, "position": [position.sector, position.step, position.sweep]}
            yield _MAGIC + f"{position.version}\n{json.dumps(header)}\n".encode()
            yield _little_endian(position.values)
            yield from map(_little_endian, bands)

        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            try:
                with self._partial.open("wb") as file:
                    checksum = 0
                    for piece in pieces():
                        file.write(piece)
                        checksum = zlib.crc32(piece, checksum)
                    file.write(checksum.to_bytes(4, "little"))
                    file.flush()
                    os.fsync(file.fileno())
                self._partial.replace(self._path)
            finally:
                self._partial.unlink(missing_ok=True)
        except OSError as error:
            raise XasccError(
                f"cannot write the checkpoint {self._path}: {error.strerror or error}"
            ) from error

    @contextmanager
    def _reading(self) -> Iterator[BinaryIO]:
        try:
            with self._path.open("rb") as file:
                yield file
        except OSError as error:
            raise InputError(f"{self._path}: cannot be read: {error.strerror or error}") from None

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self._path}: the checkpoint {reason}; delete it to start again")


def _is_whole(file: BinaryIO) -> bool:
    """Whether the last four bytes are the checksum of the others."""
    left, checksum = file.seek(0, os.SEEK_END) - 4, 0
    file.seek(0)
    while piece := file.read(min(left, 1 << 22)):
        left, checksum = left - len(piece), zlib.crc32(piece, checksum)
    return file.read() == checksum.to_bytes(4, "little")


def _little_endian(array: np.ndarray) -> bytes:
    return array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()


def _read_like(file: BinaryIO, array: np.ndarray) -> np.ndarray:
    return np.frombuffer(file.read(array.nbytes), array.dtype.newbyteorder("<")).reshape(array.shape)
