"""A 2×2 Riemann–Hilbert problem as plain data: Φ₊ = Φ₋G, + on the left, Φ → I."""

from collections.abc import Sequence
from dataclasses import dataclass

from nutm_core.arrays import Function


@dataclass(frozen=True)
class Piece:
    """A straight, oriented part of the contour, with its jump.

    Parameters
    ----------
    start, end : complex
        The + side is on the left, going from `start` to `end`.
    jump : callable
        Takes a vector k of points on the piece, and returns G with shape (len(k), 2, 2).
    label, latex : str, optional
        A name for the piece and a formula for its jump. Only figures use them.

    Examples
    --------
    >>> from nutm_core import rhp
    >>> def jump(k):
    ...     return np.eye(2) + np.exp(-k * k)[:, None, None] * [[0, 1], [0, 0]]
    >>> rhp.Piece(-6, 6, jump).jump(np.zeros(1))
    array([[[1., 1.],
            [0., 1.]]])
    """

    start: complex
    end: complex
    jump: Function
    label: str = ""
    latex: str = ""


@dataclass(frozen=True)
class Residue:
    """A simple pole of one column of Φ, whose residue is a multiple of the other column.

    Parameters
    ----------
    location : complex
        Off the contour.
    column : {0, 1}
        The column that has the pole.
    constant : complex
        Its residue is this times the other column at `location`.
    label : str, optional
        A name. Only figures use it.

    Examples
    --------
    With this pole alone, Φ = [[1, 0], [3/(k − i), 1]].

    >>> from nutm_core import rhp
    >>> solution = rhp.solve(rhp.Problem([], [rhp.Residue(1j, 0, 3)]))
    >>> solution(2 + 1j).real
    array([[1. , 0. ],
           [1.5, 1. ]])
    """

    location: complex
    column: int
    constant: complex
    label: str = ""


@dataclass(frozen=True)
class Problem:
    """Find Φ, analytic but for these jumps and poles, with Φ → I at infinity.

    Parameters
    ----------
    pieces : sequence of Piece
        They may meet only at their ends, and the jumps must be consistent there: round the
        junction their product is I. At a free end the jump must be I, to the tolerance.
    residues : sequence of Residue, optional

    Examples
    --------
    Two poles and no contour make the soliton q = 2i (Φ₁)₁₂ = sech x, here at x = 0.

    >>> from nutm_core import rhp
    >>> problem = rhp.Problem([], [rhp.Residue(0.5j, 0, -1j), rhp.Residue(-0.5j, 1, -1j)])
    >>> print(f"{(2j * rhp.solve(problem).moment()[0, 1]).real:.6f}")
    1.000000
    """

    pieces: Sequence[Piece]
    residues: Sequence[Residue] = ()
