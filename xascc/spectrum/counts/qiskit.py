"""Counts in JSON, as Qiskit's `get_counts`, `get_memory` and `Result.to_dict` give them."""

from collections import Counter
from collections.abc import Iterator
from numbers import Integral
from pathlib import PurePath
from typing import Any

from xascc.errors import InputError
from xascc.spectrum.counts.tally import CountsError, Tally, quoted
from xascc.spectrum.manifest import Entry


def add(tally: Tally, document: Any, source: str) -> None:
    place = source
    try:
        for entry, outcomes in list(_circuits(tally, document, PurePath(source).name)):
            place = f"{source}, circuit {entry.name}"
            for outcome, count in _counts(outcomes).items():
                tally.add_string(entry, outcome, _whole(count), tally.order or "c0-last", source)
    except CountsError as error:
        raise InputError(f"{place}: {error}") from None


def _circuits(tally: Tally, document: Any, file: str) -> Iterator[tuple[Entry, Any]]:
    if _is_result(document):
        yield from _experiments(tally, document["results"], file)
    elif isinstance(document, list) and document and all(map(_is_result, document)):
        yield from _experiments(tally, [each for result in document for each in result["results"]], file)
    elif isinstance(document, list) and any(isinstance(each, dict) for each in document):
        raise CountsError("a list of counts does not say which circuit gave each: write {name: counts, …}")
    elif isinstance(document, dict) and any(isinstance(each, dict | list) for each in document.values()):
        for name, outcomes in document.items():
            entry = tally.circuit(str(name), hint="write {name: counts, …}")
            if _is_result(outcomes):
                yield from _experiments(tally, outcomes["results"], entry.name)
            else:
                yield entry, outcomes
    else:
        yield (
            tally.circuit(file, hint="name the file after its circuit, or write {name: counts, …}"),
            document,
        )


def _is_result(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("results"), list)


def _experiments(tally: Tally, experiments: list[Any], label: str) -> Iterator[tuple[Entry, Any]]:
    """A lone experiment may take its name from the `label`. One that failed leaves its circuit missing."""
    for number, experiment in enumerate(experiments):
        if not isinstance(experiment, dict):
            raise CountsError(f"results[{number}] is {quoted(experiment)}, not an experiment")
        if experiment.get("success") is False:
            continue
        header, data = experiment.get("header"), experiment.get("data")
        name = header.get("name") if isinstance(header, dict) else None
        labels = [name if isinstance(name, str) else f"results[{number}]", *[label] * (len(experiments) == 1)]
        entry = tally.circuit(*labels, hint="set circuit.name before running it")
        if not isinstance(data, dict) or not {"counts", "memory"} & data.keys():
            raise CountsError(f"results[{number}] has no counts")
        yield entry, data.get("counts", data.get("memory"))


def _counts(outcomes: Any) -> dict[str, Any]:
    if isinstance(outcomes, list) and all(isinstance(each, str) for each in outcomes):
        return Counter(outcomes)
    if isinstance(outcomes, dict) and all(isinstance(each, str) for each in outcomes):
        return outcomes
    raise CountsError(
        f"expected counts by bit string, or a list of bit strings, and found {quoted(outcomes)}"
    )


def _whole(count: Any) -> int:
    if isinstance(count, Integral) and not isinstance(count, bool):
        return int(count)
    if isinstance(count, float) and count.is_integer():
        return int(count)
    if isinstance(count, str) and count.isdecimal() and len(count) < 20:
        return int(count)
    raise CountsError(f"{quoted(count)} is not a whole number of shots: error bars need counts")
