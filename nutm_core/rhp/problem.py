"""A 2×2 Riemann–Hilbert problem as plain data: Φ₊ = Φ₋G, + on the left, Φ → I."""

from collections.abc import Sequence
from dataclasses import dataclass

from nutm_core.arrays import Function


@dataclass(frozen=True)
class Piece:
    """A straight, oriented part of the contour. `jump(k)` has shape (len(k), 2, 2)."""

    start: complex
    end: complex
    jump: Function
    label: str = ""
    latex: str = ""


@dataclass(frozen=True)
class Residue:
    """A simple pole of one column (0 or 1), with `constant` times the other column as residue."""

    location: complex
    column: int
    constant: complex
    label: str = ""


@dataclass(frozen=True)
class Problem:
    """Pieces may meet only at their ends; jumps must be consistent there."""

    pieces: Sequence[Piece]
    residues: Sequence[Residue] = ()
