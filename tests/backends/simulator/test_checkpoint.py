"""Runs that are ended and resumed."""

import os
import signal as signals
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.backends.simulator import plain
from xascc.backends.simulator import signal
from xascc.backends.simulator.engine import Engine
from xascc.ir.parser import parse
from xascc.ir.printer import to_xir
from xascc.support.errors import InputError

# Two sectors and two branches.
PROGRAM = plain.random_program(
    plain.random_state(6, (3, 0)), steps=("bc", "sb"), after="bs", count=2, groups=[[0], range(1, 6)]
)
PROGRAMS = {
    "general": PROGRAM,
    "coupled blocks": plain.k_edge_program(plain.hole_state(5, (3, 2)), count=1),
    "mirrored block": plain.k_edge_program(
        plain.hole_state(5, (3, 3), mirror=1), control="controlled", count=1
    ),
}

CHILD = """
import itertools, os, signal as signals, sys
from pathlib import Path
import numpy as np
from xascc.backends.simulator import checkpoint, signal
from xascc.ir.parser import parse

folder = Path(sys.argv[1])
if sys.argv[2] == "die":  # in the middle of writing the tenth checkpoint
    checkpoint.INTERVAL_SECONDS = checkpoint.PAUSE_PER_WRITE = 0
    writes = itertools.count(1)
    os.fsync = lambda _: next(writes) == 10 and os.kill(os.getpid(), signals.SIGKILL)
program = parse((folder / "program.xir").read_text())
np.save(folder / "overlaps.npy", signal(program, checkpoint=folder / "run" / "state").overlaps)
"""


def watch_sweeps(monkeypatch, interrupt_at=None):
    """The sweeps made so far, in a list. Ctrl-C is pressed during one of them."""
    made, apply = [], Engine.apply

    def watched(self, state, sweep):
        if len(made) == interrupt_at:
            signals.raise_signal(signals.SIGINT)
        made.append(apply(self, state, sweep))

    monkeypatch.setattr(Engine, "apply", watched)
    return made


@pytest.fixture(autouse=True)
def _ctrl_c_raises():
    """A shell starts background jobs with Ctrl-C ignored."""
    previous = signals.signal(signals.SIGINT, signals.default_int_handler)
    yield
    signals.signal(signals.SIGINT, previous)


@pytest.fixture
def saved(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        watch_sweeps(patch, 5)
        with pytest.raises(KeyboardInterrupt):
            signal(PROGRAM, checkpoint=tmp_path / "state")
    return tmp_path / "state"


@pytest.mark.parametrize("options", [{}, {"precision": "single", "returns": True}])
@pytest.mark.parametrize("name", PROGRAMS)
def test_ctrl_c_anywhere_resumes_to_the_same_bits(tmp_path, monkeypatch, name, options):
    path, program = tmp_path / "state", PROGRAMS[name]
    with monkeypatch.context() as patch:
        sweeps = watch_sweeps(patch)
        expected = signal(program, **options)
    for moment in range(0, len(sweeps), 3):
        with monkeypatch.context() as patch:
            watch_sweeps(patch, moment)
            with pytest.raises(KeyboardInterrupt):
                signal(program, checkpoint=path, **options)
        assert signals.getsignal(signals.SIGINT) is signals.default_int_handler
        assert path.exists()
        with monkeypatch.context() as patch:
            rest = watch_sweeps(patch)
            result = signal(program, checkpoint=path, **options)
        assert len(rest) <= len(sweeps) - moment + 4  # the bras of the returns are made again
        np.testing.assert_array_equal(result.overlaps, expected.overlaps)
        np.testing.assert_array_equal(result.returns, expected.returns)
        assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("interrupt_at", [None, 0, 8])
def test_version_1_resumes_between_the_sweeps_of_two_blocks(tmp_path, monkeypatch, interrupt_at):
    """The file stops in step 1 of 2, where one block has had half a basis change."""
    stored, path = Path(__file__).with_name("hole-version-1.checkpoint"), tmp_path / "state"
    program = parse(stored.with_suffix(".xir").read_text())
    path.write_bytes(stored.read_bytes())
    if interrupt_at is not None:
        with monkeypatch.context() as patch:
            watch_sweeps(patch, interrupt_at)
            with pytest.raises(KeyboardInterrupt):
                signal(program, checkpoint=path)
        assert path.read_bytes().startswith(b"xascc checkpoint %d" % (2 if interrupt_at else 1))
    overlaps = signal(program, checkpoint=path).overlaps
    np.testing.assert_allclose(overlaps, plain.signal(program)[:, 0], atol=1e-12)


def test_a_killed_run_resumes_on_another_processor(tmp_path):
    (tmp_path / "program.xir").write_text(to_xir(PROGRAM))
    command = [sys.executable, "-c", CHILD, str(tmp_path)]
    assert subprocess.run([*command, "die"]).returncode == -signals.SIGKILL
    assert len(list((tmp_path / "run").iterdir())) == 2  # the ninth, and the start of the tenth
    subprocess.run([*command, "finish"], env={**os.environ, "NUMBA_CPU_NAME": "generic"}, check=True)
    np.testing.assert_allclose(np.load(tmp_path / "overlaps.npy"), plain.signal(PROGRAM)[:, 0], atol=1e-12)
    assert not list((tmp_path / "run").iterdir())


@pytest.mark.parametrize(
    ("program", "options"),
    [(PROGRAM.with_steps(3), {}), (PROGRAM, {"precision": "single"}), (PROGRAM, {"returns": True})],
)
def test_another_job_is_refused_and_the_file_kept(saved, program, options):
    before = saved.read_bytes()
    with pytest.raises(InputError, match="from another program"):
        signal(program, checkpoint=saved, **options)
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data[:-9], "damaged"),
        (lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:], "damaged"),
        (lambda data: data.replace(b"checkpoint 2", b"checkpoint 3"), "format version 3"),
        (lambda data: b"my notes", "not a checkpoint"),
    ],
)
def test_other_files_are_refused(saved, change, message):
    saved.write_bytes(change(saved.read_bytes()))
    with pytest.raises(InputError, match=message):
        signal(PROGRAM, checkpoint=saved)


def test_paths_that_cannot_hold_a_checkpoint(saved):
    with pytest.raises(InputError, match="cannot be read"):
        signal(PROGRAM, checkpoint=saved.parent)
    with pytest.raises(InputError, match="not a directory"):
        signal(PROGRAM, checkpoint=saved / "state")
