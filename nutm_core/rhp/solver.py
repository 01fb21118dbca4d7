"""The general solver: adaptive collocation for U = Φ₊ − Φ₋.

With Φ = I + CU + poles, the jump condition is U − (C₋U + poles)(G − I) = G − I. No node lies on
a junction, so junctions need no equations of their own.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.rhp.cauchy import cauchy_matrix, cauchy_minus, cauchy_transform
from nutm_core.rhp.panels import Panels, refine, tail
from nutm_core.rhp.problem import Problem

ORDER = 16
MOST_PANELS = 200  # 6400 unknowns: 0.7 GB, and some ten seconds
MOST_PASSES = 30  # each pass halves the panels at a corner singularity


@dataclass(frozen=True)
class Solution:
    """Φ, as its jump `density` at the nodes and its `residues` at the `poles`."""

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
        """Φ(z) off the contour, with shape z.shape + (2, 2)."""
        points = np.asarray(z, dtype=complex)
        flat = points.ravel()
        value = cauchy_transform(self.panels, self.density.reshape(-1, 4), flat)
        value += (1 / (flat[:, None] - self.poles)) @ self.residues.reshape(-1, 4)
        return value.reshape(points.shape + (2, 2)) + np.eye(2)

    def moment(self, power: int = 1) -> Array:
        """The coefficient of z^(−power) in Φ at infinity."""
        weights = (self.panels.weights * self.panels.nodes ** (power - 1)).ravel() / (-2j * np.pi)
        discrete = np.tensordot(self.poles ** (power - 1), self.residues, 1)
        return np.tensordot(weights, self.density, 1) + discrete


def _excess(problem: Problem, panels: Panels) -> Array:
    """G − I at the nodes, with shape (panels, 2, 2, order)."""
    values = np.empty((len(panels), panels.order, 2, 2), dtype=complex)
    for owner in np.unique(panels.owner):
        mine = panels.owner == owner
        jump = problem.pieces[owner].jump(panels.nodes[mine].ravel())
        values[mine] = np.reshape(jump, (-1, panels.order, 2, 2))
    if not np.isfinite(values).all():
        raise ValueError("a jump matrix is not finite on its piece")
    return np.moveaxis(values - np.eye(2), 1, -1)


def _collocate(problem: Problem, panels: Panels, excess: Array) -> tuple[Array, Array, Array]:
    """The density, the poles and their residues. A pole is one more node, with a nilpotent jump."""
    poles = np.array([r.location for r in problem.residues], dtype=complex)
    at_poles = np.zeros((len(poles), 2, 2), dtype=complex)
    for entry, residue in zip(at_poles, problem.residues, strict=True):
        entry[1 - residue.column, residue.column] = residue.constant
    nodes = panels.nodes.ravel()
    gaps = np.concatenate([nodes, poles])[:, None] - poles
    to_poles = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0)
    cauchy = np.hstack([np.vstack([cauchy_minus(panels), cauchy_matrix(panels, poles)]), to_poles])
    jumps = np.concatenate([np.moveaxis(excess, -1, 1).reshape(-1, 2, 2), at_poles])

    # A column of G − I that vanishes carries no unknown: triangular jumps cost half.
    node, column = np.nonzero(np.abs(jumps).max(axis=1, initial=0))
    coupling = jumps[node, :, column]
    system = -cauchy[np.ix_(node, node)] * coupling[:, column]
    system[np.diag_indices_from(system)] += 1
    scale = 1 / np.maximum(np.abs(coupling).max(axis=1, keepdims=True, initial=0), 1)
    unknowns = np.zeros_like(jumps)
    unknowns[node, :, column] = np.linalg.solve(system * scale, coupling * scale)
    return unknowns[: len(nodes)], poles, unknowns[len(nodes) :]


def solve(problem: Problem, tol: float = 1e-12, nodes: int | None = None) -> Solution:
    """Solve to about `tol`, or with exactly `nodes` nodes on each piece.

    The result's `resolved` says whether the density's Legendre coefficients fell below `tol`.
    """
    start = np.array([p.start for p in problem.pieces], dtype=complex)
    end = np.array([p.end for p in problem.pieces], dtype=complex)
    panels = Panels(start, end, np.arange(len(start)), nodes or ORDER)

    def unresolved(panels: Panels, values: Array) -> Array:
        noise = 2e-14 * np.abs(values).max(axis=(1, 2, 3), initial=0)
        error = tail(values).max(axis=(1, 2), initial=0)
        return (error * np.minimum(panels.length, 1) > tol) & (error > noise)

    for _ in range(MOST_PASSES):
        most = 0 if nodes else MOST_PANELS
        panels, excess, _ = refine(panels, lambda p: _excess(problem, p), unresolved, most)
        if not nodes:
            size = np.abs(excess).max(axis=(1, 2, 3), initial=0) * panels.length
            panels, excess = panels[size > tol / 100], excess[size > tol / 100]
        density, poles, residues = _collocate(problem, panels, excess)
        bad = unresolved(panels, np.moveaxis(density.reshape(-1, panels.order, 2, 2), 1, -1))
        solution = Solution(panels, density, poles, residues, not bad.any())
        if solution.resolved or len(panels) + bad.sum() > most:
            break
        panels = panels.split(bad)
    return solution
