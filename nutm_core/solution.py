"""`solve`, and the solution that it returns."""

import copy
import warnings
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core import asymptotics, display
from nutm_core.arrays import Array
from nutm_core.asymptotics import AsymptoticParts, Model, Soliton
from nutm_core.engine import Engine
from nutm_core.errors import AccuracyWarning, CornerWarning, InputError
from nutm_core.inverse import planner
from nutm_core.inverse.descent.stages import Stage
from nutm_core.inverse.planner import Planner
from nutm_core.method import AUTO, STEPPING, Values
from nutm_core.misses import Reason
from nutm_core.points import SAME_TIME, checked_points
from nutm_core.problem import Problem, SpectralProblem
from nutm_core.problem.checking import shown
from nutm_core.scattering.driving.births import Zeros
from nutm_core.scattering.driving.spectrum import DrivenSpectrum
from nutm_core.scattering.spectrum import Spectrum
from nutm_core.threads import one_blas_thread
from nutm_core.units import tolerances

METHODS = AUTO, *planner.METHODS, STEPPING
MOST_TIMES = 200  # at which zeros are sought in one call: a few seconds


@dataclass(frozen=True)
class Evaluation:
    """What `Solution.evaluate` returns. The arrays have the broadcast shape of x and t.

    Attributes
    ----------
    q, qx : ndarray
        q and q_x.
    error : ndarray
        The estimated absolute error in q. q_x is less accurate by about the local wavenumber.
    cause : str or None
        If some error exceeds the tolerance: where, why, and what to do about it.
    method : ndarray of str
        The method that gave each value, named as in `solve`.
    reason : Reason or None
        What the `cause` blames, for a program to read.

    Examples
    --------
    >>> found = nutm.solve(nutm.Problem("sech(x)", 1, nutm.Neumann()), tol=1e-6).evaluate(0, 2)
    >>> print(f"{abs(found.q):.5f}", found.error < 1e-6, found.cause, found.method)
    1.00000 True None solitons
    """

    q: Array
    qx: Array
    error: Array
    cause: str | None = None
    method: Any = ""
    reason: Reason | None = None


@dataclass(frozen=True)
class AtWall:
    """What happens at a driven wall, at the times that were asked for.

    Attributes
    ----------
    g0, g1 : ndarray
        q(0, t) and q_x(0, t).
    entered : ndarray
        The mass that has come in through the wall since t = 0.
    error : ndarray
        The estimated error of the computed value: g₁ for Dirichlet's wall, and else g₀.
    """

    g0: Array
    g1: Array
    entered: Array
    error: Array


class Solution:
    """q(x, t) on its problem's domain, as `solve` returns it. Call it for q.

    Points that are asked for together share their contours, so ask for all of them at once.

    Attributes
    ----------
    problem : Problem or SpectralProblem
    tol : float
        The absolute error allowed in q.
    method : str
        As it was given to `solve`.

    Examples
    --------
    >>> solution = nutm.solve(nutm.Problem("sech(x)", 1, nutm.Neumann()), tol=1e-6)
    >>> q = solution(np.linspace(0, 5, 11), [[1], [1e6]])
    >>> print(q.shape, f"{abs(q[1, 0]):.4f}")
    (2, 11) 1.0000
    """

    def __init__(self, problem: Problem | SpectralProblem, tol: float, method: str = AUTO) -> None:
        self.problem, self.tol, self.method = problem, tol, method
        self._engine = Engine(problem, tol, method)
        self._units = self._engine.units

    @property
    def _standard(self) -> Spectrum:
        return self._engine.spectra.standard

    @cached_property
    def spectrum(self) -> Any:
        """The spectral functions of k, and the poles with their constants.

        With time stepping it is found at the first use, which raises if the transform refuses.
        """
        return self._units.spectrum(self._standard)

    def __repr__(self) -> str:
        method = "" if self.method == AUTO else f", method={self.method!r}"
        return f"Solution({self.problem!r}, tol={self.tol:g}{method})"

    def _repr_latex_(self) -> str:
        return display.solution_latex(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about this problem, such as a mismatch at the corner."""
        corner = self.problem.corner_mismatch
        remarks: list[str] = []
        if isinstance(self.problem, Problem):
            for part in (self.problem.initial, *self.problem.boundary.arguments.values()):
                remarks += getattr(part, "remarks", ())
        if not self._engine.is_stepped:
            remarks += map(self._units.sentence, self._standard.notes)
        return (*([corner] if corner else []), *remarks)

    def _points(self, x: ArrayLike, t: ArrayLike) -> tuple[Array, Array]:
        """Checked, as vectors in the standard units."""
        return self._units.points(*checked_points(self.problem, x, t))

    def _point(self, x: float, t: float) -> tuple[Array, Array]:
        xs, ts = self._points(x, t)
        if xs.size != 1:
            raise InputError("a contour belongs to one point (x, t)")
        return xs, ts

    def prepare(self) -> None:
        """Do now the set-up that every value needs, which the first would otherwise wait for.

        A pickled copy keeps it.

        Examples
        --------
        >>> solution = nutm.solve(nutm.Problem("x exp(-x^2)", -1), tol=1e-6)
        >>> solution.prepare()
        """
        self._engine.method.prepare()

    def groups(self, x: ArrayLike, t: ArrayLike) -> list[Array]:
        """The flat indices of broadcast (x, t), in sets that share their contours.

        Asking for one set at a time costs about as much as asking for all of them together.

        Parameters
        ----------
        x, t : array_like
            As for `evaluate`.

        Returns
        -------
        list of ndarray
            Each point is in just one.

        Raises
        ------
        InputError
            As for `evaluate`.

        Examples
        --------
        >>> solution = nutm.solve(nutm.Problem("x exp(-x^2)", -1), tol=1e-6)
        >>> sorted(group.tolist() for group in solution.groups([1, 2, 3], [1, 1, 1e6]))
        [[0, 1], [2]]
        """
        return self._engine.groups(*(v.ravel() for v in checked_points(self.problem, x, t)))

    def evaluate(self, x: ArrayLike, t: ArrayLike, warn: bool = True) -> Evaluation:
        """q, q_x and the estimated error.

        Parameters
        ----------
        x, t : array_like
            Real, and not negative but for x with no wall. They are broadcast against each other.
        warn : bool, optional
            Whether an error past `tol` gives an AccuracyWarning. It is in `cause` either way.

        Returns
        -------
        Evaluation

        Raises
        ------
        InputError
            If a point is outside the domain, or t is past the problem's T.
        AccuracyError
            If no value with a trustworthy estimate can be computed.

        Examples
        --------
        >>> solution = nutm.solve(nutm.Problem("x exp(-x^2)", -1), tol=1e-6)
        >>> found = solution.evaluate([1, 2], 0.5)
        >>> print(found.error.max() < 1e-6, found.cause)
        True None
        """
        xs, ts = checked_points(self.problem, x, t)
        vectors = xs.ravel(), ts.ravel()
        found = self._engine.values(*vectors)
        cause, reason = self._engine.miss(*vectors, found)
        if cause and warn:
            warnings.warn(cause, AccuracyWarning, stacklevel=2)
        arrays = found.q, found.qx, found.error, np.broadcast_to(found.method, xs.size)
        q, qx, error, method = (v.reshape(xs.shape)[()] for v in arrays)
        return Evaluation(q, qx, error, cause, method, reason)

    def __call__(self, x: ArrayLike, t: ArrayLike) -> Any:
        """q at broadcast (x, t), with an AccuracyWarning if it misses `tol`.

        Parameters
        ----------
        x, t : array_like
            As for `evaluate`.

        Returns
        -------
        complex or ndarray

        Raises
        ------
        InputError, AccuracyError
            As for `evaluate`.

        Examples
        --------
        >>> solution = nutm.solve(nutm.Problem("sech(x)", 1, nutm.Neumann()), tol=1e-6)
        >>> print(f"{solution(0, np.pi / 3):.4f}")
        0.5000+0.8660j
        """
        result = self.evaluate(x, t, warn=False)
        if result.cause:
            warnings.warn(result.cause, AccuracyWarning, stacklevel=2)
        return result.q

    def _require_endless(self) -> None:
        if np.isfinite(self.problem.T):
            raise InputError("boundary values with a finite T say nothing about t → ∞", "T")

    def asymptotic_parts(self, x: ArrayLike, t: ArrayLike, terms: int = 1) -> AsymptoticParts:
        """The long-time formula, with the radiation and the solitons apart.

        Parameters
        ----------
        x, t : array_like
            As for `evaluate`, but with t > 0.
        terms : {1, 2}, optional
            As for `asymptotic`.

        Returns
        -------
        AsymptoticParts

        Raises
        ------
        InputError, AccuracyError
            As for `asymptotic`.

        Examples
        --------
        >>> solution = nutm.solve(nutm.Problem("sech(x)", 1, nutm.Neumann()), tol=1e-6)
        >>> parts = solution.asymptotic_parts(0, 100)
        >>> print(f"{abs(parts.solitons):.4f} {parts.envelope:.4f}")
        1.0000 0.0000
        """
        if isinstance(terms, bool) or not isinstance(terms, Real) or terms not in (1, 2):
            raise InputError(f"terms must be 1 or 2, not {shown(terms)}", "terms")
        self._require_endless()
        xs, ts = checked_points(self.problem, x, t)
        if (ts == 0).any():
            raise InputError("the long-time formula needs t > 0", "t")
        parts = asymptotics.long_time(self._standard, *self._units.points(xs, ts), terms)
        return AsymptoticParts(*(self._units.scale * part.reshape(xs.shape)[()] for part in parts))

    def asymptotic(self, x: ArrayLike, t: ArrayLike, terms: int = 1) -> Any:
        """The long-time formula.

        Parameters
        ----------
        x, t : array_like
            As for `evaluate`, but with t > 0.
        terms : {1, 2}, optional
            Those of the radiation. Between the solitons the relative error falls like (log t)²/t
            with one, and like (log t)⁴/t² with two.

        Returns
        -------
        complex or ndarray

        Raises
        ------
        InputError
            If t is 0, a point is outside the domain, or the problem has a finite T.
        AccuracyError
            If r is not smooth enough for the second term.

        Examples
        --------
        >>> solution = nutm.solve(nutm.Problem("x exp(-x^2)", -1))
        >>> for terms in (1, 2):
        ...     print(f"{abs(solution.asymptotic(200, 100, terms) / solution(200, 100) - 1):.0e}")
        3e-03
        2e-05
        """
        parts = self.asymptotic_parts(x, t, terms)
        return parts.radiation + parts.solitons

    def model(self, x: float, t: float) -> Model:
        """The model problem at the saddle, from which the long-time formula comes.

        Parameters
        ----------
        x, t : float

        Returns
        -------
        Model

        Raises
        ------
        InputError
            If (x, t) is not one point of the domain, or there is no model: at t = 0, on a
            soliton's ray, on a ray without radiation, or with a finite T.

        Examples
        --------
        >>> model = nutm.solve(nutm.Problem("x exp(-x^2)", -1), tol=1e-6).model(200, 100)
        >>> print(f"{model.nu:.4f} {abs(model.q):.4f}", model.zeta(model.k0))
        0.0727 0.0191 0j
        """
        self._require_endless()
        place, time = (float(value[0]) for value in self._point(x, t))
        if time == 0:
            raise InputError("there is no model at t = 0, where the phase has no saddle", "t")
        folds = self.problem.linearizable or len(self.stages(x, t, checked=False)[1].pieces) == 1
        found = asymptotics.model_at(self._standard, place, time, self._engine.goal, folds)
        return self._units.model(found)

    @cached_property
    def solitons(self) -> tuple[Soliton, ...]:
        """One for each of `spectrum.poles`."""
        found = asymptotics.solitons(self._standard, self.problem.linearizable)
        return tuple(map(self._units.soliton, found))

    def stages(self, x: float, t: float, checked: bool = True) -> tuple[Stage, ...]:
        """The Riemann–Hilbert problems at one point, from the cross to the one that is solved.

        Parameters
        ----------
        x, t : float
        checked : bool, optional
            If not, they come in half the time, before the error estimate that may refine the
            contour.

        Returns
        -------
        tuple of Stage

        Raises
        ------
        InputError
            If (x, t) is not one point of the domain.
        AccuracyError
            If no contour can be laid there.

        Examples
        --------
        >>> solution = nutm.solve(nutm.Problem("x exp(-x^2)", -1), tol=1e-6)
        >>> print(*(stage.name for stage in solution.stages(2, 1)))
        cross folded lenses delta residues truncated
        """
        point = self._point(x, t)
        with self._units.refusals():
            found = Planner(self._standard, self._engine.goal).stages(*point, checked)
        return tuple(map(self._units.stage, found))

    def contour(self, x: float, t: float) -> Stage:
        """The steepest-descent contour at one point: the last of its `stages`.

        Parameters
        ----------
        x, t : float

        Returns
        -------
        Stage

        Raises
        ------
        InputError
            If (x, t) is not one point of the domain.
        AccuracyError
            If no contour can be laid there.

        Examples
        --------
        >>> solution = nutm.solve(nutm.Problem("x exp(-x^2)", -1), tol=1e-6)
        >>> print(solution.contour(2, 1).k0)
        -0.5
        """
        return self.stages(x, t)[-1]

    @property
    def _driven(self) -> DrivenSpectrum:
        if not isinstance(self._standard, DrivenSpectrum):
            raise InputError("that needs a driven wall", "boundary")
        return self._standard

    def at_wall(self, t: ArrayLike) -> AtWall:
        """Both boundary values of a driven wall, and the mass that has entered.

        While the drive lasts they come from the march in t, and later from `evaluate`.

        Parameters
        ----------
        t : array_like

        Returns
        -------
        AtWall
            Where q₀(0) misses a Dirichlet drive, g₁ is infinite at t = 0, and is given as nan.

        Raises
        ------
        InputError
            If the wall is not driven, or t is negative or past T.

        Examples
        --------
        >>> pulse = nutm.Driven(nutm.Dirichlet(), "exp(-4 (t - 3)^2)")
        >>> wall = nutm.solve(nutm.Problem("0", -1, pulse), tol=1e-6).at_wall([2.5, 9])
        >>> print(wall.g1.round(4), wall.entered.round(4))
        [-0.5554+0.5389j  0.0027-0.0183j] [0.0452 0.5188]
        """
        spectrum, times = self._driven, checked_points(self.problem, 0, t)[1]
        s = self._units.scale
        flat = s * s * times.ravel()
        with one_blas_thread(), self._units.refusals():
            g0, g1, entered, error = spectrum.at_wall(flat)
            if (later := flat > spectrum.duration * SAME_TIME).any():
                after = Planner(spectrum, self._engine.goal).at_wall(flat[later])
                g0[later], g1[later], error[later] = after
                error[later] += self._engine.doubt.size / s
        of_error = s * s if self.problem.wall and np.isinf(self.problem.wall.rho) else s
        parts = s * g0, s * s * g1, s * entered, of_error * error
        return AtWall(*(part.reshape(times.shape)[()] for part in parts))

    def zeros(self, t: ArrayLike) -> Zeros:
        """The zeros of Δ as a drive runs. When one crosses ℝ, a soliton is born.

        They are meant for pictures: each is good to about 1e-6, but they are not counted, and one
        of a tight cluster may be missed.

        Parameters
        ----------
        t : array_like
            At most 200 times. Once the drive has ended the zeros stand still.

        Returns
        -------
        Zeros
            Flat arrays `k` and `t`, with an entry for each zero at each time.

        Raises
        ------
        InputError
            If the wall is not driven, or there are too many times, or one is negative or past T.

        Examples
        --------
        >>> pulse = nutm.Driven(nutm.Dirichlet(), "1.6 exp(-3 (t - 3.5)^2 + i t)")
        >>> zeros = nutm.solve(nutm.Problem("0", 1, pulse), tol=1e-6).zeros([2, 7])
        >>> print(zeros.t[zeros.k.imag > 0], zeros.k[zeros.k.imag > 0].round(3))
        [7.] [-0.682+1.385j]
        """
        spectrum, times = self._driven, self._points(0, t)[1].ravel()
        if not 0 < len(times) <= MOST_TIMES:
            raise InputError(f"give between 1 and {MOST_TIMES} times, not {len(times)}", "t")
        with one_blas_thread(), self._units.refusals():
            found, s = spectrum.zeros(times), self._units.scale
        return Zeros(found.t / (s * s), s * found.k, s * found.depth)


def check_method(method: str) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method is one of {', '.join(METHODS)}, not {shown(method)}", "method")


def seconds_for(solution: Solution, x: Array, t: Array) -> float:
    """About how long one core would take for these points; infinite if they are out of reach."""
    return float(solution._engine.method.cost(*solution._points(x, t)))


def least_error(solution: Solution) -> float:
    """About what rounding leaves in q from the transform."""
    return solution._units.scale * solution._standard.log_tau.least_error


def varied(solution: Solution, tol: float, method: str | None = None) -> Solution:
    """The `solution` at another `tol`, or by another `method`, from the same spectrum."""
    other = copy.copy(solution)
    other.tol = float(np.clip(tol, *tolerances(solution.problem)))
    other.method = method or solution.method
    other._engine = solution._engine.varied(other.tol, other.method)
    return other


def unchecked(solution: Solution, x: Array, t: Array) -> Values:
    """A preview's values at vectors x and t."""
    return solution._engine.sketch(*checked_points(solution.problem, x, t))


def solve(
    problem: Problem | SpectralProblem, tol: float = 1e-9, warn: bool = True, method: str = AUTO
) -> Solution:
    """Find the spectrum of a problem, ready to give q anywhere.

    Parameters
    ----------
    problem : Problem or SpectralProblem
    tol : float, optional
        The absolute error allowed in q, from 1e-14 to 0.1.
    warn : bool, optional
        Whether an incompatible corner gives a CornerWarning. It is in `notes` either way.
    method : {"auto", "descent", "undeformed", "solitons", "stepping"}, optional
        How the Riemann–Hilbert problem is solved: on the lenses of steepest descent, on the real
        line itself, or from its poles alone. By default each point goes the cheapest of these ways.
        "stepping" steps in time instead, which also solves what is beyond the transform.

    Returns
    -------
    Solution

    Raises
    ------
    InputError
        If an argument is invalid, or the method cannot solve this problem.
    InadmissibleError
        If given boundary values do not belong to one solution with q₀.
    AccuracyError
        If the data is too rough or too strong for its spectrum to be resolved.

    Examples
    --------
    >>> solution = nutm.solve(nutm.Problem("2 sech(x)", 1, nutm.Neumann()), tol=1e-6)
    >>> print([round(soliton.amplitude, 6) for soliton in solution.solitons])
    [3.0, 1.0]
    """
    if not isinstance(problem, Problem | SpectralProblem):
        raise InputError(f"expected a Problem or a SpectralProblem, not {type(problem).__name__}")
    low, high = tolerances(problem)
    if isinstance(tol, bool) or not isinstance(tol, Real) or not low <= float(tol) <= high:
        raise InputError(f"tol must be a number between {low:g} and {high:g}, not {tol!r}", "tol")
    check_method(method)
    if warn and isinstance(problem, Problem) and problem.corner_mismatch:
        warnings.warn(problem.corner_mismatch, CornerWarning, stacklevel=2)
    return Solution(problem, float(tol), method)
