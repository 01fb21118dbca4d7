"""The general solver: adaptive collocation for U = Φ₊ − Φ₋.

With Φ = I + CU + poles, the jump condition is U − (C₋U + poles)(G − I) = G − I. No node lies on
a junction, so junctions need no equations of their own.

Collocation of this equation is the method of Olver, "A general framework for solving
Riemann–Hilbert problems numerically", Numer. Math. 122 (2012), here with Gauss–Legendre nodes. See
also Trogdon and Olver, *Riemann–Hilbert Problems, Their Numerical Solution, and the Computation of
Nonlinear Special Functions* (SIAM, 2016).
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.rhp.cauchy import cauchy_matrix, cauchy_minus, cauchy_transform
from nutm_core.rhp.panels import Panels, refine, tail
from nutm_core.rhp.problem import Problem

ORDER = 16  # nodes on each panel
MOST_PANELS = 200  # 6400 unknowns: 0.7 GB, and some ten seconds
MOST_PASSES = 30  # each pass halves the panels at a corner singularity
COEFFICIENT_ROUNDING = 2e-14  # of a panel's largest value: smaller coefficients are noise
NEGLIGIBLE = 100  # a panel is dropped if its ∫|G − I| is this many times below the tolerance


@dataclass(frozen=True)
class Solution:
    """Φ, as `solve` returns it. Call it for its values.

    Attributes
    ----------
    panels : Panels
        The pieces, as they were split.
    density : ndarray
        Φ₊ − Φ₋ at their nodes, with shape (size, 2, 2).
    poles, residues : ndarray
        The poles, and the 2×2 residue of Φ at each.
    resolved : bool
        Whether the density's Legendre coefficients fell below the tolerance.

    Examples
    --------
    >>> from nutm_core import rhp
    >>> solution = rhp.solve(rhp.Problem([], [rhp.Residue(1j, 0, 3)]))
    >>> print(solution([2, 3, 4]).shape, solution.moment()[1, 0], solution.resolved)
    (3, 2, 2) (3+0j) True
    """

    panels: Panels
    density: Array
    poles: Array
    residues: Array
    resolved: bool

    @property
    def size(self) -> int:
        """The number of collocation nodes."""
        return self.panels.nodes.size

    def __call__(self, z: ArrayLike) -> Array:
        """Φ(z).

        Parameters
        ----------
        z : array_like
            Points off the contour and the poles. They may be very near.

        Returns
        -------
        ndarray
            With shape z.shape + (2, 2).

        Examples
        --------
        >>> from nutm_core import rhp
        >>> solution = rhp.solve(rhp.Problem([], [rhp.Residue(0, 0, 3)]))
        >>> print(solution(2).real)
        [[1.  0. ]
         [1.5 1. ]]
        """
        points = np.asarray(z, dtype=complex)
        flat = points.ravel()
        value = cauchy_transform(self.panels, self.density.reshape(-1, 4), flat)
        value += (1 / (flat[:, None] - self.poles)) @ self.residues.reshape(-1, 4)
        return value.reshape(points.shape + (2, 2)) + np.eye(2)

    def moment(self, power: int = 1) -> Array:
        """A coefficient of Φ = I + Φ₁/z + Φ₂/z² + … at infinity.

        Parameters
        ----------
        power : int, optional
            1 for Φ₁, 2 for Φ₂, and so on.

        Returns
        -------
        ndarray
            A 2×2 matrix.

        Examples
        --------
        >>> from nutm_core import rhp
        >>> solution = rhp.solve(rhp.Problem([], [rhp.Residue(0, 0, 3)]))
        >>> print(solution.moment()[1, 0].real)
        3.0
        """
        weights = (self.panels.weights * self.panels.nodes ** (power - 1)).ravel() / (-2j * np.pi)
        discrete = np.tensordot(self.poles ** (power - 1), self.residues, 1)
        return np.tensordot(weights, self.density, 1) + discrete


def _jump_less_identity(problem: Problem, panels: Panels) -> Array:
    """G − I at the nodes, with shape (panels, 2, 2, order)."""
    values = np.empty((len(panels), panels.order, 2, 2), dtype=complex)
    jumps = [problem.pieces[owner].jump for owner in panels.owner]
    for jump in {id(jump): jump for jump in jumps}.values():  # pieces may share one
        mine = np.array([other is jump for other in jumps])
        values[mine] = np.reshape(jump(panels.nodes[mine].ravel()), (-1, panels.order, 2, 2))
    if not np.isfinite(values).all():
        raise ValueError("a jump matrix is not finite on its piece")
    return np.moveaxis(values - np.eye(2), 1, -1)


def _collocate(problem: Problem, panels: Panels, sampled: Array) -> tuple[Array, Array, Array]:
    """The density, the poles and their residues. A pole is one more node, with a nilpotent jump."""
    poles = np.array([r.location for r in problem.residues], dtype=complex)
    at_poles = np.zeros((len(poles), 2, 2), dtype=complex)
    for entry, residue in zip(at_poles, problem.residues, strict=True):
        entry[1 - residue.column, residue.column] = residue.constant
    nodes = panels.nodes.ravel()
    gaps = np.concatenate([nodes, poles])[:, None] - poles
    to_poles = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0)
    cauchy = np.hstack([np.vstack([cauchy_minus(panels), cauchy_matrix(panels, poles)]), to_poles])
    jumps = np.concatenate([np.moveaxis(sampled, -1, 1).reshape(-1, 2, 2), at_poles])

    # A column of G − I that vanishes carries no unknown: triangular jumps cost half.
    node, column = np.nonzero(np.abs(jumps).max(axis=1, initial=0))
    coupling = jumps[node, :, column]
    system = -cauchy[np.ix_(node, node)] * coupling[:, column]
    system[np.diag_indices_from(system)] += 1
    # The equations of large jumps are scaled down, so that they do not mislead the pivoting.
    scale = 1 / np.maximum(np.abs(coupling).max(axis=1, keepdims=True, initial=0), 1)
    unknowns = np.zeros_like(jumps)
    unknowns[node, :, column] = np.linalg.solve(system * scale, coupling * scale)
    return unknowns[: len(nodes)], poles, unknowns[len(nodes) :]


def solve(problem: Problem, tol: float = 1e-12, nodes: int | None = None) -> Solution:
    """Solve a Riemann–Hilbert problem by collocation.

    The pieces are bisected until the jumps are resolved, and then until the solution is.

    Parameters
    ----------
    problem : Problem
    tol : float, optional
        About the absolute error allowed in Φ.
    nodes : int, optional
        Use exactly this many nodes on each piece, and do not bisect.

    Returns
    -------
    Solution
        Its `resolved` is false if `tol` was not reached with `nodes`, or with 200 panels.

    Raises
    ------
    ValueError
        If a jump is not finite on its piece.
    numpy.linalg.LinAlgError
        If the collocation system is singular.

    Examples
    --------
    For a triangular jump, Φ₁₂ is the Cauchy transform of its entry, so (Φ₁)₁₂ = i/(2√π).

    >>> from nutm_core import rhp
    >>> def jump(k):
    ...     return np.eye(2) + np.exp(-k * k)[:, None, None] * [[0, 1], [0, 0]]
    >>> solution = rhp.solve(rhp.Problem([rhp.Piece(-6, 6, jump)]))
    >>> print(f"{solution.moment()[0, 1].imag:.10f} {0.5 / np.sqrt(np.pi):.10f}")
    0.2820947918 0.2820947918
    """
    start = np.array([p.start for p in problem.pieces], dtype=complex)
    end = np.array([p.end for p in problem.pieces], dtype=complex)
    panels = Panels(start, end, np.arange(len(start)), nodes or ORDER)

    def unresolved(panels: Panels, values: Array) -> Array:
        noise = COEFFICIENT_ROUNDING * np.abs(values).max(axis=(1, 2, 3), initial=0)
        error = tail(values).max(axis=(1, 2), initial=0)
        return (error * np.minimum(panels.length, 1) > tol) & (error > noise)

    most = 0 if nodes else MOST_PANELS
    for _ in range(MOST_PASSES):
        panels, sampled, _ = refine(panels, partial(_jump_less_identity, problem), unresolved, most)
        if not nodes:
            size = np.abs(sampled).max(axis=(1, 2, 3), initial=0) * panels.length
            matters = size > tol / NEGLIGIBLE
            panels, sampled = panels[matters], sampled[matters]
        density, poles, residues = _collocate(problem, panels, sampled)
        bad = unresolved(panels, np.moveaxis(density.reshape(-1, panels.order, 2, 2), 1, -1))
        solution = Solution(panels, density, poles, residues, not bad.any())
        if solution.resolved or len(panels) + bad.sum() > most:
            break
        panels = panels.split(bad)
    return solution
