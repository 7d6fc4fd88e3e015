import pickle
from collections import Counter

import numpy as np
import pytest

from xascc.ir.blocks import indexed, non_gates, spliced, substituted, tally
from xascc.ir.counts import gate_counts
from xascc.ir.expand import expand
from xascc.ir.gates import gate
from xascc.ir.ops import Call, Givens, Multiplexor
from xascc.ir.program import Program, with_layers, with_substitutes
from xascc.passes.lower_adders import runs

H, X = gate("h", 1), gate("x", 2)


def layer(random):
    angles = random.integers(-1, 2, 4) / 8
    if random.integers(2):
        controls = (1, 2)[: random.integers(3)]
        return Multiplexor(controls, 3, angles[: 2 ** len(controls)])
    lower = random.integers(2, size=4)
    return Givens(lower, angles, random.choice([-1, 1], 4), upper=lower + random.integers(1, 3, 4))


def program_of(**blocks):
    return Program({"test": 1, "system": 8}, blocks)


def test_a_block_knows_its_contents_and_is_still_a_tuple():
    block = indexed([H, Call("a"), X, H])
    for each in (block, tuple(block), pickle.loads(pickle.dumps(block))):
        assert each == (H, Call("a"), X, H)
        assert list(tally(each).items()) == [(H, 2), (Call("a"), 1), (X, 1)]
        assert non_gates(each) == {1: Call("a")}


def test_a_block_that_a_rule_leaves_alone_is_kept():
    block = indexed([H, Call("a"), X])
    assert spliced(block, {1: [block[1]]}) is substituted(block, lambda op: [op]) is block
    assert program_of(main=block).blocks["main"] is block


@pytest.mark.parametrize("seed", range(5))
def test_the_quick_rewrites_give_what_the_plain_one_does(seed):
    random = np.random.default_rng(seed)
    pool = [H, X, layer(random), layer(random), layer(random)]
    main, inner = ([pool[i] for i in random.integers(5, size=20)] for _ in range(2))
    program = program_of(main=[*main[:9], Call("inner"), *main[9:]], inner=inner)
    table = {pool[2]: [], pool[3]: [X, pool[4], H]}
    for quick, changes in ((with_layers, table), (with_substitutes, table | {H: [X, X]})):

        def rule(op, changes=changes):
            return changes.get(op, [op])

        assert quick(program, rule).blocks == program.rewritten(rule).blocks != program.blocks


def test_a_layer_is_counted_as_it_is_expanded():
    random = np.random.default_rng(0)
    for op in (layer(random) for _ in range(50)):
        assert dict(gate_counts(program_of(main=[op]))) == dict(Counter(each.name for each in expand(op)))


def test_a_gate_ends_a_run_of_multiplexors():
    a, b = (Multiplexor(tuple(range(1, k + 1)), k + 1, np.ones(2**k)) for k in (4, 5))
    assert runs((H, a, b, X, b, Call("a"), a)) == {1: [a, b], 4: [b], 6: [a]}
