"""`xascc estimate`: the paper's cost model."""

import json
from typing import Annotated

import typer

from xascc.resources.paper import Cost, PaperModel
from xascc.resources.published import published_row, savings

_PAPER = PaperModel()


def estimate(
    orbitals: Annotated[
        int, typer.Option(help="N, the spatial orbitals of the active space.")
    ] = _PAPER.orbitals,
    fragments: Annotated[int | None, typer.Option(help="L.  [default: N]")] = None,
    determinants: Annotated[int, typer.Option(help="D, in the initial state.")] = _PAPER.determinants,
    broadening_ha: Annotated[float, typer.Option(help="η, the half width.")] = _PAPER.broadening_ha,
    trotter_error_ha: Annotated[
        float, typer.Option(help="Y3, the Trotter error over Δ².")
    ] = _PAPER.trotter_error_ha,
    step: Annotated[float | None, typer.Option(help="Δ in 1/Ha.  [default: √(η/Y3)]")] = None,
    norm_ha: Annotated[float, typer.Option(help="‖H‖, which sets τ = π/(2‖H‖).")] = _PAPER.norm_ha,
    j_max: Annotated[int, typer.Option(help="The longest time is 2·j_max·τ.")] = _PAPER.j_max,
    shots: Annotated[int, typer.Option(help="S, for each axis and part.")] = _PAPER.shots,
    alpha: Annotated[float, typer.Option(help="Shots fall with time as exp(−αηt).")] = _PAPER.alpha,
    rotation_precision: Annotated[
        float, typer.Option(help="ε: a rotation costs ⌈log2(1/ε)⌉ Toffolis.")
    ] = _PAPER.rotation_precision,
    sweeps: Annotated[int, typer.Option(help="Passes through the fragments in a step.")] = _PAPER.sweeps,
    qubit_budget: Annotated[
        int, typer.Option(help="Logical qubits, memory and workspace.")
    ] = _PAPER.qubit_budget,
    clock_hz: Annotated[float, typer.Option(help="Logical cycles a second.")] = _PAPER.clock_hz,
    ras_hours: Annotated[float, typer.Option(help="Classical time for one state.")] = _PAPER.ras_hours,
    ras_orbitals: Annotated[
        int, typer.Option(help="The size at which it took that time.")
    ] = _PAPER.ras_orbitals,
    ras_states: Annotated[
        int, typer.Option(help="States that the classical spectrum needs.")
    ] = _PAPER.ras_states,
    show_savings: Annotated[bool, typer.Option("--savings", help="Add the paper's list of savings.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Estimate costs with the paper's model. Nothing is compiled."""
    model = PaperModel(
        orbitals=orbitals,
        fragments=fragments,
        determinants=determinants,
        broadening_ha=broadening_ha,
        trotter_error_ha=trotter_error_ha,
        step=step,
        norm_ha=norm_ha,
        j_max=j_max,
        shots=shots,
        alpha=alpha,
        rotation_precision=rotation_precision,
        sweeps=sweeps,
        qubit_budget=qubit_budget,
        clock_hz=clock_hz,
        ras_hours=ras_hours,
        ras_orbitals=ras_orbitals,
        ras_states=ras_states,
    )
    if as_json:
        print(json.dumps(_document(model, show_savings), indent=2))
    else:
        print("\n".join(_table(model) + (_savings_table() if show_savings else [])))


def _document(model: PaperModel, show_savings: bool) -> dict[str, object]:
    document = {"format_version": 1, "model": "paper", **model.summary()}
    if row := published_row(model):
        document["published"] = {
            "qubits": row.qubits,
            "toffoli": row.toffoli._asdict(),
            "active_volume": row.active_volume._asdict(),
        }
    if show_savings:
        document["savings"] = [saving._asdict() for saving in savings()]
    return document


def _table(model: PaperModel) -> list[str]:
    row, best = published_row(model), model.sampling
    lines = [
        f"The paper's cost model for {model.orbitals} orbitals. Its formulas, not a compiled circuit.",
        "",
        _line("Logical qubits", str(model.qubits)),
        _line("Toffolis a step", f"{model.step_toffoli:,}"),
        "",
        _line("", "longest circuit", "all shots"),
        _line("Trotter steps", *(f"{steps:.4g}" for steps in model.steps)),
        *_compared("Toffolis", model.toffoli, row.toffoli if row else None),
        *_compared("Active volume", model.active_volume, row.active_volume if row else None),
        *_compared("Logical cycles", model.cycles, None),
        _line("Run time", *map(_duration, model.seconds)),
        _line("Classical RAS", "", _duration(model.ras_seconds)),
        "",
        f"Cycles and run time are for {model.qubit_budget} logical qubits at {model.clock_hz / 1e6:g} MHz.",
    ]
    if not model.fits_budget:
        lines.append(f"That is too few: memory and workspace need {2 * model.qubits} together.")
    return [
        *lines,
        f"The best alpha is {best.alpha:.3f}: it saves x{best.against_alpha_one:.3f} against 1 "
        f"and x{best.against_uniform:.1f} against uniform shots.",
        f"The model charges {model.rotation_bits} Toffolis a rotation, whatever its angle. "
        "`xascc compile` counts real gates.",
    ]


def _compared(name: str, cost: Cost, published: Cost | None) -> list[str]:
    lines = [_line(name, *(f"{value:.2e}" for value in cost))]
    if published:
        lines += [
            _line("  as published", *(f"{value:.2e}" for value in published)),
            _line("  ratio", *(f"{ours / theirs:.3f}" for ours, theirs in zip(cost, published, strict=True))),
        ]
    return lines


def _savings_table() -> list[str]:
    lines = ["", f"{'Savings at 18 orbitals':<32}{'published':>10}{'formulas':>10}"]
    for saving in savings():
        formula = "" if saving.formula is None else f"x{saving.formula:.3g}"
        lines.append(f"{saving.name:<32}{f'x{saving.published:g}':>10}{formula:>10}  {saving.how}")
    return lines


def _line(name: str, *cells: str) -> str:
    return f"{name:<16}" + "".join(f"{cell:>17}" for cell in cells)


def _duration(seconds: float) -> str:
    for unit, size in (("years", 365.25 * 86400), ("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"
