"""The conditions at x = 0."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.problem.checking import Immutable, number
from nutm_core.problem.formula import Parameters, latex
from nutm_core.problem.formula.tokens import UnknownNameError
from nutm_core.problem.functions import Profile, Source
from nutm_core.problem.limits import HIGHEST, LONGEST


class Wall:
    """A linearizable condition. Its factors u and v enter Δ = u a(k) a*(−k) + λ v b(k) b*(−k)."""

    rho: Any

    def uv(self, k: ArrayLike) -> tuple[Array, Array]:
        k = np.asarray(k, dtype=complex)
        if self.rho in (0, np.inf):
            return np.ones_like(k), np.full_like(k, 1 if self.rho else -1)
        return 2 * k + 1j * self.rho, 1j * self.rho - 2 * k

    @property
    def latex(self) -> str:
        if self.rho in (0, np.inf):
            return "q(0,t) = 0" if self.rho else "q_x(0,t) = 0"
        factor = "-" * (self.rho < 0) if abs(self.rho) == 1 else latex.number(self.rho) + r"\,"
        return f"q_x(0,t) = {factor}q(0,t)"

    @property
    def key(self) -> Hashable:
        return type(self).__name__, self.rho


@dataclass(frozen=True)
class Dirichlet(Wall):
    """q(0, t) = 0."""

    rho = np.inf


@dataclass(frozen=True)
class Neumann(Wall):
    """q_x(0, t) = 0."""

    rho = 0.0


@dataclass(frozen=True)
class Robin(Wall):
    """q_x(0, t) = ρ q(0, t), for any real ρ."""

    rho: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "rho", number(self.rho, "rho", real=True))


class BoundaryValues(Immutable):
    """g0 = q(0, t) and g1 = q_x(0, t) for t < T, as formulas or vectorized callables.

    Named constants in the formulas get their values from the Problem.
    """

    T: float
    _sources: tuple[Source, Source]
    _parameters: Parameters

    def __init__(self, g0: Source, g1: Source, T: float = np.inf) -> None:
        if not (isinstance(T, float) and np.isposinf(T)):
            T = number(T, "T", real=True)
            if not 0 < T <= LONGEST:
                raise InputError(f"T must be in (0, {LONGEST:g}], or infinite, not {T:g}", "T")
        self._set(T=T, _sources=(g0, g1), _parameters={})
        with suppress(UnknownNameError):
            self._set(_profiles=self._profiles)

    @cached_property
    def _profiles(self) -> tuple[Profile, ...]:
        remedy = ". With T = ∞ the boundary values must decay: give a finite T"
        return tuple(
            Profile(source, f"g{n}", "t", self._parameters, HIGHEST ** (n + 1), self.T, remedy)
            for n, source in enumerate(self._sources)
        )

    def _with(self, parameters: Parameters) -> "BoundaryValues":
        """These values, checked, with `parameters` for the constants of their formulas."""
        if "_profiles" in vars(self) and not (parameters and any(g.text for g in self._profiles)):
            return self
        bound = object.__new__(BoundaryValues)
        bound._set(T=self.T, _sources=self._sources, _parameters={**self._parameters, **parameters})
        bound._set(_profiles=bound._profiles)
        return bound

    @property
    def g0(self) -> Profile:
        return self._profiles[0]

    @property
    def g1(self) -> Profile:
        return self._profiles[1]

    @property
    def duration(self) -> float:
        """T, or for T = ∞ the time past which both values are negligible."""
        return max(self.g0.length, self.g1.length)

    @property
    def latex(self) -> str:
        end = rf",\quad t < {latex.number(self.T)}" if np.isfinite(self.T) else ""
        return (
            rf"q(0,t) = {self.g0.latex('g_0(t)')},\quad q_x(0,t) = {self.g1.latex('g_1(t)')}{end}"
        )

    @property
    def key(self) -> Hashable:
        return self.g0.identity, self.g1.identity, self.T

    def __repr__(self) -> str:
        return "BoundaryValues({!r}, {!r}, T={!r})".format(*self._sources, self.T)
