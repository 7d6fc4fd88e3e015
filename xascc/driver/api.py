"""`xascc run` and `xascc compile`, from Python."""

from os import PathLike
from pathlib import Path
from typing import Any

from xascc import files
from xascc.chem.system import System
from xascc.driver.job import JobSource, job_without_system, load_job
from xascc.driver.result import Result
from xascc.progress import shown

Folder = str | PathLike[str]


def run(
    job: JobSource | System, output: Folder | None = None, *, progress: bool = False, **changes: Any
) -> Result:
    """Compile the job, and simulate its circuits for the spectrum if that is affordable.

    `job` and `changes` are as for `load_job`, or `job` is a system from `from_pyscf`.
    With an `output` folder, the result is written there.
    """
    return _finish(job, output, progress, changes, spectrum=True)


def compile(
    job: JobSource | System, output: Folder | None = None, *, progress: bool = False, **changes: Any
) -> Result:
    """As `run`, but it simulates only to choose the parameters, and writes no spectrum."""
    return _finish(job, output, progress, changes, spectrum=False)


def _finish(
    source: JobSource | System, output: Folder | None, progress: bool, changes: dict[str, Any], spectrum: bool
) -> Result:
    job = job_without_system(**changes) if isinstance(source, System) else load_job(source, **changes)
    if output is not None:
        files.check_directory(Path(output))
    with shown(progress):
        result = Result(job, spectrum, source if isinstance(source, System) else None)
        if output is not None:
            result.write(output)
    return result
