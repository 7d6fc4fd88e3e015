"""A compiled job, as its user holds it."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from xascc.backends.formats import DEFAULT_FORMATS
from xascc.backends.packaging import Packaging
from xascc.frontend.factorize.exchange import FactorizedHamiltonian
from xascc.frontend.hadamard_test import Part
from xascc.ir.counts import count
from xascc.ir.depth import t_depth, toffoli_depth
from xascc.measurement.presentation import Presentation
from xascc.output.circuit_files import write_circuit
from xascc.output.internals import factorization_of, write_dumps
from xascc.output.logical_errors import prediction
from xascc.output.page.render import page
from xascc.output.plan_files import write_plan
from xascc.output.plots import plot_savings, plot_spectrum
from xascc.output.stale_files import replacing
from xascc.output.tables import spectrum_csv
from xascc.passes.pipeline import pass_rows, run_passes
from xascc.support.arrays import Floats
from xascc.support.clock import Clock
from xascc.support.garbage import rare_collections
from xascc.support.progress import task
from xascc.tuning.circuits import Circuit, Circuits, check_choice
from xascc.tuning.sites import CompiledSite, site_of

Level = Literal["rotation", "toffoli", "clifford-t"]


class Result:
    """A compiled job: every circuit of its plan, what they cost, and the spectrum that they give."""

    def __init__(
        self,
        sites: Sequence[CompiledSite],
        spectrum: dict[str, Floats] | None,
        presentation: Presentation,
        summary: dict[str, Any],
        clock: Clock,
        wanted_spectrum: bool,
    ) -> None:
        self._sites, self._presentation = sites, presentation
        self._spectrum = spectrum and spectrum | prediction(sites, "toffoli")[1]
        self._summary, self._clock, self._wanted_spectrum = summary, clock, wanted_spectrum

    def __repr__(self) -> str:
        toffoli, error = self._summary["toffoli"], self._summary["error"]
        return (
            f"<Result: {self._summary['qubits']} qubits, {toffoli['longest']:.3g} Toffolis in the longest "
            f"circuit, {toffoli['total']:.3g} in all, {error['method']} error {error['value']:.3f}>"
        )

    def _repr_html_(self) -> str:
        return page(self.report, self._spectrum, self.circuit().program, notebook=True)

    @property
    def spectrum(self) -> dict[str, Floats] | None:
        """The columns of spectrum.csv, or None if the job was not simulated."""
        return self._spectrum

    @cached_property
    def report(self) -> dict[str, Any]:
        """What report.json holds, for the longest circuit."""
        return self._report(*self._locate(None, None), "re", "toffoli")

    def circuit(
        self, axis: str | None = None, time: float | None = None, part: Part = "re", level: Level = "toffoli"
    ) -> Circuit:
        """The circuit at the grid time nearest to `time`, in 1/Ha. By default it is the longest.

        In a job with several sites, the axis "c1_x" is x of site C1, and "x" is that of the costliest site.
        """
        return _circuit(*self._locate(axis, time), part, level)

    def circuits(self, level: Level = "toffoli") -> list[Circuit]:
        """Every circuit of the plan, site after site. They share their blocks, so the list is small."""
        return [
            _circuit(site, axis, index + 1, part, level)
            for site in self._sites
            for axis in site.circuits.plans
            for index in range(site.circuits.design.points)
            for part in ("re", "im")
        ]

    def factorization(self, axis: str | None = None) -> FactorizedHamiltonian:
        """The Hamiltonian that an axis's circuits evolve under, before their angles' last rounding.

        It is in the system's orbitals, and stands for the system's Hamiltonian only on states with its
        number of electrons and, for an edge, one core hole. By default the axis is the longest circuit's.
        """
        site, axis = site_of(self._sites, axis)
        return factorization_of(site.circuits, axis)

    @rare_collections()
    def write(
        self,
        output: str | PathLike[str],
        *,
        axis: str | None = None,
        time: float | None = None,
        part: Part = "re",
        level: Level = "toffoli",
        emit: Sequence[str] = DEFAULT_FORMATS,
        dialect: str | None = None,
        all: bool = False,
        standalone: bool = False,
        dump_after: str | Sequence[str] = (),
        target: str | None = None,
        profile: str | None = None,
    ) -> dict[str, Any]:
        """Write one circuit, verified, with the report and any spectrum. Return the report as written.

        `emit` names the formats, such as "qasm3" and "qir". No file appears unless all of them do,
        and those of an earlier report in the folder then leave.
        `all` adds every circuit of the plan and their manifest. They share code unless `standalone`.
        `dump_after` names passes, or is "all": the IR after each goes to after-PASS.xir.
        The `dialect` is by default "structured" for circuits that share code, and otherwise "portable".
        `profile` is QIR's. A `target`, such as "quantinuum", chooses all these as that stack needs them.
        """
        check_choice(part, level)
        packaging = Packaging.of(emit, level, dialect, profile, target, all, standalone)
        packaging = packaging.for_circuits(self._circuits.context.job.compile.feed_forward)
        site, axis, index = self._locate(axis, time)
        report = self._report(site, axis, index, part, level)
        circuit, above = (_circuit(site, axis, index, part, each) for each in (level, "rotation"))
        shown = self._spectrum and self._spectrum | prediction(self._sites, level)[1]
        spectrum = shown if self._wanted_spectrum else None
        with replacing(Path(output), spectrum=spectrum is not None, plan=all) as stage:
            report |= write_circuit(stage, circuit, above.program, packaging, self._clock)
            write_dumps(stage, site.circuits, axis, index, part, level, dump_after)
            if all:
                report["plan"] = write_plan(stage, self._sites, self._presentation, packaging, self._clock)
            if spectrum is not None:
                (stage / "spectrum.csv").write_text(spectrum_csv(spectrum), encoding="utf-8")
                plot_spectrum(spectrum, report).savefig(stage / "spectrum.png")
            plot_savings(report["savings"], report["title"]).savefig(stage / "savings.png")
            report["seconds"] = dict(self._clock.seconds)
            (stage / "report.html").write_text(page(report, shown, circuit.program), encoding="utf-8")
            report["files"] = sorted([*(path.name for path in stage.iterdir()), "report.json"])
            (stage / "report.json").write_text(json.dumps(report, indent=1, allow_nan=False) + "\n")
        return report

    @property
    def _circuits(self) -> Circuits:
        """Those of the site with the longest one."""
        return site_of(self._sites, None)[0].circuits

    def _locate(self, axis: str | None, time: float | None) -> tuple[CompiledSite, str, int]:
        site, axis = site_of(self._sites, axis)
        return site, *site.circuits.locate(axis, time)

    def _report(self, site: CompiledSite, axis: str, index: int, part: Part, level: Level) -> dict[str, Any]:
        circuits, design, method = site.circuits, site.circuits.design, site.circuits.context.method
        circuit = circuits.circuit(axis, index, part, level)
        naive = design.evolution.program(
            axis, design.determinants, index * design.stride, part, circuits.second(axis, index)
        )
        # The lowering prices the rows above it, even where it is not shown.
        passes = [*method.passes(design.evolution.truncate), *(circuits.passes(level) or [circuits.lowering])]
        with self._clock.timing("passes"), task("Counting after each pass"):
            rows = pass_rows(run_passes(naive, passes, "frontend"))
            counts = asdict(count(circuit.program)) | {"toffoli_depth": toffoli_depth(circuit.program)}
            if counts["t_count"]:
                counts["t_depth"] = t_depth(circuit.program)
        described = {
            name: getattr(circuit, name) for name in ("axis", "part", "time", "reference_energy_ha", "shots")
        }
        if site.absorber.name:
            described["site"] = site.absorber.name
        return self._summary | {
            **prediction(self._sites, level)[0],
            "circuit": {**described, "level": level, "steps": index * design.stride, **counts},
            "passes": rows[:-1] if level == "rotation" else rows,
            "seconds": dict(self._clock.seconds),
        }


def _circuit(site: CompiledSite, axis: str, index: int, part: Part, level: Level) -> Circuit:
    return replace(site.circuits.circuit(axis, index, part, level), site=site.absorber.name)
