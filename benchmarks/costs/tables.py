"""The docs' tables, from the measured runs. A page holds one between `<!-- NAME -->` and `<!-- end -->`."""

import math
import re
import statistics

SYSTEMS = {
    "water": "Water",
    "n2": "N₂",
    "li4mn2o-11": "Li₄Mn₂O",
    "li4mn2o-14": "Li₄Mn₂O",
    "li4mn2o-18": "Li₄Mn₂O",
    "acetone": "Acetone",
}
CHEAP, SEEDS = ("water", "n2", "li4mn2o-11"), (1, 2, 3, 4)
DETAILED = "li4mn2o-18"
PAGES = ("README.md", "docs/costs.md")
NOT_RUN = "not run"


def scientific(value):
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def table(headings, rows):
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def with_error(run):
    if run is None:
        return NOT_RUN
    error = f"{run['simulated']:.3f} simulated" if run["simulated"] else f"{run['estimated']:.3f} *estimated*"
    against = " against finer circuits" * ("reference" in run)
    return f"{scientific(run['longest'])} ({error}{against})"


def ratio(theirs, ours, key="longest"):
    return NOT_RUN if theirs is None else f"{float(f'{theirs[key] / ours[key]:.2g}'):,.0f}"


def measured(runs):
    """Each system that has been run, with its default run and the paper preset's."""
    for name in SYSTEMS:
        if f"default/{name}" in runs:
            yield name, runs[f"default/{name}"], runs.get(f"paper/{name}", {})


def headline(runs):
    rows = []
    for name, ours, preset in measured(runs):
        held = preset.get("held")
        gain = "" if held is None or held["estimated"] > preset["target"] else ratio(held, ours)
        published = scientific(ours["published"][0]) if ours["published"] else "none"
        rows.append([SYSTEMS[name], ours["orbitals"], with_error(ours), with_error(held), gain, published])
    rows += [
        [label, "", NOT_RUN, NOT_RUN, "", ""]
        for name, label in SYSTEMS.items()
        if f"default/{name}" not in runs
    ]
    return table(
        ["System", "Orbitals", "xascc (error)", "Our `paper` preset (error)", "Ratio", "Published"], rows
    )


def designs(runs):
    headings = [
        "Job",
        "Electrons",
        "Window (eV)",
        "η (eV)",
        "Qubits",
        "Fragments",
        "Step",
        "Time",
        "Determinants",
    ]
    rows = [
        [
            f"`{name}`",
            run["electrons"],
            "{:g} to {:g}".format(*run["window_ev"]),
            f"{run['broadening_ev']:.3g}",
            run["qubits"],
            run["fragments"],
            f"{run['step']:.2f}",
            f"{run['max_time']:.0f}",
            f"{run['determinants']:,}",
            f"{run['estimated']:.3f}",
        ]
        for name, run, _ in measured(runs)
    ]
    return table([*headings, "Estimated error"], rows)


def presets(runs):
    rows = []
    for name, ours, preset in measured(runs):
        rules, held, matched = map(preset.get, ("rules", "held", "matched"))
        changed = held and f"{held['max_time']:.0f} for {rules['max_time']:.0f}"
        rank = held and f"{held['fragments']} for {rules['fragments']}"
        equal = f"{with_error(matched)}, ratio {ratio(matched, ours)}" if matched else "not simulated"
        estimate = held and f"{held['estimated']:.3f}"
        rows.append(
            [f"`{name}`", with_error(rules), *(each or NOT_RUN for each in (changed, rank, estimate)), equal]
        )
    headings = ["Job", "By the paper's rules", "Held: time", "Held: fragments", "Held: estimated error"]
    return table([*headings, "Stopped at our simulated error"], rows)


def totals(runs):
    rows = []
    for name, ours, preset in measured(runs):
        held = preset.get("held")
        theirs = [scientific(held["total"]), ratio(held, ours, "total")] if held else [NOT_RUN, ""]
        published = scientific(ours["published"][1]) if ours["published"] else "none"
        rows.append([f"`{name}`", scientific(ours["total"]), *theirs, published])
    return table(["Job", "xascc", "Our `paper` preset, held", "Ratio", "Published"], rows)


def waterfall(runs):
    steps = runs[f"default/{DETAILED}"]["waterfall"]
    rows = [[name, kind, scientific(longest), scientific(total)] for kind, name, longest, total in steps]
    return table(["Change", "Kind", "Longest circuit", "All shots"], rows)


def preparation(runs):
    run = runs[f"default/{DETAILED}"]
    return (
        f"The initial state takes {run['preparation']:,} Toffolis for {run['determinants']:,} determinants, "
        "where the paper's sum of Slaters takes 275,000 for 10,000."
    )


def qubits(runs):
    used, toffolis = zip(*runs[f"default/{DETAILED}"]["by_qubits"], strict=True)
    return table(["Qubits", *used], [["Toffolis", *map(scientific, toffolis)]])


def seeded(runs, name):
    """The system's runs by seed."""
    keys = {0: f"default/{name}"} | {seed: f"seed{seed}/{name}" for seed in SEEDS}
    return {seed: runs[key] for seed, key in keys.items() if key in runs}


def scatter(runs):
    """The standard deviation of the log of a cost over seeds, pooled over the cheap systems."""
    logs = [[math.log(run["longest"]) for run in seeded(runs, name).values()] for name in CHEAP]
    logs = [each for each in logs if len(each) > 1]
    return math.sqrt(statistics.fmean(map(statistics.variance, logs), [len(each) - 1 for each in logs]))


def allowed_growth(runs, seeds):
    """2.5 standard deviations of the ratio between two geometric means, each over that many seeds."""
    return math.exp(2.5 * scatter(runs) * math.sqrt(2 / seeds))


def seeds(runs):
    rows = []
    for name in CHEAP:
        if len(found := seeded(runs, name)) > 1:
            costs, errors = ([run[key] for run in found.values()] for key in ("longest", "simulated"))
            spread = f"{min(costs) / costs[0]:.2f} to {max(costs) / costs[0]:.2f}"
            worst = f"{min(errors):.3f} to {max(errors):.3f}"
            rows.append([f"`{name}`", len(found), spread, worst, with_error(runs.get(f"auto/{name}"))])
    if not rows:
        return "The seeds have not been run."
    headings = [
        "Job",
        "Seeds",
        "Cost over that of seed 0",
        "Simulated errors",
        'Seed 0 with `check = "auto"`',
    ]
    many = 1 + len(SEEDS)
    return (
        f"{table(headings, rows)}\n\n"
        f"The pooled standard deviation of the cost's logarithm is {scatter(runs):.2f}. "
        f"So the slow test lets one run grow by a factor of {allowed_growth(runs, 1):.2f}, "
        f"and the geometric mean of {many} seeds by {allowed_growth(runs, many):.2f}."
    )


def reference(runs):
    ours = runs[f"default/{DETAILED}"]
    rows = [
        [
            label,
            run["fragments"],
            f"{run['step']:.2f}",
            f"{run['max_time']:.0f}",
            f"{run['determinants']:,}",
            scientific(run["longest"]),
            f"{run['estimated']:.3f}",
        ]
        for label, run in (("Default", ours), ("Finer", ours["reference"]))
    ]
    headings = ["Circuits", "Fragments", "Step", "Time", "Determinants", "Longest circuit", "Estimated error"]
    doubt = ours["reference"]["estimated"]
    return (
        f"{table(headings, rows)}\n\n"
        f"The two spectra differ by **{ours['simulated']:.3f}** of the highest point. "
        f"If the finer one is within its estimated {doubt:.3f} of the exact one, "
        f"the default circuits' true error is at most {ours['simulated'] + doubt:.3f}."
    )


TABLES = {
    each.__name__: each
    for each in (headline, designs, presets, totals, waterfall, preparation, qubits, seeds, reference)
}


def filled(text, runs):
    def block(found):
        return f"<!-- {found[1]} -->\n\n{TABLES[found[1]](runs)}\n\n<!-- end -->"

    return re.sub(r"(?ms)^<!-- (\w+) -->$.*?^<!-- end -->$", block, text)


def pages(root, runs):
    return {root / page: filled((root / page).read_text(encoding="utf-8"), runs) for page in PAGES}
