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
MOST_PANELS = 4096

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


@dataclass(frozen=True)
class Scales:
    """A function q and its slope on equal panels that resolve it, and 4 derivatives at 0."""

    x: Array
    weights: Array
    q: Array
    qx: Array
    width: float
    corner: Array

    @classmethod
    def of(cls, problem: Problem) -> "Scales":
        """Those of q₀."""
        q0 = problem.initial
        return cls._resolving(q0, q0.length, max(RESOLVED * q0.peak, 10 * q0.uncertainty))

    @classmethod
    def of_drive(cls, drive: Driven, end: float) -> "Scales":
        """Those of f up to the time `end`, with t in the place of x."""
        f = drive.f
        return cls._resolving(f, min(end, drive.T), max(RESOLVED * f.peak, 10 * f.uncertainty))

    @classmethod
    def _resolving(cls, function: Function, length: float, enough: float) -> "Scales":
        panels = max(length / 2, 2)
        while True:
            x, weights = gauss(np.linspace(0, length, int(panels) + 1), ORDER)
            q = function(x.ravel()).reshape(x.shape)
            series = _TO_LEGENDRE @ q.T
            if np.abs(series[-2:]).max() <= enough or panels > MOST_PANELS:
                break
            panels *= 1.25
        width = length / len(x)
        qx = legendre.legval(_NODES, legendre.legder(series, scl=2 / width))
        first = _TO_LEGENDRE @ function(width / 4 * (1 + _NODES))
        corner = [legendre.legval(-1, legendre.legder(first, n, scl=4 / width)) for n in range(4)]
        return cls(x, weights, q, qx, width, np.array(corner))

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
