"""Running the command line inside the test process."""

import contextlib
import io
import sys
from typing import NamedTuple
from unittest import mock

from xascc.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def xascc(*arguments):
    out, err, status = io.StringIO(), io.StringIO(), 0
    argv = ["xascc", *map(str, arguments)]
    with (
        mock.patch.object(sys, "argv", argv),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    return Outcome(status, out.getvalue(), err.getvalue())
