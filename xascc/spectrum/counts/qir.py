"""QIR's output records, in the labeled or the ordered schema: START, METADATA, OUTPUT and END lines."""

import io
import re
from dataclasses import dataclass, field
from pathlib import PurePath

from xascc.errors import InputError
from xascc.spectrum.counts.tally import CountsError, Tally, quoted

_RECORDS = ("START", "METADATA", "OUTPUT", "END")


@dataclass
class _Shot:
    names: list[str] = field(default_factory=list)
    bits: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)


def add(tally: Tally, text: str, source: str) -> None:
    """Other lines, such as headers and a runner's messages, are skipped. A name holds until the next one."""
    shot: _Shot | None = None
    name, number = PurePath(source).name, 0
    try:
        for number, line in enumerate(io.StringIO(text), 1):  # noqa: B007
            kind, *words = line.split() or [""]
            if kind not in _RECORDS:
                continue
            if kind == "START":
                if shot is not None:
                    raise CountsError("a shot starts before the last one has ended")
                shot = _Shot()
            elif shot is None:
                raise CountsError(f"{kind} comes before its shot's START")
            elif kind == "METADATA":
                shot.names += words[1:] if words[:1] in (["circuit"], ["entry_point"]) else []
            elif kind == "OUTPUT":
                _output(shot, words)
            else:
                name = next(filter(tally.named, shot.names), name)
                _end(tally, shot, name, words)
                shot = None
        if shot is not None:
            raise CountsError("the file is cut short: the last shot has no END")
    except CountsError as error:
        raise InputError(f"{source}, line {number}: {error}") from None


def _output(shot: _Shot, words: list[str]) -> None:
    kind, value, label = (*words, "", "", "")[:3]
    if kind == "RESULT" and value in ("0", "1"):
        shot.bits.append(value)
        shot.labels.append(label)
    elif kind == "RESULT_ARRAY" and re.fullmatch("[01]+", value):
        shot.bits += value
        shot.labels += [""] * len(value)
    elif kind not in ("ARRAY", "TUPLE"):
        raise CountsError(f"expected a RESULT of 0 or 1, and found {quoted(' '.join(words))}")


def _end(tally: Tally, shot: _Shot, name: str, words: list[str]) -> None:
    entry = tally.circuit(name, hint="name the file after its circuit")
    if len(words) != 1 or not re.fullmatch(r"-?[0-9]{1,20}", words[0]):
        raise CountsError("END must be followed by the shot's exit code")
    if int(words[0]):
        tally.failed += 1
        return
    bits = shot.bits
    if len(bits) != len(entry.outputs):
        raise CountsError(f"the shot has {len(bits)} results, and {entry.name} gives {len(entry.outputs)}")
    if any(shot.labels):
        labelled, wanted = dict(zip(shot.labels, bits, strict=True)), [f"c{i}" for i in range(len(bits))]
        if absent := [label for label in wanted if label not in labelled]:
            raise CountsError(f"the shot has no result labelled {absent[0]}")
        bits = [labelled[label] for label in wanted]
    tally.readings.add("QIR records, by label" if any(shot.labels) else "QIR records, c[0] first")
    tally.add(entry, int("".join(reversed(bits)), 2), 1)
