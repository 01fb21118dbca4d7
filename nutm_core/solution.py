"""`solve`, and the solution that it returns."""

import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core import asymptotics
from nutm_core.arrays import Array
from nutm_core.asymptotics import AsymptoticParts, Soliton
from nutm_core.descent.checked import (
    Checked,
    first_deformation,
    first_fits,
    first_goal,
    solve_band,
    solve_tile,
)
from nutm_core.descent.stages import Stage, stages
from nutm_core.descent.tiles import groups, moved_times, tiles
from nutm_core.errors import AccuracyError, AccuracyWarning, CornerWarning, InputError
from nutm_core.problem import BoundaryValues, Problem, SpectralProblem
from nutm_core.scattering.boundary_values import BoundaryValueSpectrum
from nutm_core.scattering.given import GivenSpectrum
from nutm_core.scattering.spectrum import Spectrum
from nutm_core.scattering.wall import WallSpectrum
from nutm_core.threads import one_blas_thread, spread

TOLERANCES = 1e-14, 1e-1
LATEST, FARTHEST = 1e12, 1e14  # past these no digit of the phase x²/4t is left
MANY = 500  # points, past which tiles are worth a thread each
CAUSES = {
    "fit": "no rational function fits the reflection coefficient well enough, because the data is"
    " rough, or far from the wall for its bandwidth. Smooth it, move it closer, or raise tol",
    "rounding": "the rounding of the phases x²/4t and 4z²t limits the accuracy. Take a smaller t"
    " or a larger tol; |q| is better than its phase",
    "barrier": "the defocusing data is so strong (τ falls to {tau:.0e}) that it magnifies rounding"
    " errors. Reduce its amplitude or its width, or raise tol",
    "birth": "Δ, a or d has a real zero (a soliton is being born), and the data had to be changed a"
    " little to move it. Change the amplitude slightly, or raise tol",
    "contour": "two independent contours disagree, even after refinement. Raise tol, or simplify"
    " the data",
    "data": "the data itself is only good to {doubt:.1e}. Give better data, or raise tol",
}


@dataclass(frozen=True)
class Evaluation:
    """q, q_x, and the estimated absolute error in q. If that exceeds tol, `cause` says why."""

    q: Array
    qx: Array
    error: Array
    cause: str | None = None


class Solution:
    """q(x, t) on the quarter-plane. Points that are asked for together share their contours."""

    def __init__(self, problem: Problem | SpectralProblem, tol: float) -> None:
        self.problem, self.tol = problem, tol
        self._end, self._doubt = np.inf, 0.0
        self.spectrum: Any
        spectrum: Spectrum
        if isinstance(problem, SpectralProblem):
            spectrum = GivenSpectrum(problem)
        else:
            self._doubt = problem.initial.uncertainty
            if isinstance(problem.boundary, BoundaryValues):
                self._end = problem.boundary.T
                spectrum = BoundaryValueSpectrum(problem, problem.boundary, tol)
            else:
                spectrum = WallSpectrum(problem, problem.boundary)
        self.spectrum = spectrum
        if isinstance(spectrum, BoundaryValueSpectrum):
            self._doubt += spectrum._data_error(self._at_wall)

    def __repr__(self) -> str:
        return f"Solution({self.problem!r}, tol={self.tol:g})"

    def _at_wall(self, t: Array) -> tuple[Array, Array, Array]:
        result = self.evaluate(0, t, warn=False)
        return result.q, result.qx, result.error

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about this problem, such as a mismatch at the corner."""
        corner = getattr(self.problem, "corner_mismatch", None)
        return (*([corner] if corner else []), *self.spectrum._notes)

    def _points(self, x: ArrayLike, t: ArrayLike) -> tuple[Array, Array]:
        arrays = []
        for name, given, limit in (("x", x, FARTHEST), ("t", t, LATEST)):
            try:
                values = np.asarray(given)
                if values.dtype.kind not in "iufO":
                    raise TypeError
                values = values.astype(float)
            except (TypeError, ValueError, OverflowError):
                raise InputError(
                    f"{name} must be a real number or an array of them", name
                ) from None
            if not np.isfinite(values).all():
                raise InputError(f"{name} must be finite", name)
            if (values < 0).any():
                raise InputError(f"{name} must be ≥ 0, and {values.min():g} is negative", name)
            if (values > limit).any():
                raise InputError(f"{name} = {values.max():g} is past the limit of {limit:g}", name)
            arrays.append(values)
        if (arrays[1] > self._end * (1 + 1e-14)).any():
            raise InputError(
                f"t = {arrays[1].max():g} is past T = {self._end:g}, where the boundary values end",
                "t",
            )
        try:
            xs, ts = np.broadcast_arrays(*arrays)
        except ValueError:
            shapes = " and ".join(str(a.shape) for a in arrays)
            raise InputError(f"x and t have shapes {shapes}, which do not broadcast") from None
        return xs, ts

    def _point(self, x: float, t: float) -> tuple[Array, Array]:
        xs, ts = (values.ravel() for values in self._points(x, t))
        if xs.size != 1:
            raise InputError("a contour belongs to one point (x, t)")
        return xs, moved_times(xs, ts)

    @property
    def _goal(self) -> float:
        return max(self.tol, 10 * self._doubt)

    @cached_property
    def _band(self) -> float:
        return self.spectrum._band_limit(first_goal(self._goal))

    def _fit(self) -> None:
        """Make the fits that any value will need, which otherwise wait for the first."""
        with np.errstate(all="ignore"), suppress(AccuracyError, np.linalg.LinAlgError):
            first_fits(self.spectrum._scattering, self._goal)

    def _tile(self, x: Array, t: Array) -> Checked:
        # Overflow and breakdown show as non-finite values, which are refused below.
        with np.errstate(all="ignore"):
            try:
                tile = solve_tile(self.spectrum._scattering, x, t, self._goal)
            except np.linalg.LinAlgError:
                tile = None
        if tile is None or not np.isfinite(tile.error).all():
            raise AccuracyError(
                f"the Riemann–Hilbert problem is singular near x = {x[0]:g}, t = {t[0]:g}: the"
                " solution may blow up there, or the data is too strong."
            )
        return tile

    def _group(self, x: Array, t: Array, band: float) -> list[tuple[Array | slice, Checked]]:
        """The tiles of one of the `groups`, each with its part of the points."""
        if not band:
            return [(slice(None), self._tile(x, t))]
        if merged := solve_band(self.spectrum._scattering, x, t, self._goal, band):
            return [(slice(None), merged)]
        return [(part, self._tile(x[part], t[part])) for part in tiles(x, t)]

    def _cause(self, tile: Checked) -> str:
        amplification = tile.deformation.data.log_tau.amplification
        if 10 * self._doubt > self.tol and tile.error.max() < 1e3 * self._doubt:
            return CAUSES["data"].format(doubt=self._doubt)
        if self.spectrum._notes:
            return CAUSES["birth"]
        if amplification > 1e3 and tile.limit != "fit":
            return CAUSES["barrier"].format(tau=amplification**-2)
        return CAUSES[tile.limit]

    def evaluate(self, x: ArrayLike, t: ArrayLike, warn: bool = True) -> Evaluation:
        """q, q_x and the error at broadcast (x, t). Errors past `tol` give an AccuracyWarning."""
        xs, ts = self._points(x, t)
        shape, xs, ts = xs.shape, xs.ravel(), ts.ravel()
        moved = moved_times(xs, ts)
        q, qx, error = np.empty(len(xs), complex), np.empty(len(xs), complex), np.empty(len(xs))

        def fill(group: tuple[Array, float]) -> Counter[str]:
            (points, band), missed = group, Counter[str]()
            for part, tile in self._group(xs[points], moved[points], band):
                index = points[part]
                q[index], qx[index], error[index] = tile.q, tile.qx, tile.error + self._doubt
                missed[self._cause(tile)] += int((error[index] > self.tol).sum())
            return missed

        with one_blas_thread() as threads:
            work = groups(xs, moved, self._band)
            causes = sum(spread(fill, work, threads if len(xs) > MANY else 1), Counter[str]())
        cause = None
        if causes:
            worst = error.argmax()
            cause = (
                f"{causes.total()} of {len(xs)} values miss the tolerance {self.tol:g}, by up to"
                f" {error[worst]:.1e} at x = {xs[worst]:g}, t = {ts[worst]:g}:"
                f" {causes.most_common(1)[0][0]}."
            )
            if warn:
                warnings.warn(cause, AccuracyWarning, stacklevel=2)
        return Evaluation(
            q.reshape(shape)[()], qx.reshape(shape)[()], error.reshape(shape)[()], cause
        )

    def __call__(self, x: ArrayLike, t: ArrayLike) -> Any:
        """q at broadcast (x, t)."""
        result = self.evaluate(x, t, warn=False)
        if result.cause:
            warnings.warn(result.cause, AccuracyWarning, stacklevel=2)
        return result.q

    def asymptotic_parts(self, x: ArrayLike, t: ArrayLike) -> AsymptoticParts:
        """The long-time formula, with the radiation and the solitons apart."""
        if np.isfinite(self._end):
            raise InputError("boundary values with a finite T say nothing about t → ∞", "T")
        xs, ts = self._points(x, t)
        if (ts == 0).any():
            raise InputError("the long-time formula needs t > 0", "t")
        parts = asymptotics.long_time(self.spectrum, xs.ravel(), ts.ravel())
        return AsymptoticParts(*(part.reshape(xs.shape)[()] for part in parts))

    def asymptotic(self, x: ArrayLike, t: ArrayLike) -> Any:
        """The long-time formula. Its relative error falls like log(t)/t between the solitons."""
        parts = self.asymptotic_parts(x, t)
        return parts.radiation + parts.solitons

    @cached_property
    def solitons(self) -> tuple[Soliton, ...]:
        """One for each of `spectrum.poles`."""
        return asymptotics.solitons(self.spectrum, isinstance(self.spectrum, WallSpectrum))

    def stages(self, x: float, t: float) -> tuple[Stage, ...]:
        """The Riemann–Hilbert problems at one point, from the cross to the one that is solved."""
        return stages(self.spectrum, self._tile(*self._point(x, t)).deformation)

    def _first_stages(self, x: float, t: float) -> tuple[Stage, ...]:
        """`stages` in half the time, before the error estimate that may refine the contour."""
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            first = first_deformation(self.spectrum._scattering, *self._point(x, t), self._goal)
            return stages(self.spectrum, first)
        return self.stages(x, t)

    def contour(self, x: float, t: float) -> Stage:
        """The contour on which `self(x, t)` is solved."""
        return self.stages(x, t)[-1]


def solve(problem: Problem | SpectralProblem, tol: float = 1e-9, warn: bool = True) -> Solution:
    """The spectrum of `problem`, ready to give q anywhere with an absolute error below `tol`.

    With `warn`, an incompatible corner gives a CornerWarning; it is in `notes` either way.
    """
    if not isinstance(problem, Problem | SpectralProblem):
        raise InputError(f"expected a Problem or a SpectralProblem, not {type(problem).__name__}")
    low, high = TOLERANCES
    if isinstance(tol, bool) or not isinstance(tol, Real) or not low <= float(tol) <= high:
        raise InputError(f"tol must be a number between {low:g} and {high:g}, not {tol!r}", "tol")
    if warn and isinstance(problem, Problem) and problem.corner_mismatch:
        warnings.warn(problem.corner_mismatch, CornerWarning, stacklevel=2)
    with one_blas_thread():
        return Solution(problem, float(tol))
