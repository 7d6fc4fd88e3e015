"""Networks as AVX2 instructions. With only 16 registers the compiler spills rows, and is a tenth slower."""

from collections.abc import Iterator

from xascc.backends.simulator.networks import Network

_ROWS = 15  # the last register holds the coefficient
_PLACES = [f"r{number}" for number in range(8, 16)]  # of the first rows; the others share the last
CLOBBERED = [*(f"ymm{number}" for number in range(_ROWS + 1)), *_PLACES, "memory"]


def instructions(network: Network, itemsize: int) -> Iterator[str]:
    """The network once. $0 points to the tile, $1 to the entries of its rows, $2 to the coefficients.

    A row is loaded at its first use and stored at its last. If no register is free, the row that is needed
    last makes room.
    """
    shears, kind = _ordered(network), "d" if itemsize == 8 else "s"
    registers: dict[int, int] = {}
    changed: set[int] = set()
    found: dict[str, int] = {}

    def move(row: int, operands: str) -> Iterator[str]:
        place = _PLACES[min(row, len(_PLACES) - 1)]
        if found.get(place) != row:
            found[place] = row
            yield f"movl {4 * row}($1), %{place}d"
        yield "vmovups " + operands.format(memory=f"($0,%{place},8)", register=f"%ymm{registers[row]}")

    def release(row: int) -> Iterator[str]:
        if row in changed:
            changed.remove(row)
            yield from move(row, "{register}, {memory}")
        del registers[row]

    for number, (target, source, coefficient, sign) in enumerate(shears):
        uses = [row for shear in shears[number:] for row in shear[:2]]
        for row in (target, source):
            if row not in registers:
                if len(registers) == _ROWS:
                    yield from release(max(registers, key=uses.index))
                registers[row] = min(set(range(_ROWS)) - set(registers.values()))
                yield from move(row, "{memory}, {register}")
        if not number or coefficient != shears[number - 1][2]:
            yield f"vbroadcasts{kind} {coefficient * itemsize}($2), %ymm{_ROWS}"
        name = "vfmadd231p" if sign > 0 else "vfnmadd231p"
        yield f"{name}{kind} %ymm{_ROWS}, %ymm{registers[source]}, %ymm{registers[target]}"
        changed.add(target)
        for row in (target, source):
            if row not in uses[2:]:
                yield from release(row)


def _ordered(network: Network) -> list[tuple[int, int, int, int]]:
    """The shears. Where the rows do not fit, the last orbital's wait, and so leave two halves that do."""
    patterns, pairs = network.patterns(), network.shape.pairs()
    last = network.shape.first + network.shape.second - 1

    def stage(shear: tuple[int, int, int, int]) -> int:
        pattern, (j, i) = patterns[shear[0]], pairs[shear[2] // 2]
        if i < last:
            return pattern >> last
        return 2 + (pattern >> last - 1 & 1) if j < last - 1 else 4

    return sorted(network.shears(), key=stage) if len(patterns) > _ROWS else list(network.shears())
