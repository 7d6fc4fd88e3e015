"""From a crystal file to the cluster around one absorbing atom, and its job. Lengths are in ångström."""

import itertools
import json
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import gemmi
import numpy as np
from scipy.spatial import KDTree

from xascc import files
from xascc.arrays import Floats, Ints
from xascc.chem import elements
from xascc.chem.determinants import MAX_ORBITALS
from xascc.chem.molecule import MAX_ATOMS
from xascc.chem.text import located, quoted
from xascc.chem.xyz import Geometry
from xascc.errors import InputError

MAX_CIF_BYTES = 50_000_000
MAX_CELL_ATOMS = 5000
MAX_RADIUS = 12.0
GEOMETRY_FILE, JOB_FILE = "cluster.xyz", "cluster.toml"

_MAX_OPERATIONS = 192
_MAX_IMAGES = 2_000_000
_FULL = 0.99  # an occupancy that counts as 1
_SAME_PLACE = 0.05
_CLOSEST = 0.5
_SURROUNDINGS, _SAME_DISTANCE = 6.0, 0.005  # sites are alike if their distances agree this far out
_BOND_STRETCH, _BRIDGE = 1.3, 0.9
_PERIOD_ENDS = (2, 10, 18, 36, 54, 86, 118)


@dataclass(frozen=True, eq=False)
class Crystal:
    """Every atom of the unit cell, each with the label of its site. The rows of `lattice` are a, b and c."""

    lattice: Floats
    labels: tuple[str, ...]
    symbols: tuple[str, ...]
    fractions: Floats
    notes: tuple[str, ...] = ()

    def around(self, atom: int, radius: float) -> tuple[Ints, Floats]:
        """The atoms within `radius` of this one, and the vectors to them: itself, then outwards."""
        offsets = (self.fractions - self.fractions[atom] + 0.5) % 1 - 0.5
        reach = np.floor(radius * np.linalg.norm(np.linalg.inv(self.lattice), axis=0) + 0.5).astype(int)
        if math.prod(2 * int(n) + 1 for n in reach) * len(offsets) > _MAX_IMAGES:
            raise InputError(
                "the unit cell is too thin or too skewed to search; check its lengths and angles"
            )
        cells = np.array(list(itertools.product(*(range(-n, n + 1) for n in reach))))
        vectors = (offsets[:, None] + cells).reshape(-1, 3) @ self.lattice
        distances = np.linalg.norm(vectors, axis=1).round(6)
        near = np.flatnonzero(distances <= radius)
        near = near[np.argsort(distances[near], kind="stable")]
        return near // len(cells), vectors[near]

    def bonded(self, atom: int) -> tuple[Ints, Floats]:
        """The first shell of an atom i, and the vectors to it.

        An atom j belongs if d_ij is at most 1.3 times the sum of the covalent radii, and no atom k bridges
        the two with d_ik and d_kj both under 0.9·d_ij, as oxygen bridges the metals of an oxide.
        """
        radii = {symbol: gemmi.Element(symbol).covalent_r for symbol in set(self.symbols)}
        own = radii[self.symbols[atom]]
        atoms, vectors = (each[1:] for each in self.around(atom, _BOND_STRETCH * (own + max(radii.values()))))
        distances = np.linalg.norm(vectors, axis=1)
        longest = _BOND_STRETCH * (own + np.array([radii[self.symbols[j]] for j in atoms]))
        detours = np.maximum(np.linalg.norm(vectors[:, None] - vectors, axis=2), distances)
        keep = (distances <= longest) & ~(detours < _BRIDGE * distances[:, None]).any(axis=1)
        return atoms[keep], vectors[keep]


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
                f"{site.capitalize()} has {len(labels)} distinct sites; choose from {_some(labels)}"
            )
        site = labels[0]
    for labels_as_typed, wanted in (
        (crystal.labels, site),
        ([x.lower() for x in crystal.labels], site.lower()),
    ):
        if wanted in labels_as_typed:
            return labels_as_typed.index(wanted)
    raise InputError(f"no site is labelled {quoted(site)}; the file has {_some(crystal.labels)}")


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


class _Atom(NamedTuple):
    label: str
    symbol: str
    fractions: Floats
    occupancy: float


def read_cif(path: Path, *, majority: bool = False) -> Crystal:
    """The one structure of a CIF file, with its symmetry expanded.

    Partial occupancy is refused, unless `majority` asks for the likeliest atom, or a vacancy, at each place.
    """
    block = _structure_block(path)
    try:
        cell = _cell(block)
        lattice = np.array(cell.orth.mat.tolist()).T
        atoms = _atoms(block)
        partial = [f"{atom.label} ({atom.occupancy:g})" for atom in atoms if 0 < atom.occupancy < _FULL]
        if partial and not majority:
            raise InputError(
                f"partial occupancy at {_some(partial)}. A cluster needs whole atoms: use an ordered "
                "structure, or --majority to take the likeliest atom or a vacancy at each place"
            )
        crystal = _unit_cell(atoms, lattice, _operations(block, cell, lattice))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    notes = [f"Partial occupancy was rounded to the likeliest atom at {_some(partial)}."] if partial else []
    stated = re.findall(r"[A-Z][a-z]?", _value(block, "_chemical_formula_sum"))
    if missing := [s for s in stated if s in elements.NUMBERS and s not in {atom.symbol for atom in atoms}]:
        notes.append(f"The file's formula has {_some(missing)}, but gives no position for it.")
    return replace(crystal, notes=tuple(notes))


def _structure_block(path: Path) -> Any:
    text = files.read_text(path, MAX_CIF_BYTES).replace("\N{MINUS SIGN}", "-")
    text = re.sub(r"[^\t\n -~]", lambda found: " " if found[0].isspace() else "?", text)
    text = re.sub(r"(?m)^([ \t]*_\w+)\.", r"\1_", text)  # the newer tags, as _cell.length_a
    try:
        document = gemmi.cif.read_string(text, check_level=0)
    except (RuntimeError, ValueError) as error:
        if place := re.match(r"string:(\d+)\S*\s(.*)", str(error)):
            raise located(path, int(place[1]), f"not valid CIF: {place[2]}") from None
        raise InputError(f"{path}: not valid CIF: {error}") from None
    blocks = [block for block in document if len(block.find_values("_atom_site_fract_x"))]
    if not blocks:
        raise InputError(f"{path}: no atoms; the file needs _atom_site_fract_x, _y and _z")
    if len(blocks) > 1:
        names = _some([f"data_{block.name}" for block in blocks])
        raise InputError(f"{path}: {len(blocks)} structures ({names}); save the one that you want on its own")
    return blocks[0]


def _values(block: Any, *tags: str) -> list[str]:
    """The values of the first of these tags that has any; ? and . count as empty."""
    columns = ([gemmi.cif.as_string(value).strip() for value in block.find_values(tag)] for tag in tags)
    return next((column for column in columns if any(column)), [])


def _value(block: Any, *tags: str) -> str:
    return next(iter(_values(block, *tags)), "")


def _number(text: str, what: str) -> float:
    """A number, which may have its uncertainty in brackets."""
    value = gemmi.cif.as_number(text)
    if not abs(value) < 1e6:
        raise InputError(f"{what} must be a number, not {quoted(text)}" if text else f"{what} is missing")
    return value


def _cell(block: Any) -> Any:
    tags = ("length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma")
    values = [_number(_value(block, f"_cell_{tag}"), f"_cell_{tag}") for tag in tags]
    lengths, angles = values[:3], values[3:]
    if min(lengths) < 1 or not 2 * max(angles) + 0.1 < sum(angles) < 359.9:
        raise InputError(f"no unit cell has the lengths {lengths} and the angles {angles}")
    return gemmi.UnitCell(*values)


def _atoms(block: Any) -> list[_Atom]:
    tags = ["fract_x", "fract_y", "fract_z", "?label", "?type_symbol", "?occupancy"]
    table = block.find("_atom_site_", tags)
    if not 0 < len(table) <= MAX_CELL_ATOMS:
        raise InputError(f"expected 1 to {MAX_CELL_ATOMS} sites with x, y and z, found {len(table)}")
    atoms: dict[str, _Atom] = {}
    for number, row in enumerate(table, start=1):
        *place, label, kind, share = (gemmi.cif.as_string(row[i]) if row.has(i) else "" for i in range(6))
        symbol = _element(kind or label)
        label = "".join(label.split()) or f"{symbol}{number}"
        while label in atoms:
            label += f"_{number}"
        fractions = np.array([_number(text, f"a coordinate of {label}") for text in place])
        occupancy = _number(share or "1", f"the occupancy of {label}")
        if not 0 <= occupancy <= 2 - _FULL:
            raise InputError(f"the occupancy of {label} is {occupancy:g}, outside 0 to 1")
        atoms[label] = _Atom(label, symbol, fractions, occupancy)
    return list(atoms.values())


def _element(name: str) -> str:
    """The element of Mn4+, MN1 or O2-, and of mineralogists' labels such as FeM1, OH2 and Wat."""
    letters = re.split(r"[^A-Za-z]", name.strip())[0]
    if letters.lower() in ("wat", "ow", "oh"):
        return "O"
    prefix = re.match(r"[A-Z][a-z]?(?=[A-Z])", letters)
    for symbol in (letters.capitalize(), prefix[0] if prefix else ""):
        if symbol in elements.NUMBERS or symbol == "D":
            return "H" if symbol == "D" else symbol
    raise InputError(f"cannot tell the element of the site {quoted(name)}")


def _operations(block: Any, cell: Any, lattice: Floats) -> Floats:
    """The symmetry as 4×4 matrices on fractional coordinates: as listed, or else from the group's name."""
    listed = _values(block, "_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz")
    hall = _value(block, "_space_group_name_Hall", "_symmetry_space_group_name_Hall")
    if len(listed) > _MAX_OPERATIONS:
        raise InputError(f"{len(listed)} symmetry operations; no space group has over {_MAX_OPERATIONS}")
    try:
        operations = [gemmi.Op(text) for text in listed] or (gemmi.symops_from_hall(hall) if hall else None)
    except (RuntimeError, ValueError) as error:
        raise InputError(f"the symmetry cannot be read: {quoted(str(error))}") from None
    matrices = np.array([each.float_seitz() for each in operations or _named_group(block, cell)])
    moved = np.linalg.solve(lattice, matrices[:, :3, :3].transpose(0, 2, 1)) @ lattice
    if np.abs(moved @ moved.transpose(0, 2, 1) - np.eye(3)).max() > 0.02:
        raise InputError("the symmetry does not fit the cell's lengths and angles")
    return np.concatenate([np.eye(4)[None], matrices])


def _named_group(block: Any, cell: Any) -> Any:
    tags = ("_space_group_name_H-M_alt", "_symmetry_space_group_name_H-M")
    name = _value(block, *tags, "_space_group_IT_number", "_symmetry_Int_Tables_number")
    if not name:
        raise InputError("no symmetry is given; if every atom is listed, add _space_group_name_H-M_alt 'P 1'")
    group = gemmi.find_spacegroup_by_name(name, cell.alpha, cell.gamma)
    if group is None:
        raise InputError(f"unknown space group {quoted(name)}, and no symmetry operations are listed")
    if group.ext == "1" and ":" not in name:
        raise InputError(
            f"the space group {group.hm} has two origins; write '{group.hm}:1' or '{group.hm}:2'"
        )
    return group.operations()


def _unit_cell(atoms: list[_Atom], lattice: Floats, operations: Floats) -> Crystal:
    """Apply the symmetry, and keep one atom at each place that is at least half occupied."""
    places = np.empty((0, 3))
    owners: list[_Atom] = []
    shares: list[dict[str, float]] = []
    for atom in atoms:
        images = (operations @ np.append(atom.fractions, 1))[:, :3] % 1
        repeated = np.tril(_separations(images, images, lattice) < _SAME_PLACE, -1).any(axis=1)
        images = images[~repeated]
        for image, same in zip(images, _separations(images, places, lattice) < _SAME_PLACE, strict=True):
            if not same.any():
                places = np.vstack([places, image])
                owners.append(atom)
                shares.append({})
            index = int(same.argmax()) if same.any() else len(owners) - 1
            shares[index][atom.symbol] = max(atom.occupancy, shares[index].get(atom.symbol, 0))
            if sum(shares[index].values()) > 1.05:
                raise InputError(f"{owners[index].label} and {atom.label} overfill one place")
            owners[index] = max(owners[index], atom, key=lambda each: each.occupancy)
        if len(owners) > MAX_CELL_ATOMS:
            raise InputError(f"the unit cell has more than the limit of {MAX_CELL_ATOMS} atoms")
    filled = [i for i, share in enumerate(shares) if sum(share.values()) >= 0.5]
    if not filled:
        raise InputError("no site is even half occupied")
    if abs(np.linalg.det(lattice)) < 2 * len(filled):
        raise InputError(f"{len(filled)} atoms do not fit in the unit cell; its lengths must be in ångström")
    labels, symbols = zip(*((owners[i].label, owners[i].symbol) for i in filled), strict=True)
    crystal = Crystal(lattice, labels, symbols, places[filled])
    _check_overlaps(crystal)
    return crystal


def _separations(these: Floats, those: Floats, lattice: Floats) -> Floats:
    """Distances between fractional positions, each to the image in the nearest cell."""
    differences = these[:, None] - those
    return np.linalg.norm((differences - differences.round()) @ lattice, axis=2)


def _check_overlaps(crystal: Crystal) -> None:
    cells = np.array(list(itertools.product((-1, 0, 1), repeat=3)))
    images = (crystal.fractions[:, None] + cells).reshape(-1, 3) @ crystal.lattice
    distances, nearest = KDTree(images).query(crystal.fractions @ crystal.lattice, k=2)
    i = int(distances[:, 1].argmin())
    if distances[i, 1] < _CLOSEST:
        other = crystal.labels[nearest[i, 1] // len(cells)]
        raise InputError(
            f"{crystal.labels[i]} and {other} are only {distances[i, 1]:.2f} Å apart; "
            "a site is split or the symmetry is wrong"
        )


def _some(names: Sequence[str]) -> str:
    distinct = [name[:40] for name in dict.fromkeys(names)]
    return ", ".join(distinct[:12]) + ", …" * (len(distinct) > 12)


def _printable(text: str) -> str:
    """Text that stays on its line in a comment, and is no key of extended XYZ."""
    return "".join(letter if letter.isprintable() and letter != "=" else "_" for letter in text)
