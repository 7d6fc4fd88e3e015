"""Programs: named blocks of operations on declared registers."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from types import MappingProxyType
from typing import Literal

from xascc.ir.blocks import Block as Block
from xascc.ir.blocks import indexed, non_gates, spliced, substituted, tally
from xascc.ir.gates import KINDS, Gate
from xascc.ir.ops import BasisChange, Call, Layer, Op, Prepare, Repeat
from xascc.support.errors import InputError

MAIN = "main"

Level = Literal["fragment", "rotation", "toffoli"]


def callees(block: Block) -> Iterator[str]:
    for op in non_gates(block).values():
        if isinstance(op, Call):
            yield op.block
        elif isinstance(op, Repeat):
            yield from op.blocks


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    """All qubits start in |0⟩, the block `main` runs, and `outputs` bits come out.

    `registers` gives names and sizes in order: qubits are numbered straight through them. The first two are
    `test` and `system`. Blocks take no arguments.
    """

    registers: Mapping[str, int]
    blocks: Mapping[str, Block]
    outputs: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "registers", MappingProxyType(dict(self.registers)))
        blocks = {name: indexed(block) for name, block in self.blocks.items()}
        object.__setattr__(self, "blocks", MappingProxyType(blocks))

    def __reduce__(self) -> tuple[object, ...]:
        return Program, (dict(self.registers), dict(self.blocks), self.outputs)

    def __repr__(self) -> str:
        return f"<Program: {self.level} level, {self.qubits} qubits, {len(self.blocks)} blocks>"

    @property
    def qubits(self) -> int:
        return sum(self.registers.values())

    @property
    def orbitals(self) -> int:
        return self.registers["system"] // 2

    def register(self, name: str) -> range:
        """The qubits of a register; none if there is no such register."""
        start = 0
        for other, size in self.registers.items():
            if other == name:
                return range(start, start + size)
            start += size
        return range(start, start)

    @cached_property
    def order(self) -> tuple[str, ...]:
        """The blocks that `main` reaches, each after those that it calls."""
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from(self.blocks)
        for name, block in self.blocks.items():
            graph.add_edges_from((name, callee) for callee in dict.fromkeys(callees(block)))
        if not nx.is_directed_acyclic_graph(graph):
            raise InputError(f"block {nx.find_cycle(graph)[0][0]} calls itself")
        return tuple(nx.dfs_postorder_nodes(graph, MAIN))

    def operations(self) -> Iterator[Op]:
        """Each operation as written, once however often it runs."""
        for name in self.order:
            yield from self.blocks[name]

    @cached_property
    def level(self) -> Level:
        """The highest level of any of its operations."""
        if found := list(layers(self)):
            return "fragment" if any(isinstance(op, Prepare | BasisChange) for op in found) else "rotation"
        gradient = self.register("gradient")
        turned = (op for op in distinct(self) if isinstance(op, Gate) and KINDS[op.name].cost == "rotation")
        return "toffoli" if all(op.qubits[0] in gradient for op in turned) else "rotation"

    def rewritten(self, rule: Callable[[Op], Iterable[Op]]) -> "Program":
        """The program with each operation replaced by what `rule` makes of it."""
        blocks = {name: tuple(new for op in self.blocks[name] for new in rule(op)) for name in self.order}
        return replace(self, blocks=blocks)

    def with_steps(self, count: int) -> "Program":
        """The program with another count in the one `repeat` of `main`: the same circuit for another time."""
        main = self.blocks[MAIN]
        if sum(isinstance(op, Repeat) for op in main) != 1:
            raise ValueError("main must have exactly one repeat")
        main = tuple(replace(op, count=count) if isinstance(op, Repeat) else op for op in main)
        return replace(self, blocks={**self.blocks, MAIN: main})


def distinct(program: Program) -> Iterator[Op]:
    """The program's operations, with those that are equal once a block."""
    return chain.from_iterable(tally(program.blocks[name]) for name in program.order)


def layers(program: Program) -> Iterator[Layer]:
    """The program's layers, as they are written."""
    others = (op for name in program.order for op in non_gates(program.blocks[name]).values())
    return (op for op in others if isinstance(op, Layer))


def with_layers(program: Program, rule: Callable[[Layer], Iterable[Op]]) -> Program:
    """As `rewritten`, for a rule that keeps all but layers."""

    def changed(block: Block) -> Block:
        others = non_gates(block).items()
        return spliced(block, {index: tuple(rule(op)) for index, op in others if isinstance(op, Layer)})

    return replace(program, blocks={name: changed(program.blocks[name]) for name in program.order})


def with_substitutes(program: Program, rule: Callable[[Op], Iterable[Op]]) -> Program:
    """As `rewritten`, for a rule that makes the same of equal operations."""
    return replace(program, blocks={name: substituted(program.blocks[name], rule) for name in program.order})


def fresh_name(stem: str, taken: Container[str]) -> str:
    name, number = stem, 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name
