"""The two ways to pose a problem: by initial and boundary data, or by spectral data."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.problem.boundaries import BoundaryValues, Dirichlet, Neumann, Robin
from nutm_core.problem.checking import Immutable, number, shown, sign
from nutm_core.problem.formula import Parameters, checked_parameters, latex
from nutm_core.problem.formula.tokens import plain
from nutm_core.problem.functions import Given, Profile, Source
from nutm_core.problem.limits import HIGHEST, MOST_POLES
from nutm_core.problem.samples import Samples

Boundary = Dirichlet | Neumann | Robin | BoundaryValues
DIRICHLET = Dirichlet()
VISIBLE_MISMATCH = 1e-8  # a smaller one at the corner is below the accuracy that users ask for
MOST_LISTED = 6  # values or poles in a typeset statement
UNTYPESET = r"\text{given}"


def _statement(lam: int, parts: list[str], used: Parameters) -> str:
    if 0 < len(used) <= MOST_LISTED:
        values = (f"{latex.name(plain(name))} = {latex.number(used[name])}" for name in used)
        parts = [*parts, r",\ ".join(values)]
    equation = f"i q_t + q_{{xx}} {'+' if lam > 0 else '-'} 2|q|^2 q = 0"
    return r",\quad ".join([equation, *parts])


def _short(value: complex, noise: float) -> str:
    real, imag = (part if abs(part) > noise else 0 for part in (value.real, value.imag))
    return f"{real:.3g}{imag:+.3g}i".removeprefix("0+") if imag else f"{real:.3g}"


class Problem(Immutable):
    """i q_t + q_xx + 2λ|q|²q = 0 on x, t > 0, with q(x, 0) = q0 and `boundary` at x = 0.

    q0 is a formula in x, a vectorized callable or Samples; `initial` is the checked function.
    `parameters` gives numbers for the named constants of the formulas.
    """

    q0: Source | Samples
    lam: int
    boundary: Boundary
    parameters: dict[str, Any]
    initial: Profile | Samples

    def __init__(
        self,
        q0: Source | Samples,
        lam: int,
        boundary: Boundary = DIRICHLET,
        parameters: Parameters | None = None,
    ) -> None:
        lam, numbers = sign(lam), checked_parameters(parameters)
        if not isinstance(boundary, Boundary):
            raise InputError(
                "boundary must be Dirichlet(), Neumann(), Robin(rho) or BoundaryValues(g0, g1),"
                f" not {shown(boundary)}",
                "boundary",
            )
        initial = q0 if isinstance(q0, Samples) else Profile(q0, "q0", "x", numbers, HIGHEST)
        if isinstance(boundary, BoundaryValues):
            boundary = boundary._with(numbers)
        self._set(q0=q0, lam=lam, boundary=boundary, initial=initial)
        self._set(parameters=numbers | self.used_parameters)

    @property
    def used_parameters(self) -> dict[str, Any]:
        """The constants that some formula names."""
        given: list[Any] = [self.initial] if isinstance(self.initial, Profile) else []
        if isinstance(self.boundary, BoundaryValues):
            given += [self.boundary.g0, self.boundary.g1]
        return {name: value for g in given for name, value in g.parameters.items()}

    @cached_property
    def corner_mismatch(self) -> str | None:
        """A sentence for the user if q0 breaks the wall's condition at x = 0."""
        if isinstance(self.boundary, BoundaryValues):
            return None
        rho, value = self.boundary.rho, complex(self.initial(0.0))
        noise = VISIBLE_MISMATCH + 10 * self.initial.uncertainty
        if np.isinf(rho):
            if abs(value) <= noise:
                return None
            clash = f"q₀(0) = {_short(value, noise / 2)}, but the Dirichlet condition asks for 0"
        else:
            span = [0, min(0.05, self.initial.length / 50)]
            slope = complex(Chebyshev.interpolate(self.initial, 14, span).deriv()(0))
            if abs(slope - rho * value) <= noise * (10 + abs(rho)):
                return None
            asked = f"Robin condition asks for ρ q₀(0) = {_short(rho * value, noise)}"
            clash = f"q₀′(0) = {_short(slope, noise)}, but the "
            clash += asked if rho else "Neumann condition asks for 0"
        return (
            f"The corner is incompatible: {clash}. The solution exists for t > 0, with fast"
            " ripples from the corner at small t."
        )

    @property
    def latex(self) -> str:
        parts = [f"q(x,0) = {self.initial.latex('q_0(x)')}", self.boundary.latex]
        return _statement(self.lam, parts, self.used_parameters)

    @property
    def key(self) -> Hashable:
        """Equal for problems with equal data."""
        return self.initial.identity, self.lam, self.boundary.key

    def __repr__(self) -> str:
        more = f", parameters={self.parameters!r}" if self.parameters else ""
        return f"Problem({self.q0!r}, lam={self.lam}, boundary={self.boundary!r}{more})"


def _numbers(values: Any, name: str) -> Array:
    if not isinstance(values, list | tuple | np.ndarray) or getattr(values, "ndim", 1) != 1:
        raise InputError(f"{name} must be a list of numbers, not {shown(values)}", name)
    if len(values) > MOST_POLES:
        raise InputError(f"there are {len(values)} {name}; the limit is {MOST_POLES}", name)
    array = np.array([number(value, f"each of the {name}", name) for value in values], complex)
    array.flags.writeable = False
    return array


class SpectralProblem(Immutable):
    """The solution with the jump data γ(k) and Γ(k), and a soliton for each pole and constant.

    At each pole z, the residue of column 1 is c e^(2iθ(z)) times column 2.
    """

    lam: int
    gamma: Given | None
    Gamma: Given | None
    poles: Array
    constants: Array
    parameters: dict[str, Any]

    def __init__(
        self,
        lam: int,
        gamma: Source | None = None,
        Gamma: Source | None = None,
        poles: ArrayLike = (),
        constants: ArrayLike = (),
        parameters: Parameters | None = None,
    ) -> None:
        lam, numbers = sign(lam), checked_parameters(parameters)
        z, c = _numbers(poles, "poles"), _numbers(constants, "constants")
        if len(z) != len(c):
            raise InputError(
                f"poles and constants must have the same length, not {len(z)} and {len(c)}",
                "constants",
            )
        for index, pole in enumerate(z):
            if pole.imag <= 0:
                raise InputError(
                    f"the pole {_short(pole, 0)} must lie above the real axis (Im > 0)", "poles"
                )
            if pole in z[:index]:
                raise InputError(f"the pole {_short(pole, 0)} is repeated", "poles")
        if not c.all():
            raise InputError("a constant of 0 gives no soliton: remove its pole", "constants")
        self._set(lam=lam, poles=z, constants=c)
        for name, source in (("gamma", gamma), ("Gamma", Gamma)):
            self._set(**{name: None if source is None else Given(source, name, "k", numbers)})
        self._set(parameters=numbers | self.used_parameters)

    @property
    def used_parameters(self) -> dict[str, Any]:
        """The constants that some formula names."""
        return {n: v for g in (self.gamma, self.Gamma) if g for n, v in g.parameters.items()}

    @property
    def latex(self) -> str:
        parts = [
            f"{symbol} = {given.latex(UNTYPESET) if given else 0}"
            for symbol, given in ((r"\gamma(k)", self.gamma), (r"\Gamma(k)", self.Gamma))
        ]
        if len(self.poles) > MOST_LISTED:
            parts.append(rf"{len(self.poles)}\ \text{{poles}}")
        elif len(self.poles):
            for symbol, values in (("z_j", self.poles), ("c_j", self.constants)):
                parts.append(f"{symbol} = " + r",\ ".join(latex.number(v, 4) for v in values))
        return _statement(self.lam, parts, self.used_parameters)

    @property
    def key(self) -> Hashable:
        """Equal for problems with equal data."""
        functions = (given and given.identity for given in (self.gamma, self.Gamma))
        return self.lam, *functions, tuple(self.poles.tolist()), tuple(self.constants.tolist())

    def __repr__(self) -> str:
        gamma, Gamma = (g and (g.text or g.source) for g in (self.gamma, self.Gamma))
        more = f", parameters={self.parameters!r}" if self.parameters else ""
        return (
            f"SpectralProblem(lam={self.lam}, gamma={gamma!r}, Gamma={Gamma!r},"
            f" poles={self.poles.tolist()}, constants={self.constants.tolist()}{more})"
        )
