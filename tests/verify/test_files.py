"""`verify` passes what means the same, names what does not, and the two commands keep their contract."""

import json
from dataclasses import replace

import numpy as np
import pytest

from tests import programs, reference
from tests.backends.cases import FORMS, large_program, levels, with_block, with_second_measurement, write
from tests.command import xascc
from xascc.ir.counts import count
from xascc.ir.gates import gate
from xascc.ir.ops import Call, Diagonal, Givens, Multiplexor, Repeat
from xascc.ir.printer import to_xir
from xascc.support.errors import InputError
from xascc.verify.files import verify_file
from xascc.verify.lifting import flatten
from xascc.verify.reading import Listing, read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_against_both_levels(form, tmp_path):
    rotations, toffolis = levels(4, (2, 2), symmetric=True, part="im")
    for program, against in ((toffolis, rotations), (toffolis, toffolis), (rotations, rotations)):
        result = verify_file(write(tmp_path, program, form), against)
        assert (result.ok, result.difference, result.sampled) == (True, None, ())
        assert result.toffoli == count(program).toffoli
        assert result.exhaustive == against.order


def test_wide_layers_are_checked_on_random_inputs(tmp_path):
    rotations = programs.rotation_level(large_program(10, 5, 1, 60), 10)
    toffolis = programs.toffoli_level(rotations)
    result = verify_file(write(tmp_path, toffolis, "structured"), rotations)
    assert result.ok
    assert "step" in result.sampled
    assert "make_state" in result.exhaustive
    work = toffolis.register("work")
    chain = [gate("and", 1, 2, work[0]), *(gate("and", work[i], i + 3, work[i + 1]) for i in range(17))]
    rare = [*chain, gate("z", work[17]), *reversed(chain)]  # one input in half a million
    broken = with_block(toffolis, "diagonal", [*toffolis.blocks["diagonal"], *rare])
    assert "Z and ZZ" in verify_file(write(tmp_path, broken, "xir"), rotations).difference


def test_other_gates_with_the_same_meaning_pass(tmp_path):
    rotations, toffolis = levels(steps=6)
    _, unshared = levels(steps=6, shared=False)
    main = toffolis.blocks["main"]
    loop = next(i for i, op in enumerate(main) if isinstance(op, Repeat))
    peeled = [*main[:loop], Call("step"), Repeat(2, ("step",)), *main[loop + 1 :]]
    padded = [*toffolis.blocks["step"], gate("h", 2), gate("h", 2), gate("cx", 1, 3), gate("cx", 1, 3)]
    for program in (
        unshared,
        with_block(toffolis, "main", peeled),
        with_block(toffolis, "step", padded),
        rotations,
    ):
        result = verify_file(write(tmp_path, program, "portable"), toffolis)
        assert (result.ok, result.toffoli) == (True, count(program).toffoli)
    assert count(unshared).toffoli > count(toffolis).toffoli


def test_rotations_in_another_order_pass_if_they_commute(tmp_path):
    rotations, _ = levels(4, (2, 2), symmetric=True, part="im")

    def with_rotations(lower, angles):
        layer = Givens(np.array(lower), np.array(angles), np.ones(4, dtype=np.int64))
        return with_block(rotations, "step", [layer, *rotations.blocks["step"]])

    path = write(tmp_path, with_rotations([0, 2, 1], [0.1, 0.2, 0.3]), "qir")
    assert verify_file(path, with_rotations([2, 0, 1], [0.2, 0.1, 0.3])).ok
    assert not verify_file(path, with_rotations([0, 1, 2], [0.1, 0.3, 0.2])).ok


@pytest.mark.parametrize("form", ["xir", "portable", "qir"])
@pytest.mark.parametrize(
    ("block", "kind", "field", "cause"),
    [
        ("step", Givens, "angles", "a rotation of qubits"),
        ("step", Diagonal, "linear", "the phase of qubits"),
        ("make_state", Multiplexor, "angles", "an amplitude"),
    ],
)
def test_a_lowering_that_is_one_unit_off_is_named(block, kind, field, cause, form, tmp_path):
    rotations, _ = levels(bits=24)
    ops = list(rotations.blocks[block])
    index = next(i for i, op in enumerate(ops) if isinstance(op, kind))
    angles = getattr(ops[index], field).copy()
    angles[0] += 2 * np.pi / 2**24
    ops[index] = replace(ops[index], **{field: angles})
    path = write(tmp_path, programs.toffoli_level(with_block(rotations, block, ops)), form)
    result = verify_file(path, rotations)
    assert not result.ok
    assert result.difference.startswith(f"block {block} differs, at line ")
    assert cause in result.difference


def test_a_long_loop_is_compared_as_a_loop(tmp_path):
    rotations, toffolis = levels()
    path = write(tmp_path, toffolis.with_steps(10**12), "qir")
    assert (
        verify_file(path, rotations.with_steps(10**12)).toffoli == count(toffolis.with_steps(10**12)).toffoli
    )
    assert (
        "a loop of 1000000000000 rounds in place of a loop of 999999999999"
        in verify_file(path, rotations.with_steps(10**12 - 1)).difference
    )


def test_long_steps_are_lifted_a_call_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(flatten, "LONG_BLOCK", 100)
    rotations, toffolis = levels()
    assert verify_file(write(tmp_path, toffolis, "qir"), rotations).ok
    assert verify_file(write(tmp_path, toffolis, "portable"), toffolis).ok
    shorter = with_block(toffolis, "step", toffolis.blocks["step"][1:])
    assert not verify_file(write(tmp_path, shorter, "qir"), rotations).ok


def test_long_steps_that_are_written_out_are_still_the_same_gates(tmp_path, monkeypatch):
    monkeypatch.setattr(flatten, "LONG_BLOCK", 100)
    _, toffolis = levels()
    step, expected = toffolis.blocks["step"], flatten.flatten(Listing.of(toffolis))
    for ops in (step, step[:-1], (*step, step[0]), step[::-1]):
        found = flatten.flatten(read(write(tmp_path, with_block(toffolis, "step", ops), "portable")))
        assert flatten.identical(found, expected) == flatten.identical(expected, found) == (ops is step)


@pytest.mark.parametrize("kind", ["undo", "swap"])
@pytest.mark.parametrize("orbitals", [3, 7])
def test_the_second_measurement_is_checked(kind, orbitals, tmp_path):
    naive = with_second_measurement(programs.hadamard_test(orbitals, (2, 1), 1, determinants=40), kind)
    rotations = programs.rotation_level(naive, 6, signed=False)
    toffolis = programs.toffoli_level(rotations)
    block = "undo_state" if kind == "undo" else "make_state_2"
    for program in (toffolis, rotations):
        result = verify_file(write(tmp_path, program, "structured"), rotations)
        assert result.ok
        assert (block in result.sampled) == (orbitals == 7)
    ops = toffolis.blocks[block]
    for index in np.random.default_rng(0).choice(
        [i for i, op in enumerate(ops) if getattr(op, "name", "") == "cx"], 4
    ):
        broken = with_block(toffolis, block, ops[:index] + ops[index + 1 :])
        assert not verify_file(write(tmp_path, broken, "xir"), rotations).ok
    main = toffolis.blocks["main"]
    for index in (-1, -2, -4):
        broken = with_block(toffolis, "main", main[:index] + main[index:][1:])
        assert not verify_file(write(tmp_path, broken, "portable"), rotations).ok


def test_a_reference_must_have_gates(tmp_path):
    with pytest.raises(InputError, match="fragment-level"):
        verify_file(write(tmp_path, levels()[1], "qir"), programs.hadamard_test(3, (2, 1)))


def test_a_program_of_another_size_differs(tmp_path):
    for form in ("xir", "portable"):
        assert not verify_file(write(tmp_path, levels(2, (1, 1))[1], form), levels()[0]).ok
        assert not verify_file(write(tmp_path, levels()[1], form), levels(2, (1, 1))[0]).ok


def test_the_verify_command(tmp_path):
    rotations, toffolis = levels()
    (against := tmp_path / "rotations.xir").write_text(to_xir(rotations))
    path = write(tmp_path, toffolis, "portable")
    status, out, _ = xascc("verify", path, "--against", against)
    assert status == 0
    assert f"{count(toffolis).toffoli:,} Toffolis\nchecked on every input: make_state, step, main\n" in out

    write(tmp_path, toffolis, "portable", lambda text: text.replace("[1:2]", "[1:3]"))
    status, out, err = xascc("verify", path, "--against", against, "--json")
    assert (status, json.loads(out)["ok"]) == (1, False)
    assert "block main differs, at line" in err
    assert json.loads(out)["toffoli"] == count(toffolis.with_steps(3)).toffoli

    write(tmp_path, toffolis, "portable", lambda text: text.replace("if (c[1]) { cz", "if (c[0]) { cz", 1))
    assert xascc("verify", path, "--against", against).status == 1
    write(tmp_path, toffolis, "portable", lambda text: text[: text.index("reset") + 3])
    status, out, err = xascc("verify", path, "--against", against)
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_the_simulate_command(tmp_path):
    rotations, toffolis = levels(part="re", seed=3)
    path, expected = write(tmp_path, toffolis, "qir"), reference.expectation(rotations)
    assert json.loads(xascc("simulate", path, "--json").out) == {
        "expectation": pytest.approx(expected, abs=1e-10)
    }
    assert f"{expected:+.8f}"[:-1] in xascc("simulate", path).out
    single = json.loads(xascc("simulate", path, "--json", "--precision", "single").out)
    assert single["expectation"] == pytest.approx(expected, abs=1e-4)
    runs = [
        json.loads(xascc("simulate", path, "--json", "--shots", 40_000, "--seed", s).out) for s in (1, 1, 2)
    ]
    assert runs[0] == runs[1] != runs[2]
    assert sum(runs[0]["counts"].values()) == 40_000
    assert abs(runs[0]["sampled"] - expected) < 4 * runs[0]["stderr"] < 0.021
    assert xascc("simulate", path, "--shots", 0).status == 2
    assert xascc("simulate", tmp_path / "missing.qasm").status == 2
