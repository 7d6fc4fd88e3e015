"""`xascc run` and `xascc compile` from end to end. Each comment names the folders of its step."""

from os import PathLike
from pathlib import Path
from typing import Any

from xascc.chem.system import System
from xascc.job.absorbers import absorber_of
from xascc.job.chemistry import sites_of
from xascc.job.load import JobSource, job_without_system, load_job
from xascc.job.schema import Job
from xascc.output.peaks import with_peaks
from xascc.output.presentation import measured_of, presentation_of
from xascc.output.report import summarize
from xascc.output.result import Result
from xascc.output.spectrum import simulated_spectrum
from xascc.support import files
from xascc.support.clock import Clock
from xascc.support.garbage import rare_collections
from xascc.support.progress import shown, task
from xascc.support.threads import serial_blas
from xascc.tuning.sites import compile_sites, is_simulated

Folder = str | PathLike[str]


@rare_collections()
def build(job: Job, spectrum: bool, systems: list[System] | None = None) -> Result:
    """The whole run. With `spectrum` the circuits are simulated, if that is affordable."""
    clock, measured = Clock(), measured_of(job.spectrum)
    with clock.timing("chemistry"):
        # inputs, chem: the user's files become an active space for each site, with its initial states.
        systems = systems or sites_of(job.system, thermal=job.spectrum.temperature_k is not None)
        absorbers = [absorber_of(system, job) for system in systems]
    with serial_blas():
        # tuning: each design that it tries goes through frontend and passes, and the cheapest is kept.
        sites = compile_sites(job, absorbers, clock, spectrum)
        # backends, measurement: the simulated signals become a spectrum, with and without shot noise.
        presentation = presentation_of(sites, measured)
        with clock.timing("simulate"):
            columns = simulated_spectrum(sites, presentation) if is_simulated(sites) else None
        # output: the report. `Result.write` then emits the files, and verify proves them.
        with clock.timing("reference"):
            presentation = with_peaks(presentation, sites, columns)
        with clock.timing("passes"), task("Pricing the savings"):
            summary = summarize(sites, columns, presentation, spectrum)
    return Result(sites, columns, presentation, summary, clock, spectrum)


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
        result = build(job, spectrum, [source] if isinstance(source, System) else None)
        if output is not None:
            result.write(output)
    return result
