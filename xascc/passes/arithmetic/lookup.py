"""Table look-up by unary iteration (Babbush et al., PRX 8, 041015), skipping branches that hold nothing."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from xascc.ir.gates import Gate, gate


def lookup(
    controls: Sequence[int], table: Mapping[int, Sequence[int]], ancilla: Callable[[int], int]
) -> Iterator[Gate]:
    """Flip the qubits table[x], where bit j of x is the value of controls[j].

    `ancilla(i)` is a clean qubit, for i below len(controls) − 1. A full table takes 2^k − 2 ANDs.
    """

    def branch(level: int, flag: int | None, keys: list[int]) -> Iterator[Gate]:
        if level < 0:
            for target in table[keys[0]]:
                yield gate("x", target) if flag is None else gate("cx", flag, target)
            return
        control = controls[level]
        ones = [key for key in keys if key >> level & 1]
        zeros = [key for key in keys if not key >> level & 1]
        inner = control if flag is None else ancilla(level)
        switch = gate("x", inner) if flag is None else gate("cx", flag, inner)
        if flag is not None:
            yield gate("and", flag, control, inner)
        if ones:
            yield from branch(level - 1, inner, ones)
        if zeros:
            yield from (switch, *branch(level - 1, inner, zeros), switch)
        if flag is not None:
            yield gate("unand", flag, control, inner)

    if filled := [key for key, targets in table.items() if targets]:
        yield from branch(len(controls) - 1, None, filled)
