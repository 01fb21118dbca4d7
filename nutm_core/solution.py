"""`solve`, and the solution that it returns."""

import warnings
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core import asymptotics
from nutm_core.arrays import Array
from nutm_core.asymptotics import AsymptoticParts, Soliton
from nutm_core.descent.stages import Stage, stages
from nutm_core.errors import AccuracyWarning, CornerWarning, InputError
from nutm_core.evaluator import Evaluation, Evaluator
from nutm_core.problem import BoundaryValues, Problem, SpectralProblem
from nutm_core.scattering.boundary_values import BoundaryValueSpectrum
from nutm_core.scattering.given import GivenSpectrum
from nutm_core.scattering.spectrum import Spectrum
from nutm_core.scattering.wall import WallSpectrum
from nutm_core.threads import one_blas_thread

TOLERANCES = 1e-14, 1e-1
LATEST, FARTHEST = 1e12, 1e14  # past these no digit of the phase x²/4t is left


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
        return xs, ts

    @property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self.spectrum, self.tol, self._doubt)

    def prepare(self) -> None:
        """Make the fits that any value will need, which otherwise wait for the first."""
        self._evaluator.prepare()

    def groups(self, x: ArrayLike, t: ArrayLike) -> list[Array]:
        """The flat indices of broadcast (x, t), in sets that share their contours.

        Asking for one set at a time costs about as much as asking for all of them together.
        """
        xs, ts = self._points(x, t)
        return self._evaluator.groups(xs.ravel(), ts.ravel())

    def evaluate(self, x: ArrayLike, t: ArrayLike, warn: bool = True) -> Evaluation:
        """q, q_x and the error at broadcast (x, t). Errors past `tol` give an AccuracyWarning."""
        xs, ts = self._points(x, t)
        found = self._evaluator(xs.ravel(), ts.ravel())
        if found.cause and warn:
            warnings.warn(found.cause, AccuracyWarning, stacklevel=2)
        q, qx, error = (v.reshape(xs.shape)[()] for v in (found.q, found.qx, found.error))
        return Evaluation(q, qx, error, found.cause)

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

    def stages(self, x: float, t: float, checked: bool = True) -> tuple[Stage, ...]:
        """The Riemann–Hilbert problems at one point, from the cross to the one that is solved.

        Unless `checked`, they come in half the time, before the error estimate that may refine
        the contour.
        """
        return stages(self.spectrum, self._evaluator.deformation(*self._point(x, t), checked))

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
