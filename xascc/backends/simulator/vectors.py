"""Vector registers for numba kernels, which LLVM's own vectoriser would not keep twenty rows in.

Arrays are C-contiguous, and an offset counts vectors from an array's start. Nothing is checked.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import cgutils, codegen, types
from numba.extending import intrinsic, models, overload, register_model

from xascc.backends.simulator import assembly
from xascc.backends.simulator.networks import NETWORKS, Network

_CHOSEN = getattr(numba.config, "CPU_FEATURES", None)
_FEATURES = (codegen.get_host_cpu_features() if _CHOSEN is None else _CHOSEN).split(",")
VECTOR_BYTES = 64 if "+avx512f" in _FEATURES else 32
_ASSEMBLED = VECTOR_BYTES == 32 and {"+avx2", "+fma"} <= set(_FEATURES)
WORD_BYTES = 8

_HELD_ADDRESSES = 10  # more would spill from the registers, and are quicker read again
_INDEX, _LANE = ir.IntType(64), ir.IntType(32)


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.lanes = dtype, 8 * VECTOR_BYTES // dtype.bitwidth
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(
            manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), vector.lanes)
        )


class _Memory:
    """Emits the accesses to one array."""

    def __init__(self, context: Any, builder: Any, kind: Any, array: Any) -> None:
        self.builder = builder
        self.data = context.make_array(kind)(context, builder, array).data
        self.vector = context.get_value_type(Vector(kind.dtype))

    def address(self, offset: Any, more: int = 0) -> Any:
        start = self.builder.bitcast(self.data, self.vector.as_pointer())
        return self.builder.gep(self.builder.gep(start, [offset]), [_INDEX(more)])

    def load(self, offset: Any, more: int = 0) -> Any:
        return self.builder.load(self.address(offset, more), align=4)

    def store(self, value: Any, offset: Any, more: int = 0) -> None:
        self.builder.store(value, self.address(offset, more), align=4)

    def item(self, index: Any, more: int = 0) -> Any:
        return self.builder.load(self.builder.gep(self.builder.gep(self.data, [index]), [_INDEX(more)]))

    def broadcast(self, index: Any, more: int = 0) -> Any:
        first = self.builder.insert_element(self.vector(ir.Undefined), self.item(index, more), _LANE(0))
        return _shuffle(self.builder, first, first, [0] * self.vector.count)


def _shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_LANE, len(lanes))(lanes))


@intrinsic
def lanes(typing: Any, array: Any) -> Any:
    """The numbers in a vector of this array, as a constant."""
    return types.int64(array), lambda *_: _INDEX(Vector(array.dtype).lanes)


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _Memory(context, builder, array, args[0]).load(args[1])

    return Vector(array.dtype)(array, types.int64), emit


@intrinsic
def store(typing: Any, array: Any, offset: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        _Memory(context, builder, array, args[0]).store(args[2], args[1])

    return types.void(array, types.int64, Vector(array.dtype)), emit


@intrinsic
def accumulate(typing: Any, sums: Any, index: Any, value: Any) -> Any:
    """Add the lanes of `value` to the doubles from sums.flat[index] on."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        wide = ir.VectorType(ir.DoubleType(), value.lanes)
        data = context.make_array(sums)(context, builder, args[0]).data
        place = builder.bitcast(builder.gep(data, [args[1]]), wide.as_pointer())
        total = builder.fadd(builder.load(place, align=8), builder.fpext(args[2], wide))
        builder.store(total, place, align=8)

    return types.void(sums, types.int64, value), emit


@intrinsic
def broadcast(typing: Any, array: Any, index: Any) -> Any:
    """The number array.flat[index] in every lane."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _Memory(context, builder, array, args[0]).broadcast(args[1])

    return Vector(array.dtype)(array, types.int64), emit


@intrinsic
def claim(typing: Any, counter: Any) -> Any:
    """Add one to counter[0] atomically, and return what it was."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        data = context.make_array(counter)(context, builder, args[0]).data
        return builder.atomic_rmw("add", data, _INDEX(1), "monotonic")

    return types.int64(counter), emit


@intrinsic
def transpose(typing: Any, source: Any, start: Any, target: Any, place: Any) -> Any:
    """Copy a square of vectors from source[start:] to target[place:], transposed."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        size = Vector(source.dtype).lanes
        rows = [_Memory(context, builder, source, args[0]).load(args[1], i) for i in range(size)]
        for bit in (1 << level for level in range(size.bit_length() - 1)):
            low = [size + (k ^ bit) if k & bit else k for k in range(size)]
            high = [size + k if k & bit else k ^ bit for k in range(size)]
            rows = [
                _shuffle(builder, rows[i & ~bit], rows[i | bit], high if i & bit else low)
                for i in range(size)
            ]
        for i, row in enumerate(rows):
            _Memory(context, builder, target, args[2]).store(row, args[3], i)

    return types.void(source, types.int64, target, types.int64), emit


@intrinsic
def run_network(
    typing: Any,
    number: Any,
    tile: Any,
    plane: Any,
    rows: Any,
    start: Any,
    stop: Any,
    coefficients: Any,
    first: Any,
) -> Any:
    """Apply NETWORKS[number] with coefficients[first:] to the tile's rows in rows[start:stop], set by set.

    An entry of `rows` counts words of `WORD_BYTES` from the vector at `plane`, so that it needs no shift.
    """

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        vectors = _Memory(context, builder, tile, args[1])
        words = builder.bitcast(vectors.address(args[2]), ir.IntType(8 * WORD_BYTES).as_pointer())
        numbers = _Memory(context, builder, coefficients, args[6])
        entries = context.make_array(rows)(context, builder, args[3]).data

        def address(at: Any, row: int) -> Any:
            entry = builder.load(builder.gep(builder.gep(entries, [at]), [_INDEX(row)]))
            return builder.bitcast(
                builder.gep(words, [builder.zext(entry, _INDEX)]), vectors.vector.as_pointer()
            )

        def assembled(network: Network, at: Any) -> None:
            binding.initialize_native_asmparser()
            pointers = [words, builder.gep(entries, [at]), builder.gep(numbers.data, [args[7]])]
            kind = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
            text = "\n".join(assembly.instructions(network, tile.dtype.bitwidth // 8))
            clobbered = ",".join(f"~{{{name}}}" for name in assembly.CLOBBERED)
            builder.asm(kind, text, f"r,r,r,{clobbered}", pointers, side_effect=True)

        def compiled(network: Network, at: Any) -> None:
            size = network.rows
            places = [address(at, row) for row in range(size)]
            values = [builder.load(place, align=4) for place in places]
            factors = [numbers.broadcast(args[7], i) for i in range(2 * len(network.shape.pairs()))]
            for target, source, coefficient, sign in network.shears():
                term = builder.fmul(factors[coefficient], values[source], flags=["contract"])
                add = builder.fadd if sign > 0 else builder.fsub
                values[target] = add(values[target], term, flags=["contract"])
            for row, value in enumerate(values):
                builder.store(value, places[row] if size <= _HELD_ADDRESSES else address(at, row), align=4)

        done = builder.append_basic_block()
        switch = builder.switch(args[0], done)
        for case, network in enumerate(NETWORKS):
            block = builder.append_basic_block()
            switch.add_case(_INDEX(case), block)
            builder.position_at_end(block)
            with cgutils.for_range_slice(builder, args[4], args[5], _INDEX(network.rows)) as loop:
                (assembled if _ASSEMBLED else compiled)(network, loop[0])
            builder.branch(done)
        builder.position_at_end(done)

    index = types.int64
    return types.void(index, tile, index, rows, index, index, coefficients, index), emit


def _arithmetic(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        return left(left, left), lambda _, builder, __, args: getattr(builder, instruction)(
            *args, flags=["contract"]
        )

    @overload(symbol, strict=False)
    def choose(left: Any, right: Any) -> Any:
        return (
            (lambda left, right: apply(left, right)) if isinstance(left, Vector) and left == right else None
        )


_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
