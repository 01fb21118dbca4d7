"""2×2 Riemann–Hilbert problems on straight pieces. Nothing here knows of NLS."""

from nutm_core.rhp.problem import Piece, Problem, Residue
from nutm_core.rhp.solver import Solution, solve

__all__ = ["Piece", "Problem", "Residue", "Solution", "solve"]
