"""The edge of the solver: between a user's units and the standard ones.

The solver finds p(y, τ), where q(x, t) = s p(sx, s²t). So x counts in 1/s and t in 1/s², while q,
k, the poles and their constants count in s. As s is a power of 2, the change rounds nothing.
On the whole line, x is also counted from the data's origin.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core import display
from nutm_core.arrays import Array, Function
from nutm_core.asymptotics import Model, Soliton
from nutm_core.errors import AccuracyError, InadmissibleError
from nutm_core.inverse.descent.stages import Stage
from nutm_core.method import Values
from nutm_core.problem import Problem, SpectralProblem
from nutm_core.problem.standard import standard_problem
from nutm_core.scattering.spectrum import Spectrum, checked_k

TOLERANCES = 1e-14, 1e-1
ORDINARY_TOL = 1e-9  # small data is solved at least this well, relative to its scale
FINEST_TOL = 1e-12  # and large data no better, since rounding ends there
# The solver's errors are absolute. Data weaker than this is linear to the square of it, so it is
# solved at this strength, and the result is scaled down.
WEAKEST = 1e-5
SPREADING = 30.0  # the nonlinear phase of dispersing waves is about this many times their height²


def tolerances(problem: Problem | SpectralProblem) -> tuple[float, float]:
    """The range of `tol`. It is an absolute error, so the range widens with the data's scale."""
    if not isinstance(problem, Problem) or problem.scale == 1:
        return TOLERANCES
    return TOLERANCES[0] * min(problem.height, 1), TOLERANCES[1] * max(problem.height, 1)


def of_user_k(function: Function, scale: float) -> Callable[[ArrayLike], Array]:
    """A function of the standard k, as one of the user's."""
    return lambda k: function(checked_k(k) / scale)


def _moved(values: Any, k: Any, origin: float) -> Any:
    """Times e^(2ik·origin). Past the range of floats that is 0 or infinite, but never nan."""
    if not origin:
        return values
    with np.errstate(all="ignore"):
        return np.exp(np.log(values + 0j) + 2j * k * origin)


class Units:
    """The `standard` form of a problem, and its results in the user's units.

    Values of q come from the problem `solved`. That is the standard one, unless it is so faint
    that it is first multiplied by a `gain`.
    """

    def __init__(self, problem: Problem | SpectralProblem) -> None:
        self.scale, self.origin, self.gain = problem.scale, problem.origin, 1.0
        self.standard = self.solved = problem
        if isinstance(problem, Problem):
            self.standard = self.solved = standard_problem(problem)
            height = problem.height / self.scale
            if self.scale != 1 and problem.linearizable and 0 < height < WEAKEST:
                self.gain = WEAKEST / height
                self.solved = standard_problem(problem, self.gain)

    @property
    def of_q(self) -> float:
        """The user's q for a solved value of 1."""
        return self.scale / self.gain

    def goal(self, tol: float, least: float) -> float:
        """The solver's tolerance for the user's `tol`. No error below `least` is worth seeking."""
        enough = min(tol / self.of_q, max(tol, ORDINARY_TOL))
        finest = TOLERANCES[0] if self.gain > 1 else min(FINEST_TOL, tol)
        return float(np.clip(max(enough, least / self.of_q), finest, TOLERANCES[1]))

    def points(self, x: Array, t: Array) -> tuple[Array, Array]:
        """As vectors in the standard units."""
        if self.scale == 1 and not self.origin:
            return x.ravel(), t.ravel()
        return self.scale * (x.ravel() - self.origin), self.scale**2 * t.ravel()

    def values(self, found: Values, times: Array, is_bound: bool) -> Values:
        """Those that were `found` at the standard `times`, with the error of the gain. If there is
        a bound state, its phase drifts for ever."""
        error = found.error
        if self.gain > 1:
            error = error + WEAKEST**3 * (SPREADING + 2 * is_bound * times)
        if (unit := self.of_q) == self.scale == 1:
            return replace(found, error=error)
        return replace(found, q=unit * found.q, qx=unit * self.scale * found.qx, error=unit * error)

    def soliton(self, one: Soliton) -> Soliton:
        s = self.scale
        sizes = {
            name: s * getattr(one, name) for name in ("pole", "constant", "amplitude", "velocity")
        }
        phase = float(np.angle(np.exp(1j * (one.phase + 2 * sizes["pole"].real * self.origin))))
        sizes["constant"] = complex(_moved(sizes["constant"], -sizes["pole"], self.origin))
        return replace(
            one, position=one.position / s + self.origin, phase=phase, shift=one.shift / s, **sizes
        )

    def model(self, model: Model) -> Model:
        return replace(model, t=model.t / self.scale**2, k0=self.scale * model.k0)

    def stage(self, stage: Stage) -> Stage:
        if (s := self.scale) == 1:
            return stage
        pieces = (
            replace(piece, start=s * piece.start, end=s * piece.end, jump=of_user_k(piece.jump, s))
            for piece in stage.pieces
        )
        residues = (
            replace(r, location=s * r.location, constant=s * r.constant) for r in stage.residues
        )
        return replace(
            stage,
            k0=s * stage.k0,
            square=s * stage.square,
            pieces=tuple(pieces),
            residues=tuple(residues),
            nodes=s * stage.nodes,
            matrix=of_user_k(stage.matrix, s),
            q=s * stage.q,
        )

    def spectrum(self, standard: Spectrum) -> Any:
        wall = self.standard.wall
        is_robin = wall is not None and 0 < abs(wall.rho) < np.inf
        if self.scale == 1 and not self.origin:
            return standard
        return ScaledSpectrum(standard, self.scale, is_robin, self.origin)

    def sentence(self, text: str) -> str:
        """One of the solver's own, whose numbers are in its units."""
        if (s := self.scale) == 1:
            return text
        return f"{text} (Here q and k count in {s:.3g}, x in {1 / s:.3g} and t in {s**-2:.3g}.)"

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """Let a refusal by the solver say which units it speaks in."""
        try:
            yield
        except (AccuracyError, InadmissibleError) as error:
            if self.scale == 1:
                raise
            text = self.sentence(str(error))
            if isinstance(error, InadmissibleError):
                raise InadmissibleError(text, self.scale * error.k, error.residual) from None
            raise AccuracyError(text) from None


class ScaledSpectrum:
    """The public members of the `standard` spectrum, in the user's units."""

    _FUNCTIONS = "a", "b", "A", "B", "d", "Delta", "gamma", "Gamma", "reflection", "tau"
    _LIKE_B = "b", "gamma", "reflection"  # these feel where the data lies, as the constants do
    _LIKE_K = "poles", "constants", "zeros_a", "zeros_d", "strip"
    _MASSES = "mass", "soliton_mass", "radiation_mass"
    # Each number, with the power of the scale in which it counts.
    _POWERS = dict.fromkeys(_LIKE_K + _MASSES, 1) | {"lam": 0, "duration": -2}
    _METHODS = "expansion", "global_relation"

    def __init__(self, standard: Spectrum, scale: float, is_robin: bool, origin: float) -> None:
        self._standard, self._scale, self._is_robin = standard, scale, is_robin
        self._origin = origin

    def __dir__(self) -> list[str]:
        names = *self._FUNCTIONS, *self._POWERS, *self._METHODS
        return [name for name in names if hasattr(self._standard, name)]

    def __getattr__(self, name: str) -> Any:
        if name in self._POWERS:
            value, power = getattr(self._standard, name), self._POWERS[name]
            value = value * self._scale**power if power else value
            return _moved(value, -self.poles, self._origin) if name == "constants" else value
        if name not in self._FUNCTIONS + self._METHODS:
            raise AttributeError(f"a spectrum has no attribute {name!r}")
        member = getattr(self._standard, name)
        if name in self._METHODS:
            return partial(getattr(self, f"_{name}"), member)
        # At a Robin wall Δ has the factor 2k + iρ.
        factor = self._scale if name == "Delta" and self._is_robin else 1
        return lambda k: self._placed(name, k, factor * member(checked_k(k) / self._scale))

    def _placed(self, name: str, k: ArrayLike, values: Any) -> Any:
        return _moved(values, np.asarray(k), self._origin) if name in self._LIKE_B else values

    def _expansion(self, standard: Any, name: str, k: ArrayLike, order: int = 2) -> Any:
        return self._placed(name, k, standard(name, np.asarray(k) / self._scale, order))

    def _global_relation(self, standard: Any) -> tuple[Array, Array]:
        k, residual = standard()
        return self._scale * k, residual

    def _repr_latex_(self) -> str:
        return display.spectrum_latex(self)
