"""Numerical experiments on the method: each solves a contour afresh with the general solver."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from nutm_core import rhp
from nutm_core.arrays import Array, Function
from nutm_core.errors import InputError
from nutm_core.inverse.descent.stages import CROSS, Stage
from nutm_core.problem import Problem
from nutm_core.rhp.panels import Panels, refine, tail
from nutm_core.scattering.spectrum import star
from nutm_core.solution import Solution, seconds_for, varied

ORDERS = (2, 3, 4, 6, 8, 10, 12, 15, 18, 22, 26, 32)  # nodes on each piece
MOST_NODES = 1600  # a dense solve of this size takes about a second
PANEL = 16  # nodes on each panel of an undeformed contour
MOST_PANELS = 1000  # that are sampled to count what an undeformed contour needs

# The rest are in the standard units, and are multiplied by the problem's scale.
# The paper cuts the cross at radius 50. Its rays are split here, so that few nodes resolve them.
RADII = np.array([0, 0.5, 1.25, 2.5, 5, 10, 20, 35, 50])
TAIL_POLE = 1 - 2j  # the paper's k̂
TOLERANCES = (1e-1, 1e-3, 1e-5, 1e-7, 1e-9)
SHARP = (1e-11, 1e-9)  # the first is about the best that is met
CHEAP, LATE_POINT = 0.4, 100.0  # seconds for one point at that time, which are nearly all for fits

ON_AXIS = 1e-9  # a pole at a smaller angle from the imaginary axis lies on it


@dataclass(frozen=True)
class Refinement:
    """q with more and more collocation nodes."""

    nodes: Array
    q: Array


@dataclass(frozen=True)
class TwoContours:
    """Of the undeformed and the deformed contour, in this order.

    `errors` are those with the same number of nodes, but no less than that of the value they are
    measured against. `needed` are the nodes that resolve the jump to the tolerance, or nan where
    they are too many to count.
    """

    errors: tuple[float, float]
    needed: tuple[float, float]


def sharpened(solution: Solution) -> Solution:
    """Steepest descent at a tolerance so tight that its own error hides no other.

    That is the tightest one whose fits are cheap. Hard data would take many seconds to fit so
    near rounding, and keeps its own tolerance.
    """
    problem, scale = solution.problem, solution.problem.scale
    point = np.array([problem.origin]), np.array([min(problem.T, LATE_POINT / scale**2)])
    tight = (varied(solution, min(tol * scale, solution.tol), "descent") for tol in SHARP)
    cheap = (one for one in tight if seconds_for(one, *point) < CHEAP)
    return next(cheap, varied(solution, solution.tol, "descent"))


def _merged(pieces: Sequence[rhp.Piece]) -> list[rhp.Piece]:
    """A lens may run back over itself. Its jumps commute, and a shared part gets their product."""

    def inverse(piece: rhp.Piece, k: Array) -> Array:
        return np.linalg.inv(piece.jump(k))

    def product(same: list[rhp.Piece], k: Array) -> Array:
        return reduce(np.matmul, (piece.jump(k) for piece in same))

    ends = np.array([end for piece in pieces for end in (piece.start, piece.end)], dtype=complex)
    parts: dict[tuple[complex, ...], list[rhp.Piece]] = {}
    for piece in pieces:
        along = np.round((ends - piece.start) / (piece.end - piece.start), 9)
        inside = (along.imag == 0) & (along.real >= 0) & (along.real <= 1)
        for cut in pairwise(ends[inside][np.unique(along[inside], return_index=True)[1]]):
            part, key = replace(piece, start=cut[0], end=cut[1]), tuple(np.round(cut, 10))
            if key[::-1] in parts:
                part, key = replace(part, jump=partial(inverse, piece)), key[::-1]
            parts.setdefault(key, []).append(part)

    return [
        replace(same[0], jump=partial(product, same)) if same[1:] else same[0]
        for same in parts.values()
    ]


def collocate(contour: Stage | rhp.Problem, nodes: int) -> complex:
    """q = 2i (M₁)₁₂ with so many nodes on each piece; nan if that system is singular."""
    with np.errstate(all="ignore"):
        try:
            solved = rhp.solve(rhp.Problem(_merged(contour.pieces), contour.residues), nodes=nodes)
        except (np.linalg.LinAlgError, ValueError):
            return complex(np.nan, np.nan)
        return complex(2j * solved.moment(1)[0, 1])


def convergence(contour: Stage | rhp.Problem, most: int = MOST_NODES) -> Refinement:
    """q on this contour for each of ORDERS that needs no more than `most` nodes in all."""
    count = len(_merged(contour.pieces))
    orders = [n for n in ORDERS if n * count <= most] if count else ORDERS[:1]
    q = np.array([collocate(contour, n) for n in orders], dtype=complex)
    return Refinement(count * np.array(orders), q)


def all_tails(solution: Solution, x: float) -> Refinement:
    """The solver itself at t = 0, as its tolerance falls. A pole counts as a node.

    Its rational fits carry the tails to every order, so that often only their poles are left.
    """
    counts, values, sharpest = [], [], sharpened(solution).tol
    looser = [tol * solution.problem.scale for tol in TOLERANCES]
    for tol in [*(tol for tol in looser if tol > 20 * sharpest), sharpest]:
        contour = varied(solution, tol).stages(x, 0, checked=False)[-1]
        counts.append(len(contour.nodes) + len(contour.residues))
        values.append(contour.q)
    return Refinement(np.array(counts), np.array(values))


def _split(pieces: Sequence[rhp.Piece], panels: int) -> Iterator[rhp.Piece]:
    """Into about so many `panels` of equal length."""
    total = sum(abs(piece.end - piece.start) for piece in pieces)
    for piece in pieces:
        share = max(round(panels * abs(piece.end - piece.start) / total), 1)
        for start, end in pairwise(np.linspace(piece.start, piece.end, share + 1)):
            yield replace(piece, start=start, end=end)


def _trimmed(piece: rhp.Piece, tol: float) -> Iterator[rhp.Piece]:
    """The part of a piece on which its jump differs from I by more than tol, if any."""
    k = np.linspace(piece.start, piece.end, 129)
    size = np.abs(piece.jump((k[1:] + k[:-1]) / 2) - np.eye(2)).max(axis=(1, 2))
    if (kept := np.flatnonzero(size > tol)).size:
        yield replace(piece, start=k[kept[0]], end=k[kept[-1] + 1])


def _needed(piece: rhp.Piece, x: float, t: float, tol: float) -> float:
    """The nodes that resolve the jump on a piece, or nan if they are too many to count."""
    k = np.linspace(piece.start, piece.end, 65)
    if np.abs(np.diff(2 * k * x + 4 * k * k * t).real).sum() > PANEL * MOST_PANELS:
        return np.nan  # it takes over a node for each radian

    def sample(panels: Panels) -> Array:
        return np.moveaxis(piece.jump(panels.nodes.ravel()).reshape(-1, PANEL, 4), 1, -1)

    def unresolved(panels: Panels, values: Array) -> Array:
        return tail(values).max(axis=1) * panels.length > tol

    whole = Panels(np.array([piece.start + 0j]), np.array([piece.end + 0j]), np.zeros(1), PANEL)
    panels, _, left = refine(whole, sample, unresolved, MOST_PANELS)
    return np.nan if left.any() else panels.nodes.size


def deformation(solution: Solution, x: float, t: float, nodes: int) -> TwoContours:
    """The jump on the axes against the deformed contour, with about `nodes` nodes on each."""
    steps = {stage.name: stage for stage in solution.stages(x, t, checked=False)}
    folded, deformed = steps["folded"], steps["truncated"]
    best, x = sharpened(solution).evaluate(x, t, warn=False), x - solution.problem.origin
    negligible = solution.tol / solution.problem.scale / 30  # as for the solver's first contour
    axes = [part for piece in folded.pieces for part in _trimmed(piece, negligible)]
    plain = collocate(rhp.Problem(list(_split(axes, nodes // PANEL)), folded.residues), PANEL)
    order = min(nodes // max(len(deformed.pieces), 1), ORDERS[-1])
    gaps = np.abs(np.array([plain, collocate(deformed, max(order, 2))]) - best.q)
    return TwoContours(
        tuple(np.maximum(gaps, best.error).tolist()),
        (sum(_needed(piece, x, t, solution.tol) for piece in axes), len(deformed.nodes)),
    )


def remainder(function: Function, pole: complex, scale: float = 1.0) -> Function:
    """f(k) − c/(k − pole), where f ≈ c/k as k → −∞, for a problem of this `scale`.

    c is extrapolated from three values of k·f(k), by Richardson's rule.
    """
    far = -scale * RADII[-1] / np.array([4, 2, 1]) + 0j
    c = far * function(far) @ [1 / 3, -2, 8 / 3]
    return lambda k: function(k) - c / (k - pole)


def cross(solution: Solution, x: float, subtract: bool) -> rhp.Problem:
    """The problem on the cross at t = 0, cut at radius 50, with or without its 1/k tails.

    The terms c/(k − k̂) of γ* and Γ are analytic above ℝ, where e^(2ikx) decays for x > 0. So the
    rays that carry them in the paper can be pushed to infinity, and only the remainders are left.
    """
    if solution.problem.whole_line:
        raise InputError("with no wall there is no cross", "boundary")
    if not x > 0:
        raise InputError("the tails can only be subtracted at x > 0", "x")
    spectrum, lam, scale = solution.spectrum, solution.problem.lam, solution.problem.scale
    radii, residues = scale * RADII, solution.stages(x, 0, checked=False)[CROSS].residues
    gamma: Function = spectrum.gamma
    Gamma: Function = spectrum.Gamma
    if subtract:
        gamma = remainder(gamma, scale * TAIL_POLE.conjugate(), scale)
        Gamma = remainder(Gamma, scale * TAIL_POLE, scale)

    def r(k: Array) -> Array:
        return gamma(k) + lam * star(Gamma, k)

    def jump(upper: Function | None, lower: Function | None, k: Array) -> Array:
        """[[1, upper e^(−2ikx)], [0, 1]] · [[1, 0], [lower e^(2ikx), 1]]."""
        factors = np.tile(np.eye(2, dtype=complex), (2, len(k), 1, 1))
        if upper:
            factors[0, :, 0, 1] = upper(k) * np.exp(-2j * k * x)
        if lower:
            factors[1, :, 1, 0] = lower(k) * np.exp(2j * k * x)
        return factors[0] @ factors[1]

    def mirror(function: Function) -> Function:
        return lambda k: lam * star(function, k)

    up = 1j
    if solution.problem.linearizable:
        # Behind a wall Γ may have poles on the imaginary axis, so its rays lean to the right of
        # them. A zero of a there is then no pole of the solution.
        angles = np.pi / 2 - np.angle([*spectrum.poles, *(p.location for p in residues)])
        up *= np.exp(-0.5j * angles[angles > ON_AXIS].min(initial=np.pi / 4))
        poles = np.append(spectrum.poles, spectrum.poles.conj())
        residues = tuple(
            p for p in residues if p.location.real > scale * ON_AXIS or p.location in poles
        )
    rays = [
        (-radii[::-1], partial(jump, r, mirror(r))),
        (radii, partial(jump, gamma, mirror(gamma))),
        (radii * up, partial(jump, None, Gamma)),
        (radii * up.conjugate(), partial(jump, mirror(Gamma), None)),
    ]
    pieces = [rhp.Piece(a, b, matrix) for edges, matrix in rays for a, b in pairwise(edges)]
    return rhp.Problem(pieces, residues)


def boundary_residual(solution: Solution, t: ArrayLike) -> dict[str, Array]:
    """By how much q misses each condition at x = 0. Spectral data and no wall have none."""
    if not isinstance(solution.problem, Problem) or solution.problem.whole_line:
        return {}
    boundary, times = solution.problem.boundary, np.asarray(t, dtype=float)
    wall = solution.evaluate(0, times, warn=False)
    return boundary.residuals(times, wall.q, wall.qx)
