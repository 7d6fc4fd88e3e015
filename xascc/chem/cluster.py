"""The cluster around one absorbing atom of a crystal, and its job. Lengths are in ångström."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from xascc import files
from xascc.chem import elements
from xascc.chem.crystal import Crystal, read_cif, some_of
from xascc.chem.determinants import MAX_ORBITALS
from xascc.chem.molecule import MAX_ATOMS
from xascc.chem.text import quoted
from xascc.chem.xyz import Geometry
from xascc.errors import InputError

MAX_RADIUS = 12.0
GEOMETRY_FILE, JOB_FILE = "cluster.xyz", "cluster.toml"
_SAME_PLACE = 0.05
_SURROUNDINGS, _SAME_DISTANCE = 6.0, 0.005  # sites are alike if their distances agree this far out
_PERIOD_ENDS = (2, 10, 18, 36, 54, 86, 118)


class Site(NamedTuple):
    """Atoms with the same surroundings. `multiplicity` is their number in the cell."""

    labels: tuple[str, ...]
    element: str
    multiplicity: int
    neighbours: tuple[tuple[str, float], ...]


@dataclass(frozen=True, eq=False)
class Cluster:
    """A cluster with its absorbing atom first, at the origin, and the settings of its job.

    `orbitals` counts the atomic orbitals of `active` and the core. `spin` is 2S.
    """

    title: str
    formula: str
    geometry: Geometry
    basis: str
    charge: int
    spin: int
    active: tuple[str, ...]
    orbitals: int | None
    notes: tuple[str, ...]

    @property
    def edge(self) -> str:
        return self.geometry.symbols[0]

    def xyz(self) -> str:
        atoms = zip(self.geometry.symbols, self.geometry.positions_angstrom.round(6) + 0.0, strict=True)
        rows = [f"{symbol:<2} {x:11.6f} {y:11.6f} {z:11.6f}" for symbol, (x, y, z) in atoms]
        return "\n".join([str(len(rows)), self.title, *rows, ""])

    def job(self) -> str:
        size = "" if self.orbitals is None else f": about {self.orbitals} orbitals with the core"
        lines = [
            *(f"# {line}" for line in (self.title, *self.notes)),
            "[system]",
            f'geometry = "{GEOMETRY_FILE}"  # the absorbing atom comes first',
            f"basis = {json.dumps(self.basis)}",
            f"charge = {self.charge}  # of the whole cluster: it sets the oxidation state",
            f"spin = {self.spin}  # 2S, the unpaired electrons",
            f'edge = "{self.edge}"  # its K edge',
            f"# The atomic orbitals that choose the active space{size}",
            f"active = {json.dumps(self.active)}",
            "",
            "[spectrum]",
            "broadening_ev = 1.0  # the half width of a line",
            "# tolerance = 0.1  # the error allowed, over the highest peak",
        ]
        return "\n".join([*lines, ""])


def cut_cluster(
    cif: str | Path,
    site: str,
    output: str | Path | None = None,
    *,
    shells: int | None = None,
    radius: float | None = None,
    remove: Sequence[str] = (),
    majority: bool = False,
    basis: str | None = None,
    charge: int = 0,
    spin: int | None = None,
    active: Sequence[str] | None = None,
) -> Cluster:
    """Cut the cluster around a site, and write `cluster.xyz` and `cluster.toml` into `output` if it is given.

    `site` is a label, or an element that has one distinct site. The cluster holds the atoms within `radius`,
    or else within `shells` bonds (by default one). `remove` names elements to take out as neutral atoms:
    "Li" for all, "Li:2" for the two farthest. `spin` is by default the lowest that the electrons allow.
    """
    crystal = read_cif(Path(cif), majority=majority)
    centre = _centre(crystal, site)
    if elements.NUMBERS[crystal.symbols[centre]] <= 2:
        raise InputError(f"{crystal.symbols[centre]} has no core and so no K edge; choose another site")
    if shells is not None and radius is not None:
        raise InputError("give the cluster's shells or its radius, not both")
    if radius is None:
        shells = 1 if shells is None else shells
        whole, extent = _by_shells(crystal, centre, shells), f"within {shells} bond{'s' * (shells > 1)}"
    else:
        whole, extent = _by_radius(crystal, centre, radius), f"within {radius:g} angstrom"
    geometry = _without(whole, [remove] if isinstance(remove, str) else remove)
    symbols = geometry.symbols
    if len(symbols) > MAX_ATOMS:
        raise InputError(f"the cluster has {len(symbols)} atoms, past the limit of {MAX_ATOMS}; cut less")

    formula, removed = _formula(symbols, crystal), Counter(whole.symbols) - Counter(symbols)
    title = f"{formula}: the atoms {extent} of site {crystal.labels[centre]} in {_printable(Path(cif).name)}"
    title += f", less {_formula(list(removed.elements()), crystal)}" if removed else ""
    notes = list(crystal.notes)
    if (absorbers := symbols.count(symbols[0])) > 1:
        notes.append(f"All {absorbers} {symbols[0]} atoms absorb in this job, not only the central one.")
    orbitals = None
    if active is None:
        active, orbitals, covered = _valence_space(symbols)
        if covered < len(symbols):
            notes.append(
                f"Only the {covered} nearest atoms are active, to stay within {MAX_ORBITALS} orbitals."
            )
    cluster = Cluster(
        title=title,
        formula=formula,
        geometry=geometry,
        basis=_basis(symbols, basis),
        charge=charge,
        spin=_spin(symbols, charge, spin),
        active=_checked_labels([active] if isinstance(active, str) else active, symbols),
        orbitals=orbitals,
        notes=tuple(notes),
    )
    if output is not None:
        with files.staged(Path(output)) as stage:
            (stage / GEOMETRY_FILE).write_text(cluster.xyz(), encoding="utf-8")
            (stage / JOB_FILE).write_text(cluster.job(), encoding="utf-8")
    return cluster


def distinct_sites(crystal: Crystal, element: str | None = None) -> list[Site]:
    """The sites of one element, or of all.

    Atoms are one site if their distances to each element agree, so a file in P1 has the same sites as one
    that states its symmetry.
    """
    present = list(dict.fromkeys(crystal.symbols))
    if element is not None and element.strip().capitalize() not in present:
        raise InputError(f"the crystal has no {quoted(element)}; it has {', '.join(present)}")
    wanted = present if element is None else [element.strip().capitalize()]
    return [site for symbol in wanted for site in _sites_of(crystal, symbol)]


def _sites_of(crystal: Crystal, element: str) -> list[Site]:
    first = {
        label: i for i, label in reversed(list(enumerate(crystal.labels))) if crystal.symbols[i] == element
    }
    labels, symbols, counts = list(first)[::-1], np.array(crystal.symbols), Counter(crystal.labels)
    surroundings = [crystal.around(first[label], _SURROUNDINGS) for label in labels]
    blocks = []
    for symbol in set(crystal.symbols):
        rows = [np.linalg.norm(vectors[symbols[atoms] == symbol], axis=1) for atoms, vectors in surroundings]
        width = max(map(len, rows))
        blocks.append([np.pad(row, (0, width - len(row)), constant_values=_SURROUNDINGS) for row in rows])
    distances, left, sites = np.hstack(blocks), np.arange(len(labels)), []
    while len(left):
        alike = np.abs(distances[left] - distances[left[0]]).max(axis=1) <= _SAME_DISTANCE
        members, left = tuple(labels[i] for i in left[alike]), left[~alike]
        bonds = zip(*crystal.bonded(first[members[0]]), strict=True)
        neighbours = tuple((crystal.symbols[j], float(np.linalg.norm(vector))) for j, vector in bonds)
        sites.append(Site(members, element, sum(counts[label] for label in members), neighbours))
    return sites


# Cutting


def _centre(crystal: Crystal, site: str) -> int:
    site = site.strip()
    if site.capitalize() in crystal.symbols and site not in crystal.labels:
        labels = [each.labels[0] for each in distinct_sites(crystal, site)]
        if len(labels) > 1:
            raise InputError(
                f"{site.capitalize()} has {len(labels)} distinct sites; choose from {some_of(labels)}"
            )
        site = labels[0]
    for labels_as_typed, wanted in (
        (crystal.labels, site),
        ([x.lower() for x in crystal.labels], site.lower()),
    ):
        if wanted in labels_as_typed:
            return labels_as_typed.index(wanted)
    raise InputError(f"no site is labelled {quoted(site)}; the file has {some_of(crystal.labels)}")


def _by_radius(crystal: Crystal, centre: int, radius: float) -> Geometry:
    if not 0 < radius <= MAX_RADIUS:
        raise InputError(f"the radius must lie between 0 and {MAX_RADIUS:g} Å, not {radius}")
    atoms, vectors = crystal.around(centre, radius)
    if len(atoms) == 1:
        raise InputError(f"no atom lies within {radius:g} Å of site {crystal.labels[centre]}")
    return Geometry(tuple(crystal.symbols[atom] for atom in atoms), vectors)


def _by_shells(crystal: Crystal, centre: int, shells: int) -> Geometry:
    if not 1 <= shells <= 6:
        raise InputError(f"a cluster has 1 to 6 shells, not {shells}")
    atoms, positions, done = [centre], [np.zeros(3)], 0
    for _ in range(shells):
        frontier, done = range(done, len(atoms)), len(atoms)
        for i in frontier:
            for atom, vector in zip(*crystal.bonded(atoms[i]), strict=True):
                if np.linalg.norm(positions - (positions[i] + vector), axis=1).min() > _SAME_PLACE:
                    atoms.append(int(atom))
                    positions.append(positions[i] + vector)
    if len(atoms) == 1:
        raise InputError(f"site {crystal.labels[centre]} is bonded to nothing; cut by radius instead")
    order = np.argsort(np.linalg.norm(positions, axis=1).round(6), kind="stable")
    return Geometry(tuple(crystal.symbols[atoms[i]] for i in order), np.array(positions)[order])


def _without(geometry: Geometry, remove: Sequence[str]) -> Geometry:
    """Take out the farthest atoms first. Of those equally far, take the one farthest from the last taken."""
    kept, positions = list(range(len(geometry.symbols))), geometry.positions_angstrom
    gone: list[int] = []
    for request in remove:
        match = re.fullmatch(r"([A-Za-z]{1,2})(?::(\d{1,6}))?", request.strip())
        if not match:
            raise InputError(
                f'cannot remove {quoted(request)}: name an element, as "Li", or a number, as "Li:2"'
            )
        symbol = match[1].capitalize()
        found = [i for i in kept[1:] if geometry.symbols[i] == symbol]
        number = len(found) if match[2] is None else int(match[2])
        if not found or number > len(found):
            raise InputError(f"cannot remove {quoted(request)}: the site has {len(found)} {symbol} around it")
        for _ in range(number):
            outwards = np.linalg.norm(positions[found], axis=1).round(4)
            apart = np.linalg.norm(positions[found] - positions[gone[-1] if gone else 0], axis=1).round(4)
            gone.append(found.pop(int(np.lexsort((apart, outwards))[-1])))
            kept.remove(gone[-1])
    return Geometry(tuple(geometry.symbols[i] for i in kept), positions[kept])


def _formula(symbols: Sequence[str], crystal: Crystal) -> str:
    counts = Counter(symbols)
    present = [symbol for symbol in dict.fromkeys(crystal.symbols) if symbol in counts]
    return "".join(symbol + (str(counts[symbol]) if counts[symbol] > 1 else "") for symbol in present)


# The job's settings


def _valence_shell(symbol: str) -> tuple[str, int]:
    """The shell that the element's block of the periodic table fills, and its number of orbitals."""
    number = elements.NUMBERS[symbol]
    period = 1 + sum(number > end for end in _PERIOD_ENDS)
    from_start, to_end = number - (0, *_PERIOD_ENDS)[period - 1], _PERIOD_ENDS[period - 1] - number
    if from_start <= 2:
        return f"{period}s", 1
    return (f"{period}p", 3) if to_end < 6 else (f"{period - 1}d", 5)


def _valence_space(symbols: Sequence[str]) -> tuple[list[str], int, int]:
    """Labels for each atom's valence shell, the orbitals with the core, and how many of the atoms fit."""
    sizes = symbols.count(symbols[0]) + np.cumsum([_valence_shell(symbol)[1] for symbol in symbols])
    covered = int(np.sum(sizes <= MAX_ORBITALS))
    if not covered:
        raise InputError(
            f"the 1s of every {symbols[0]} is active, and they pass {MAX_ORBITALS} orbitals; cut less"
        )
    labels = [f"{symbol} {_valence_shell(symbol)[0]}" for symbol in symbols[:covered]]
    labels = [f"{i} {label}" if symbols[i] in symbols[covered:] else label for i, label in enumerate(labels)]
    return list(dict.fromkeys(labels)), int(sizes[covered - 1]), covered


def _checked_labels(labels: Sequence[str], symbols: Sequence[str]) -> tuple[str, ...]:
    for label in labels:
        match = re.fullmatch(r"(?:\d+ +)?([A-Za-z]{1,2})(?: +\d[spdf][!-~]*)?", label.strip(), re.ASCII)
        if not match:
            raise InputError(f'the active label {quoted(label)} is not of the form "O 2p" or "1 Mn 3d"')
        if match[1].capitalize() not in symbols:
            raise InputError(f"the active label {quoted(label)} names an element that the cluster lacks")
    return tuple(label.strip() for label in labels)


def _basis(symbols: Sequence[str], given: str | None) -> str:
    if given is None:  # cc-pVDZ ends at krypton and skips potassium
        return "def2-svp" if any(s == "K" or elements.NUMBERS[s] > 36 for s in symbols) else "cc-pvdz"
    if not re.fullmatch(r"[ -~]+", given):
        raise InputError(f"unknown basis {quoted(given)}")
    return given


def _spin(symbols: Sequence[str], charge: int, given: int | None) -> int:
    electrons = sum(elements.NUMBERS[symbol] for symbol in symbols) - charge
    if electrons < 3:
        raise InputError(f"a charge of {charge} leaves no valence electrons")
    if given is not None and (not 0 <= given <= electrons - 2 or (electrons - given) % 2):
        raise InputError(
            f"spin {given} is impossible with {electrons} electrons: spin is 2S, "
            f"and must be {'odd' if electrons % 2 else 'even'}, from 0 to {electrons - 2}"
        )
    return electrons % 2 if given is None else given


# Reading


def _printable(text: str) -> str:
    """Text that stays on its line in a comment, and is no key of extended XYZ."""
    return "".join(letter if letter.isprintable() and letter != "=" else "_" for letter in text)
