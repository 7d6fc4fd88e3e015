"""What every ground-state solver returns."""

from dataclasses import dataclass

from xascc.arrays import Floats
from xascc.chem.state import State


@dataclass(frozen=True, eq=False)
class Ground:
    """The lowest state with S = M, in the orbitals that are the columns of `rotation`."""

    energy: float
    state: State
    rotation: Floats
    notes: tuple[str, ...] = ()
