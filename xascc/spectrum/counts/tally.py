"""Outcomes of named circuits, gathered into the estimator's tallies."""

import re
from collections import Counter
from functools import cache
from typing import Literal, get_args

import numpy as np

from xascc.arrays import Ints
from xascc.errors import InputError
from xascc.spectrum.manifest import MAX_SHOTS, Entry, Manifest

BitOrder = Literal["c0-first", "c0-last"]

_NAME = re.compile(r"(?<![a-z0-9])[xyz]\d{1,6}_(?:re|im)_([0-9a-f]{8})(?![a-z0-9])")


class CountsError(Exception):
    """What is wrong with the counts being read. The reader adds the file and the place."""


def quoted(value: object) -> str:
    """A user's value, short and safe enough for a message."""
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "an object"
    text = repr(value)
    return text if len(text) <= 60 else text[:60] + "…"


class Tally:
    """`axes` holds a tally for each axis, in the estimator's shape. `order` is the user's, if given."""

    def __init__(self, manifest: Manifest, order: BitOrder | None = None) -> None:
        if order is not None and order not in get_args(BitOrder):
            raise InputError(f"the bit order must be c0-first or c0-last, not {order}")
        self.manifest, self.order = manifest, order
        self.axes: dict[str, Ints] = {
            name: np.zeros((len(axis.shots), 2, 2, 2), dtype=np.int64) for name, axis in manifest.axes.items()
        }
        self.shots: Counter[str] = Counter()
        self.failed = 0
        self.readings: set[str] = set()
        self._entries = {entry.name: entry for entry in manifest.circuits}
        self._scratch: dict[str, int] = {}
        self.named = cache(self._named)

    def _named(self, label: str) -> Entry | None:
        """The circuit whose name is in the label, which may be a path or have other words around the name."""
        matches = list(_NAME.finditer(label.lower()))
        if not matches:
            return None
        name, plan = matches[-1][0], matches[-1][1]
        if plan != self.manifest.plan:
            raise CountsError(f"{name} is a circuit of another plan: the manifest's is {self.manifest.plan}")
        if name not in self._entries:
            raise CountsError(f"the manifest has no circuit {name}")
        return self._entries[name]

    def circuit(self, *labels: str, hint: str) -> Entry:
        """The circuit of the first label that names one."""
        for label in labels:
            if entry := self.named(label):
                return entry
        example = self.manifest.circuits[0].name
        raise CountsError(f"{quoted(labels[0])} names no circuit of the manifest, such as {example}: {hint}")

    def add_string(
        self, entry: Entry, text: str, count: int, order: BitOrder | None, source: str, unpadded: bool = False
    ) -> None:
        """Hexadecimal, whose lowest bit is c[0], or bits in the `order`.

        If `unpadded`, leading zeros may have been dropped, which is harmless only when c[0] is last.
        """
        bits = "".join(text.lower().split())
        if re.fullmatch(r"0x[0-9a-f]{1,300}", bits):
            self.readings.add("hexadecimal outcomes, c[0] the lowest bit")
            self.add(entry, int(bits, 16), count)
            return
        bits = bits.removeprefix("0b")
        if not re.fullmatch(r"[01]{1,2000}", bits):
            rounded = re.fullmatch(r"[\d.,]++e\+?\d++", bits)
            hint = ": a spreadsheet has rounded it, so save that column as text" if rounded else ""
            raise CountsError(f"the outcome {quoted(text)} is neither bits nor hexadecimal with 0x{hint}")
        if len(bits) > 1 and order is None:
            raise CountsError(
                f"nothing says which end of {quoted(text)} is c[0]: give --bit-order c0-last (Qiskit, MQT) "
                "or c0-first (QDK, Braket, QIR)"
            )
        scratch = len(bits) - len(entry.outputs)
        padded = unpadded and order == "c0-last"
        if scratch > self._most_scratch or (scratch < 0 and not padded):
            raise CountsError(f"the outcome {quoted(text)} has {len(bits)} bits, and {self._width(entry)}")
        if not padded and self._scratch.setdefault(source, scratch) != scratch:
            raise CountsError(
                f"the outcome {quoted(text)} {'has' if scratch else 'lacks'} the scratch bit, unlike those "
                "before it: leading zeros may have been dropped"
            )
        if len(bits) > 1:
            self.readings.add(f"bit strings, c[0] {'first' if order == 'c0-first' else 'last'}")
        self.add(entry, int(bits[::-1] if order == "c0-first" else bits, 2), count)

    def add(self, entry: Entry, outcome: int, count: int) -> None:
        """Bit i of `outcome` is output i. The bit above the outputs is scratch, and means nothing."""
        outputs = len(entry.outputs)
        if outcome >> (outputs + self._most_scratch):
            raise CountsError(f"an outcome has {outcome.bit_length()} bits, and {self._width(entry)}")
        if not 0 <= count <= MAX_SHOTS - self.shots[entry.name]:
            raise CountsError(f"a count must be at least 0, and a circuit's sum at most {MAX_SHOTS:.0e}")
        self.shots[entry.name] += count
        second = outcome % (1 << outputs) > 1
        self.axes[entry.axis][entry.index - 1, int(entry.part == "im"), outcome & 1, int(second)] += count

    @property
    def _most_scratch(self) -> int:
        return int(self.manifest.level == "toffoli")

    def _width(self, entry: Entry) -> str:
        return (
            f"{entry.name} gives {len(entry.outputs)}" + " and at most one scratch bit" * self._most_scratch
        )
