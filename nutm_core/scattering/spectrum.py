"""What every kind of problem offers as `solution.spectrum`."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from threading import RLock
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core import display
from nutm_core.arrays import Array, Function
from nutm_core.errors import AccuracyError, InputError
from nutm_core.scattering.aaa import NOISE
from nutm_core.scattering.data import PoleFree, ScatteringData
from nutm_core.scattering.delta import LogTau
from nutm_core.scattering.rational import Rational

FINEST_FIT = 2e-14  # the rounding of r: no fit is asked for less

OF_K = """

Parameters
----------
k : array_like
    Complex, and of any shape.

Returns
-------
complex or ndarray
    In the shape of k.

Raises
------
InputError
    If k is not finite numbers.
"""


def of_k(method: Callable[[Any, Array], Array]) -> Callable[[Any, ArrayLike], Any]:
    """Let a method on complex vectors take a number or an array of any shape, and say so."""

    @wraps(method)
    def wrapped(self: Any, k: ArrayLike) -> Any:
        try:
            points = np.asarray(k, dtype=complex)
        except (TypeError, ValueError):
            raise InputError("k must be a number or an array of numbers", "k") from None
        if not np.isfinite(points).all():
            raise InputError("k must be finite", "k")
        with np.errstate(divide="ignore", invalid="ignore"):  # k may be a pole
            return method(self, points.ravel()).reshape(points.shape)[()]

    wrapped.__doc__ = (method.__doc__ or "") + OF_K
    return wrapped


def star(function: Function, k: Array) -> Array:
    """The Schwarz conjugate f*(k) = conj f(conj k)."""
    return np.conj(function(k.conj()))


class Spectrum(ABC):
    """The spectral functions of a problem, and its poles: `solution.spectrum`.

    With q₀ it also has `a`, `b`, `strip` and `expansion`; with a wall, `Delta`; and with boundary
    values, `A`, `B`, `d` and `global_relation`.

    Attributes
    ----------
    poles, constants : ndarray
        The poles above ℝ, and the constant of each one's residue condition.

    Examples
    --------
    >>> spectrum = nutm.solve(nutm.Problem("2.2 sech(x)", 1, nutm.Neumann())).spectrum
    >>> print(spectrum.poles.imag.round(6), f"{spectrum.mass:.2f}")
    [1.7 0.7] 4.84
    >>> k = np.linspace(-3, 3, 7)
    >>> np.allclose(spectrum.tau(k), 1 + abs(spectrum.reflection(k)) ** 2)
    True
    >>> np.allclose(abs(spectrum.a(k)) ** 2 + abs(spectrum.b(k)) ** 2, 1)
    True
    """

    lam: int
    poles: Array
    constants: Array
    _log_tau: LogTau
    _remedy = ""  # advice to add to the cause of a missed tolerance

    def __init__(self, lam: int) -> None:
        self.lam = lam
        self._lock = RLock()
        self._notes: list[str] = []
        self._continued: dict[tuple[float, bool], ScatteringData | AccuracyError] = {}
        self._lines: dict[tuple[float, bool], Any] = {}  # made from `_pole_free`

    def _repr_latex_(self) -> str:
        return display.spectrum_latex(self)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _lock=RLock())

    @abstractmethod
    def gamma(self, k: ArrayLike) -> Any:
        """γ = b/a*."""

    @abstractmethod
    def Gamma(self, k: ArrayLike) -> Any:
        """Γ, the jump on the imaginary axis."""

    @abstractmethod
    def reflection(self, k: ArrayLike) -> Any:
        """r = γ + λΓ*."""

    @of_k
    def tau(self, k: Array) -> Array:
        """τ = 1 + λrr*."""
        return 1 + self.lam * self.reflection(k) * star(self.reflection, k)

    @property
    def radiation_mass(self) -> float:
        """The mass that disperses into x > 0: (λ/π) ∫ log τ over k < 0."""
        return abs(self._log_tau.left_of(0).integral()) / np.pi

    @property
    def soliton_mass(self) -> float:
        """The mass in the solitons that stay in x > 0."""
        return 4 * float(self.poles.imag[self.poles.real < 0].sum())

    @property
    def mass(self) -> float:
        """∫|q₀|² dx; without q₀, the mass as t → ∞."""
        return self.radiation_mass + self.soliton_mass

    def _serving(self, t: Array) -> "Spectrum":
        """A spectrum that gives the same q at the times t, and perhaps better or more cheaply."""
        return self

    def _cross_poles(self) -> tuple[Array, Array]:
        """The poles and constants before the imaginary axis is folded away."""
        return self.poles, self.constants

    def _pole_free(self, tol: float, witness: bool) -> PoleFree | None:
        """The data for the undeformed line, to an error `tol` in q, if r continues above ℝ."""
        return None

    @abstractmethod
    def _continue(
        self, tol: float, witness: bool, guesses: dict[str, Rational]
    ) -> ScatteringData: ...

    def _scattering(self, tol: float, witness: bool = False) -> ScatteringData:
        """The data for an error `tol` in q. The witness shares no mesh and no sample with it.

        It may borrow the poles of the fits, whose error it then measures between the first samples.
        Near the noise, where a fit may miss its goal, it chooses its own.
        """
        goal = max(tol / self._log_tau.amplification, FINEST_FIT)
        with self._lock:
            if (goal, witness) not in self._continued:
                lender = self._scattering(tol) if witness and goal > NOISE else None
                try:
                    self._continued[goal, witness] = self._fitted(goal, witness, lender)
                except AccuracyError as refusal:  # it may have taken long
                    self._continued[goal, witness] = refusal
            found = self._continued[goal, witness]
        if isinstance(found, AccuracyError):
            raise found.with_traceback(None)
        return found

    def _fitted(self, goal: float, witness: bool, lender: ScatteringData | None) -> ScatteringData:
        """A fit may miss its goal by bad luck in its poles; then the witness's poles are tried."""
        entries = lender.entries if lender else ()
        found = self._continue(goal, witness, {e.role: e.fit for e in entries if not e.fit.misfit})
        if witness or lender or not found.misfit or goal < NOISE:
            return found
        with suppress(AccuracyError):
            other = self._continued[goal, True] = self._fitted(goal, True, found)
            if not other.misfit:
                return min(found, self._fitted(goal, False, other), key=lambda data: data.misfit)
        return found
