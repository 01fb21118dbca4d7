"""Scattering data in the form that the deformations need: functions continued off the axes."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from nutm_core.arrays import Array, Function
from nutm_core.scattering.axis import LogTau
from nutm_core.scattering.rational import Rational
from nutm_core.scattering.zeros import blaschke

PI = Fraction("3.14159265358979323846264338327950288419716939937510")


def right_of_axis(poles: Array) -> Array:
    """Γ's contour is indented to the right of poles on the imaginary axis or very near it.

    A standing soliton puts a zero of a and one of d there, which must not pinch the contour.
    """
    return poles.real > np.minimum(0.01, poles.imag / 10)


@dataclass(frozen=True)
class Continued:
    """An off-diagonal entry of a jump factor, above ℝ: fit · B^power / (outer δ)².

    B is the Blaschke product over `poles[members]` of the scattering data. `role` says where the
    entry lives:

    - "right": λr*, or λγ* alone if Γ is apart, right of the saddle. It has poles at the members.
    - "left": r/τ, left of the saddle. It has zeros there, so that its lens may pass a soliton.
    - "axis": Γ, from the saddle to 0 and up the imaginary axis. It has poles at the members.

    `pinned` gives a member's residue outright, where it is not nan.
    """

    role: str
    fit: Rational
    members: Array
    points: Array
    outer: LogTau | None = None
    pinned: Array | None = None

    @property
    def power(self) -> int:
        return 1 if self.role == "left" else -1

    def _factor(self, k: Array, rough: bool = False) -> Array:
        factor = blaschke(k, self.points) ** self.power if len(self.points) else np.ones(len(k))
        if self.outer is None:
            return factor
        return factor * np.exp(-2 * (self.outer.log_modulus if rough else self.outer.log_delta)(k))

    def __call__(self, k: Array) -> Array:
        return self.fit(k) * self._factor(k)

    def sizes(self, k: Array) -> tuple[Array, Array]:
        """Roughly its modulus, and the scale of its rounding error."""
        value, gross = self.fit.with_gross(k)
        factor = np.abs(self._factor(k, rough=True))
        return np.abs(value) * factor, gross * factor

    @cached_property
    def beyond(self) -> Array:
        """Which singular points lie right of Γ's contour before it is deformed."""
        points, *_, owner = self.singular
        return np.where(owner < 0, points.real >= 0, right_of_axis(points)) & (self.role == "axis")

    @cached_property
    def singular(self) -> tuple[Array, Array, Array, Array]:
        """The points above ℝ that a moving contour can cross: where, how strong, and whose.

        The strength is a residue (for a zero, the derivative), given with its rounding scale.
        The last array numbers the pole of the scattering data, and is −1 for a pole of the fit.
        """
        above = self.fit.poles.imag > 0
        poles, z = self.fit.poles[above], self.points
        # A pole of the fit may land exactly on a member; the result is then too big to be crossed.
        probe = np.where((z[:, None] == poles).any(axis=1), z * (1 + 4e-16), z)
        ratios = (z[:, None] - z + np.eye(len(z))) / (z[:, None] - z.conj())
        factor = ratios.prod(axis=1) ** self.power
        if self.outer is not None:
            factor = factor * np.exp(-2 * self.outer.log_delta(z))
        nudged = np.where((poles[:, None] == z).any(axis=1), poles * (1 - 4e-16), poles)
        factor = np.concatenate([self._factor(nudged), factor])
        strength, gross = (
            np.concatenate([at_poles[above], at_members])
            for at_poles, at_members in zip(
                self.fit.residues, self.fit.with_gross(probe), strict=True
            )
        )
        owner = np.concatenate([np.full(len(poles), -1), self.members])
        strength, gross = strength * factor, gross * np.abs(factor)
        if self.pinned is not None:
            known = np.flatnonzero(~np.isnan(self.pinned))
            strength[len(poles) + known] = self.pinned[known]
            gross[len(poles) + known] = np.abs(self.pinned[known])
        return np.concatenate([nudged, z]), strength, gross, owner


@dataclass(frozen=True)
class FastPole:
    """The bound state at a very attractive wall, with its height as an exact fraction.

    Its phase 4z²t is near −ρ²t, which a float would not hold to the tolerance.
    """

    index: int
    height: Fraction

    def exponent(self, x: Array, t: Array) -> Array:
        """2iθ there, up to multiples of 2πi."""
        times, inverse = np.unique(t, return_inverse=True)
        turns = [float(2 * self.height**2 * Fraction(time) / PI % 1) for time in times]
        return -2 * float(self.height) * x - 2j * np.pi * np.array(turns)[inverse]


@dataclass(frozen=True)
class ScatteringData:
    """Everything that q depends on. A pole with constant 0 is only a pole of some entry."""

    lam: int
    poles: Array
    constants: Array
    entries: tuple[Continued, ...]
    log_tau: LogTau
    fast: FastPole | None = None

    @cached_property
    def hazards(self) -> Array:
        """Points near which the jumps vary quickly, reflected above ℝ."""
        points = np.concatenate([self.poles, *(entry.fit.poles for entry in self.entries)])
        return points.real + 1j * np.abs(points.imag)

    @property
    def misfit(self) -> float:
        """The fits' error in q, were the problem linear."""
        return sum(entry.fit.misfit for entry in self.entries) / np.pi


@dataclass(frozen=True)
class PoleFree:
    """The same data for the undeformed line, where r continues above ℝ without a fit.

    `above` is λr*·B, where B is the Blaschke product over the `poles`: it is analytic there.
    `log_residues` are the logarithms of c·B′ at the poles. The data ends at x = `length`. r is
    negligible past |k| = `band`; if that is 0, only an algebraic tail is left past `tail_start`.
    A value of `above` takes a product of `effort` transfer matrices.
    """

    lam: int
    above: Function
    poles: Array
    log_residues: Array
    log_tau: LogTau
    length: float
    band: float
    tail_start: float
    effort: int
