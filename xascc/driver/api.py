"""`xascc run` and `xascc compile`, from Python."""

from os import PathLike
from pathlib import Path
from typing import Any

from xascc import files
from xascc.driver.job import JobSource, load_job
from xascc.driver.result import Result
from xascc.progress import shown

Folder = str | PathLike[str]


def run(job: JobSource, output: Folder | None = None, *, progress: bool = False, **changes: Any) -> Result:
    """Compile the job, and simulate its circuits for the spectrum if that is affordable.

    `job` and `changes` are as for `load_job`. With an `output` folder, the result is written there.
    """
    return _finish(job, output, progress, changes, spectrum=True)


def compile(
    job: JobSource, output: Folder | None = None, *, progress: bool = False, **changes: Any
) -> Result:
    """As `run`, but it simulates only to choose the parameters, and writes no spectrum."""
    return _finish(job, output, progress, changes, spectrum=False)


def _finish(
    source: JobSource, output: Folder | None, progress: bool, changes: dict[str, Any], spectrum: bool
) -> Result:
    job = load_job(source, **changes)
    if output is not None:
        files.check_directory(Path(output))
    with shown(progress):
        result = Result(job, spectrum)
        if output is not None:
            result.write(output)
    return result
