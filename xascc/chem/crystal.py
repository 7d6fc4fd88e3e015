"""Crystals, and reading them from CIF files. Lengths are in ångström."""

import itertools
import math
import re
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
from xascc.chem.text import located, quoted
from xascc.errors import InputError

MAX_CIF_BYTES = 50_000_000
MAX_CELL_ATOMS = 5000
_MAX_OPERATIONS = 192
_MAX_IMAGES = 2_000_000
_FULL = 0.99  # an occupancy that counts as 1
_SAME_PLACE = 0.05
_CLOSEST = 0.5
_BOND_STRETCH, _BRIDGE = 1.3, 0.9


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
                f"partial occupancy at {some_of(partial)}. A cluster needs whole atoms: use an ordered "
                "structure, or --majority to take the likeliest atom or a vacancy at each place"
            )
        crystal = _unit_cell(atoms, lattice, _operations(block, cell, lattice))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    notes = [f"Partial occupancy was rounded to the likeliest atom at {some_of(partial)}."] if partial else []
    stated = re.findall(r"[A-Z][a-z]?", _value(block, "_chemical_formula_sum"))
    if missing := [s for s in stated if s in elements.NUMBERS and s not in {atom.symbol for atom in atoms}]:
        notes.append(f"The file's formula has {some_of(missing)}, but gives no position for it.")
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
        names = some_of([f"data_{block.name}" for block in blocks])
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


def some_of(names: Sequence[str]) -> str:
    distinct = [name[:40] for name in dict.fromkeys(names)]
    return ", ".join(distinct[:12]) + ", …" * (len(distinct) > 12)
