"""The spectrum where Γ is only known in the second quadrant, from both halves of the Lax pair.

    d = aA* + λbB*,        Γ = −λB*/(a d),        r* = (b*A* − a*B*)/d.

The poles are the zeros of a in the first quadrant and of d in the second.
"""

from abc import abstractmethod
from functools import cached_property, partial

import numpy as np

from nutm_core.arrays import Array
from nutm_core.scattering.axis import MOST_PANELS, Axis, key, log_tau, winding
from nutm_core.scattering.cross import QUADRANT, Fitter, Outer, cross_data
from nutm_core.scattering.data import ScatteringData, right_of_axis
from nutm_core.scattering.initial import InitialSpectrum
from nutm_core.scattering.jost import SpaceJost, TimeJost
from nutm_core.scattering.norming import constants
from nutm_core.scattering.rational import Rational
from nutm_core.scattering.wronskian import Wronskian
from nutm_core.scattering.zeros import HEADROOM, blaschke, find_zeros, minima, newton, polish

STEP_TURNS = 12.0  # radians of e^(4ik²t) in one panel of t, past which only a tail of B is left
# The first panels in k hold this many radians of it over the whole time. Bisection does the rest.
PANEL_TURNS, MOST_FIRST_PANELS = 320.0, 40
# iℝ feels a zero within so many of its samples' spacings, plus a margin.
FELT_SPACINGS, FELT_MARGIN = 3.0, 0.02
ROUNDING = 1e-15  # of a, and of a zero


class QuadrantSpectrum(InitialSpectrum):
    """A subclass sets `_time`, which gives (B, A), and then calls `_find_spectrum`."""

    _time: TimeJost
    _most_panels = MOST_PANELS  # along an axis
    _rounding = 1e-13  # the largest error in a term of d

    @property
    @abstractmethod
    def _witness_time(self) -> TimeJost:
        """(B, A) once more, from another mesh."""

    def _normal(self, k: Array) -> Array:
        """What A* tends to. It has no zero above ℝ."""
        return np.ones_like(k)

    def _placed(self, zeros: Array) -> Array:
        """The zeros of d, with whatever else is known of where they lie."""
        return zeros

    def _find_spectrum(self, step: float, height: float, floor: float) -> None:
        """Sample the axes down to `floor`, and find the poles.

        A panel of length `step` resolves the boundary values, and |g₀| is at most `height`.
        """
        band = max(self._band, np.sqrt(STEP_TURNS / (4 * step)))
        self._sample_axes(band, floor)
        self._log_tau = self._axis.log_tau(-1)
        of_a, of_d = self._wronskians(self._jost, self._time)
        top = self._initial.peak + height + HEADROOM
        line, a = self._axis.points(-1, 1), self._axis.along("a", -1, 1)
        box = -band / 2, band / 2, top
        self.zeros_a = find_zeros(of_a, np.ones_like, (line, a), winding(a), box)
        self._zeros_d = self._placed(self._find_zeros_of_d(of_d, (-band / 2, 0, top)))
        self.zeros_d = self._zeros_d[~right_of_axis(self._zeros_d)]
        self._discrete = self._residues(of_a, of_d, self.zeros_a, self._zeros_d)
        poles, c, _ = self._discrete
        self.poles, self.constants = poles[c != 0], c[c != 0]

    def _sample_axes(self, band: float, floor: float) -> None:
        count = 3 + int(min(4 * band**2 * self._time.breaks[-1] / PANEL_TURNS, MOST_FIRST_PANELS))
        turning, even = np.sqrt(np.linspace(0, band**2, count)), self._k_breaks(band)
        breaks = turning if len(turning) > 2 * len(even) else even
        while True:
            # Γ may have a pole on the imaginary axis itself. It is divided out before the fit.
            functions = partial(self._on_axes, self._jost, self._time)
            self._axis = Axis.sample(
                functions, breaks, (key("axis", 1j),), floor, self._most_panels
            )
            line, a = self._axis.points(-1, 1), self._axis.along("a", -1, 1)
            d = self._axis.along("d", -1)
            if not (self._move_off_axis("a", line, a) or self._move_off_axis("d", line, d)):
                return

    def _wronskians(self, jost: SpaceJost, time: TimeJost) -> tuple[Wronskian, Wronskian]:
        return Wronskian(jost, self.lam), Wronskian(jost, self.lam, time)

    def _on_axes(self, jost: SpaceJost, time: TimeJost, s: Array) -> dict[str, Array]:
        k = np.stack([-s, 1j * s, s])
        b, a = jost(k)
        a[a == 0] = ROUNDING**2  # a real zero is moved afterwards
        B_star, A_star = time(k[:2].conj()).conj() / self._normal(k[:2])
        d = a[:2] * A_star + self.lam * b[:2] * B_star
        r_star = (b[0].conj() * A_star[0] - a[0].conj() * B_star[0]) / d[0]
        terms = np.abs(a[0] * A_star[0]) + np.abs(b[0] * B_star[0])
        noise = self._rounding * (terms + 1) / np.abs(d[0]) + ROUNDING / np.abs(a).min(axis=0)
        entries = {
            key("left", -1): r_star.conj() * np.abs(d[0]) ** 2,
            key("log_tau", -1): log_tau(self.lam, r_star, d[0]),
            "noise": noise,
        }
        for i, direction in ((0, -1), (2, 1)):
            entries[key("a", direction)] = a[i]
            entries[key("right", direction)] = self.lam * b[i].conj() / a[i]
        for i, ray in enumerate(QUADRANT):
            entries[key("d", ray)] = d[i]
            entries[key("B", ray)] = B_star[i]
            entries[key("axis", ray)] = -self.lam * B_star[i] / (a[i] * d[i])
        return entries

    def _find_zeros_of_d(self, of_d: Wronskian, box: tuple[float, float, float]) -> Array:
        """Those in the second quadrant, and those so near the imaginary axis that it feels them."""
        heights, size = self._axis.panels.nodes.ravel(), np.abs(self._axis.values[key("d", 1j)])
        seeds = 1j * heights[minima(size.ravel()) & (heights < box[2])]
        near = polish(of_d, newton(of_d, seeds, of_d.radius))
        spacing = np.interp(near.imag, heights, self._axis.panels.weights.ravel())
        near = near[
            np.abs(near.real) < np.minimum(FELT_SPACINGS * spacing + FELT_MARGIN, near.imag)
        ]
        k, values = self._axis.points(*QUADRANT), self._axis.along("d", *QUADRANT)
        count = winding(values / blaschke(k, near)) + len(near)
        return find_zeros(of_d, self._normal, (k, values), count, box, known=near)

    @staticmethod
    def _residues(
        of_a: Wronskian, of_d: Wronskian, zeros_a: Array, zeros_d: Array
    ) -> tuple[Array, Array, Array]:
        """All the zeros, their constants (0 where only Γ has a pole), and the residues of Γ."""
        (z_a, c_a), (z_d, c_d) = constants(of_a, zeros_a), constants(of_d, zeros_d)
        shared = (np.abs(z_d[:, None] - z_a) < ROUNDING).any(axis=1)
        z_d = np.where(shared, z_d + 2j * ROUNDING, z_d)  # two poles must be distinct numbers
        c = np.concatenate([c_a * right_of_axis(z_a), c_d * ~right_of_axis(z_d)])
        return np.concatenate([z_a, z_d]), c, np.concatenate([-c_a, c_d])

    @cached_property
    def _witness(self) -> tuple[Axis, tuple[Array, Array, Array]]:
        time = self._witness_time
        axis = self._axis.resample(partial(self._on_axes, self._witness_jost, time))
        of_a, of_d = self._wronskians(self._witness_jost, time)
        zeros = polish(of_a, self.zeros_a), self._placed(polish(of_d, self._zeros_d))
        return axis, self._residues(of_a, of_d, *zeros)

    def _continue(self, tol: float, witness: bool, guesses: dict[str, Rational]) -> ScatteringData:
        axis, (poles, c, residues) = self._witness if witness else (self._axis, self._discrete)
        of_a = len(self.zeros_a)
        outer = self._outer(axis, poles[of_a:], tol)
        return cross_data(self.lam, Fitter(axis, poles, tol, guesses), c, of_a, residues, outer)

    def _outer(self, axis: Axis, zeros: Array, tol: float) -> Outer | None:
        """What makes r/τ large, if it is and that is known. `zeros` are those of d."""
        return None
