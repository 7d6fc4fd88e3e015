"""The command line: thin commands, which import what they need only when they run."""

import io
import sys

import typer

from xascc._version import __version__
from xascc.cli.cluster import cluster
from xascc.cli.compare import compare
from xascc.cli.compile import compile_job, run
from xascc.cli.estimate import estimate
from xascc.cli.fingerprint import fingerprint
from xascc.cli.init import init
from xascc.cli.inspect import inspect
from xascc.cli.opt import opt
from xascc.cli.reconstruct import reconstruct
from xascc.cli.resources import resources
from xascc.cli.simulate import simulate
from xascc.cli.sweep import sweep
from xascc.cli.verify import verify
from xascc.support.errors import InputError, XasccError
from xascc.support.garbage import rare_collections

app = typer.Typer(
    help="Compile a molecule into the fault-tolerant circuits that measure its X-ray absorption spectrum.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _version(asked: bool) -> None:
    if asked:
        print(f"xascc {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_version, help="Print the version."),
) -> None:
    pass


app.command("run")(run)
app.command("compile")(compile_job)
app.command("inspect")(inspect)
app.command("reconstruct")(reconstruct)
app.command("init")(init)
app.command("sweep")(sweep)
app.command("opt")(opt)
app.command("compare")(compare)
app.command("simulate")(simulate)
app.command("verify")(verify)
app.command("estimate")(estimate)
app.command("resources")(resources)
app.command("cluster")(cluster)
app.command("fingerprint")(fingerprint)


def main() -> None:
    """Exit with 0 when done, 2 on bad input and 1 on any other failure."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with rare_collections():
            app(prog_name="xascc")
    except XasccError as error:
        print(f"xascc: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        sys.exit("xascc: this machine ran out of memory")
