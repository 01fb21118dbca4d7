"""The scales of q₀ and of a drive, from which the direct methods choose their grids."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from nutm_core.arrays import Array, Function
from nutm_core.errors import InputError
from nutm_core.problem import Driven, Problem

ORDER = 24
RESOLVED = 1e-9  # the last Legendre coefficients on a panel, as a share of the peak
FIRST_WIDTH, MOST_PANELS = 2.0, 4096
VISIBLE_JUMP = 1e-6  # of the peak: a kink's two sides agree better than this

_NODES, _WEIGHTS = legendre.leggauss(ORDER)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, ORDER - 1))


def wall_of(problem: Problem, method: str = "time stepping") -> float:
    """The problem's ρ. A direct method takes one condition at the wall, and initial data."""
    if not isinstance(problem, Problem) or problem.wall is None:
        raise InputError(
            f"{method} needs initial data and a Dirichlet, Neumann or Robin wall", "boundary"
        )
    return float(problem.wall.rho)


def points(x: ArrayLike, t: ArrayLike) -> tuple[Array, Array]:
    """x and t as broadcast arrays in the quarter-plane."""
    try:
        xs, ts = np.broadcast_arrays(
            *(np.asarray(v).astype(float, casting="same_kind") for v in (x, t))
        )
    except (TypeError, ValueError):
        raise InputError("x and t must be real numbers, or arrays that broadcast") from None
    for name, values in (("x", xs), ("t", ts)):
        if not (np.isfinite(values) & (values >= 0)).all():
            raise InputError(f"{name} must be finite and ≥ 0", name)
    return xs, ts


def gauss(edges: Array, order: int) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights, a row for each panel."""
    nodes, weights = legendre.leggauss(order)
    half = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + half * (1 + nodes), half * weights


def _edges(ends: Array, width: float) -> Array:
    """Equal panels between each two `ends`, none of them wider than `width`."""
    counts = np.ceil(np.diff(ends) / width * (1 - 1e-12)).astype(int)
    pieces = zip(ends[:-1], ends[1:], counts, strict=True)
    return np.concatenate([ends[:1], *(np.linspace(a, b, n + 1)[1:] for a, b, n in pieces)])


@dataclass(frozen=True)
class Scales:
    """A function q and its slope on panels that resolve it, none of them wider than `width`.

    `corner` has its value and three derivatives at 0. `jumps` has a row for each of its `breaks`,
    with the sizes of the jumps in q and in its slope.
    """

    x: Array
    weights: Array
    q: Array
    qx: Array
    width: float
    corner: Array
    breaks: Array
    jumps: Array

    @classmethod
    def of(cls, problem: Problem) -> "Scales":
        """Those of q₀."""
        q0 = problem.initial
        enough = max(RESOLVED * q0.peak, 10 * q0.uncertainty)
        return cls._resolving(q0, q0.length, q0.breaks, FIRST_WIDTH / q0.scale, enough)

    @classmethod
    def of_drive(cls, drive: Driven, end: float) -> "Scales":
        """Those of f up to the time `end`, with t in the place of x."""
        enough = max(RESOLVED * drive.f.peak, 10 * drive.f.uncertainty)
        return cls._resolving(drive.f, min(end, drive.T), np.zeros(0), FIRST_WIDTH, enough)

    @classmethod
    def _resolving(
        cls, function: Function, length: float, breaks: Array, width: float, enough: float
    ) -> "Scales":
        ends, panels = np.union1d([0, length], breaks), max(length / width, 2)
        while True:
            edges = _edges(ends, length / int(panels))
            x, weights = gauss(edges, ORDER)
            q = function(x.ravel()).reshape(x.shape)
            series = _TO_LEGENDRE @ q.T
            if np.abs(series[-2:]).max() <= enough or panels > MOST_PANELS:
                break
            panels *= 1.25
        widths = np.diff(edges)
        slopes = legendre.legder(series) * 2 / widths
        # Half a panel gives the derivatives at the corner some more digits.
        first = _TO_LEGENDRE @ function(widths[0] / 4 * (1 + _NODES))
        corner = [legendre.legval(-1, legendre.legder(first, n, 4 / widths[0])) for n in range(4)]
        after = np.searchsorted(edges, breaks)
        jumps = [
            np.append(legendre.legval(-1, s), 0)[after] - legendre.legval(1, s)[after - 1]
            for s in (series, slopes)
        ]
        qx = legendre.legval(_NODES, slopes)
        return cls(x, weights, q, qx, widths.max(), np.array(corner), breaks, np.abs(jumps).T)

    @property
    def has_jump(self) -> bool:
        return bool((self.jumps[:, 0] > VISIBLE_JUMP * np.abs(self.q).max()).any())

    @property
    def bandwidth(self) -> float:
        """No larger wavenumber matters, apart from those of the corner."""
        return ORDER / self.width

    def support(self, share: float) -> float:
        """Past it |q₀| is below this share of its peak."""
        size = np.abs(self.q)
        return float(self.x[size > share * size.max()].max(initial=0))

    @property
    def wavenumber(self) -> float:
        """The root mean square wavenumber, were all the energy kinetic."""
        density = np.abs(self.q) ** 2
        energy = (self.weights * (np.abs(self.qx) ** 2 + density**2)).sum()
        return float(np.sqrt(energy / ((self.weights * density).sum() or 1)))
