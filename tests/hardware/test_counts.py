"""Reading counts and manifests, and saying what is missing."""

import gzip
import json

import numpy as np
import pytest

import xascc
from tests import command
from xascc.spectrum.counts import Tally, add_file
from xascc.spectrum.manifest import Axis, Entry, Manifest, read_manifest
from xascc.spectrum.plan import Plan

A, B, C, D = NAMES = [f"z00{index}_{part}_0123abcd" for index in (1, 2) for part in ("re", "im")]


@pytest.fixture
def plan(tmp_path):
    """Two times. The second undoes the preparation of two qubits, and so has three outputs."""
    axis = Axis.of(Plan(2.0, 0.1, 0.5, 1.5, np.array([10, 4]), np.array([0, 0.3])), -1.0)
    circuits = [
        Entry(
            name=name,
            axis="z",
            index=1 + i // 2,
            time=2.0 + i // 2 * 2,
            part=name[5:7],
            shots=axis.shots[i // 2],
            second=("off", "undo")[i // 2],
            outputs=["test[0]", "system[0]", "system[1]"][: 1 + i // 2 * 2],
            qubits=3,
            toffoli=0,
            files={},
        )
        for i, name in enumerate(NAMES)
    ]
    manifest = Manifest(
        xascc_version="0",
        plan="0123abcd",
        title="=$x$ <b>",
        level="toffoli",
        dialect="portable",
        ground_energy_ha=-1.5,
        axes={"z": axis},
        energies_ha=np.linspace(0, 1, 21).tolist(),
        circuits=circuits,
    )
    (tmp_path / "manifest.json").write_text(manifest.text())
    return tmp_path


def read(plan, name, data, order=None):
    (plan / name).write_bytes(data.encode() if isinstance(data, str) else data)
    tally = Tally(read_manifest(plan), order)
    add_file(tally, plan / name)
    return tally


def shot(bits, labels=("c0", "c1", "c2"), code=0, metadata=f"METADATA\tcircuit\t{D}\n"):
    results = "".join(f"OUTPUT\tRESULT\t{bit}\t{label}\n" for bit, label in zip(bits, labels, strict=False))
    return f"START\n{metadata}OUTPUT\tARRAY\t3\tc\n{results}END\t{code}\n"


def result(name, **data):
    return {"results": [{"success": True, "header": {"name": name}, "data": data}]}


# Circuit D gave c = (1, 0, 0) twice and (0, 0, 1) once. Where there is a scratch bit, it was 1 once.
TABLE = f"circuit,outcome,count\n{D},0001,1\n{D},1001,1\n{D},0100,1\n"
ARRAY = "START\nOUTPUT RESULT_ARRAY {} c\nEND 0\n"
FORMS = {
    "by name": ("a.json", json.dumps({D: {"001": 2, "100": 1}}), None),
    "scratch": ("a.json", json.dumps({D: {"0001": 1, "1001": 1, "0100": 1}}), None),
    "registers": ("a.json", json.dumps({f"circuits/{D}.qasm": {"0 001": 2.0, "1 100": "1"}}), None),
    "other order": ("a.json", json.dumps({D: ["1001", "1000", "0010"]}), "c0-first"),
    "by file": (f"job7-{D}.json", '{"001": 2, "100": 1}', None),
    "result": ("a.json", json.dumps(result(D, counts={"0x1": 1, "0x9": 1, "0x4": 1})), "c0-first"),
    "unnamed result": (f"{D}.json", json.dumps(result("circuit-9", memory=["0x1", "0x4", "0x9"])), None),
    "records": ("a.txt", "HEADER\tschema_id\tlabeled\n" + 2 * shot("100") + shot("001"), None),
    "shuffled": ("a.txt", 2 * shot("001", ("c2", "c1", "c0")) + shot("001") + shot("1", code=3), None),
    "ordered": (f"{D}.out", "".join(shot(s, [""] * 3, metadata="") for s in ("100", "100", "001")), None),
    "arrays": (f"{D}.out", 2 * ARRAY.format("100") + ARRAY.format("001"), None),
    "table": ("a.csv", TABLE, "c0-last"),
    "utf-16 tabs": ("a.csv", TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"), "c0-last"),
    "gzip": ("a.csv.gz", gzip.compress(TABLE.encode()), "c0-last"),
    "spreadsheet": (
        "a.csv",
        f"\ufeffRun 7;;\n;;\nCounts;Bit string;Circuit\n2,00;1;{D.upper()}\n1;1100;{D}\n;;\nTotal;;3\n",
        "c0-last",
    ),
    "as text": ("a.csv", f'name,bits,shots\n{D},="100",2\n{D},\'001,1\n', "c0-first"),
    "a row a shot": (f"{D}.csv", "outcome\n0x1\n0x1\n0x4\n", None),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_tally(plan, form):
    expected = np.zeros((2, 2, 2, 2), dtype=int)
    expected[1, 1] = [[0, 1], [2, 0]]
    tally = read(plan, *FORMS[form])
    assert tally.axes["z"].tolist() == expected.tolist()
    assert tally.failed == (form == "shuffled")


@pytest.mark.parametrize("cell", ["1234", "1.234", '"1,234"', "1 234", "1'234", "1234.0", "1.234e3"])
def test_counts_as_spreadsheets_write_them(plan, cell):
    assert read(plan, "a.csv", f"circuit,outcome,count\n{A},0,{cell}").shots == {A: 1234}


@pytest.mark.parametrize(
    ("data", "order", "cause"),
    [
        (TABLE, None, "line 2: nothing says which end"),
        (TABLE.replace("0001", "1"), "c0-first", "line 2: the outcome '1' has 1 bits"),
        (TABLE.replace("0100", "100"), "c0-first", "line 4: .* leading zeros"),
        (TABLE.replace("1001", "1E+15"), "c0-last", "line 3: .* a spreadsheet has rounded"),
        (TABLE.replace("1001", "11001"), "c0-last", "line 3: .* has 5 bits"),
        (TABLE.replace(",1\n", ",1.000\n"), "c0-last", "ambiguous"),
        (TABLE.replace(",1\n", ",1,200\n"), "c0-last", "line 2: the row has 4 cells"),
        (TABLE.replace(",1\n", ",0.5\n"), "c0-last", "not a whole number"),
        (TABLE.replace("count", "weight"), "c0-last", "under a header such as"),
        (TABLE.replace("count", "probability,shots"), "c0-last", "has probabilities"),
        (TABLE.replace("z002", "z003"), "c0-last", "has no circuit z003"),
        (TABLE.replace("0123", "9999"), "c0-last", "another plan"),
        ('{"0": 1}', None, "name the file after its circuit"),
        ('[{"0": 1}, {"1": 1}]', None, "which circuit gave each"),
        (f'{{"{A}": {{"0": 1}}, "{A}": {{"1": 1}}}}', None, "appears twice"),
        (f'{{"{A}": {{"0": -1}}}}', None, "at least 0"),
        (f'{{"{A}": {{"0": 1e300}}}}', None, "at most"),
        (f'{{"{A}": {{"0": NaN}}}}', None, "not a whole number"),
        (f'{{"{A}": {{"0x4": 1}}}}', None, "has 3 bits"),
        (f'{{"{D}": {{"1": 1}}}}', None, "has 1 bits"),
        (f'{{"{A}":\n{{"0": 1', None, "line 2: not valid JSON"),
        pytest.param("[" * 100_000, None, "nest too deeply", id="deep"),
        (json.dumps(result("circuit-9", counts={"0x0": 1})), None, "set circuit.name"),
        (shot("100")[:-6], None, "line 6: the file is cut short"),
        (shot("10"), None, "line 6: the shot has 2 results"),
        (shot("100", ("c0", "c1", "c1")), None, "no result labelled c2"),
        (shot("120"), None, "line 5: expected a RESULT of 0 or 1"),
        ("START\n" + shot("100"), None, "line 2: a shot starts before"),
        ("", None, "empty"),
    ],
)
def test_bad_counts_are_refused_with_their_cause(plan, data, order, cause):
    with pytest.raises(xascc.InputError, match=cause):
        read(plan, "counts.txt", data, order)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda m: m.update(format_version=2), "this xascc reads 1"),
        (lambda m: m.pop("format"), "not a manifest"),
        (lambda m: m["circuits"].pop(), "no circuit is listed for axis z, index 2, part im"),
        (lambda m: m["circuits"][0].update(index=9), "disagrees with its axis"),
        (lambda m: m["axes"]["z"]["mix"].pop(), "values of mix"),
        (lambda m: m["axes"]["z"].update(interval="2"), r"axes\.z\.interval"),
        (lambda m: m["circuits"][0]["files"].update(qir={"file": "../a.ll", "bits": 1}), "pattern"),
    ],
)
def test_a_damaged_manifest_is_refused(plan, change, cause):
    fields = json.loads((plan / "manifest.json").read_text())
    change(fields)
    (plan / "manifest.json").write_text(json.dumps(fields))
    with pytest.raises(xascc.InputError, match=cause):
        read_manifest(plan)


WHOLE = {A: {"0": 9, "1": 1}, B: {"1": 10}, C: {"000": 3, "011": 1}, D: {"001": 4}}


def test_partial_counts_say_so_everywhere(plan):
    (plan / "some.json").write_text(json.dumps({A: WHOLE[A], C: WHOLE[C], D: {"001": 3}}))
    outcome = command.xascc("reconstruct", plan, plan / "some.json", "-o", plan / "out")
    assert outcome.status == 0
    for words in ("PARTIAL", f"Missing: {B}\n", f"{D} (3 of 4)"):
        assert words in outcome.out
    report = json.loads((plan / "out" / "reconstruction.json").read_text())
    assert (report["partial"], report["missing"]) == (True, [B])
    assert np.genfromtxt(plan / "out" / "spectrum.csv", delimiter=",", names=True)["partial"].all()


def test_the_bound_is_what_a_missing_circuit_could_add(plan):
    whole = xascc.reconstruct(plan, WHOLE)
    assert not whole.partial
    assert not whole.spectrum["missing_bound"].any()
    # B always gave 1, which is as far from adding nothing as a circuit can be.
    first = xascc.reconstruct(plan, {A: WHOLE[A], B: WHOLE[B]}).spectrum
    less = xascc.reconstruct(plan, {A: WHOLE[A]}).spectrum
    gap = abs(first["intensity"] - less["intensity"])
    assert gap.max() > 1
    assert less["missing_bound"] - first["missing_bound"] == pytest.approx(gap)


def test_batches_add_up_and_a_file_counts_once(plan):
    (folder := plan / "counts").mkdir()
    for name in ("monday.json", "tuesday.json"):
        (folder / name).write_text(json.dumps(WHOLE))
    report = xascc.reconstruct(plan, [folder, folder / "monday.json"]).report
    assert report["shots"] == {"planned": 28, "found": 56, "failed": 0}


def test_no_shots_is_bad_input(plan):
    (plan / "none.json").write_text(json.dumps({A: {}}))
    outcome = command.xascc("reconstruct", plan, plan / "none.json", "-o", plan / "out")
    assert (outcome.status, outcome.err) == (2, "xascc: the counts hold no shots\n")
