"""The spectrum for given boundary values g₀ = q(0, t) and g₁ = q_x(0, t).

    d = aA* + λbB*,        Γ = −λB*/(a d),        r* = (b*A* − a*B*)/d.

The poles are the zeros of a in the first quadrant and of d in the second.
"""

from functools import cached_property, partial
from typing import Any

import numpy as np

from nutm_core.arrays import Array, Function
from nutm_core.errors import InputError
from nutm_core.problem import BoundaryValues, Problem
from nutm_core.rhp.panels import Panels, derivative
from nutm_core.scattering.admissibility import Trace, check_at_start, compare_at_wall
from nutm_core.scattering.axis import FLOOR, Axis, key, log_tau, winding
from nutm_core.scattering.cross import QUADRANT, cross_data
from nutm_core.scattering.data import ScatteringData, right_of_axis
from nutm_core.scattering.extension import NOISE, extend, tabulate
from nutm_core.scattering.initial import InitialSpectrum
from nutm_core.scattering.jost import ORDER, SpaceJost, TimeJost, mesh
from nutm_core.scattering.rational import Rational
from nutm_core.scattering.spectrum import of_k, star
from nutm_core.scattering.zeros import (
    Wronskian,
    blaschke,
    constants,
    find_zeros,
    minima,
    newton,
    polish,
)

MOST_TURNS = 2e5  # of e^(4ik²t) over [0, T], in radians, at which A and B are still computed


def _rate(size: Array) -> Array:
    return 4 * size[:, 0] ** 2 + 2 * size[:, 1]


class BoundaryValueSpectrum(InitialSpectrum):
    """For finite T, the Riemann–Hilbert problem uses values that are continued smoothly past T.

    A, B, d, Γ and r are those of [0, T] itself. `zeros_d`, `poles` and `constants` are those of the
    problem that is solved.
    """

    def __init__(self, problem: Problem, boundary: BoundaryValues, tol: float) -> None:
        super().__init__(problem)
        self._T = boundary.T
        # With a finite T, every digit costs dearly.
        fine = float(np.clip(tol / 300, FLOOR, 1e-8)) if np.isfinite(self._T) else FLOOR
        self._given, noise = tabulate([boundary.g0, boundary.g1], boundary.duration, fine / 10)
        fine = max(fine, noise / 3)
        self._data: list[Function] = self._given
        self._miss, end = 0.0, boundary.duration
        if np.isfinite(self._T):
            extensions, self._miss = extend(self._given, self._T, fine)
            self._data, end = list(extensions), self._T + extensions[0].span
        if noise > 10 * NOISE:
            self._miss += noise
        self._time = TimeJost(
            self._data, self.lam, mesh(self._data, end, _rate, "g0 or g1", 30 * fine)
        )
        _, _, value, slope = self._moments
        check_at_start(self._given, value, slope, *self.global_relation())

        band = max(self._band, np.sqrt(3 / np.diff(self._time.breaks).min()))
        self._sample_axes(band, fine)
        self._log_tau = self._axis.log_tau(-1)
        of_a, of_d = self._wronskians(self._jost, self._time)
        top = self._initial.peak + np.abs(self._data[0](self._time.breaks)).max() + 0.1
        line, a = self._axis.points(-1, 1), self._axis.along("a", -1, 1)
        box = -band / 2, band / 2, top
        self.zeros_a = find_zeros(of_a, np.ones_like, (line, a), winding(a), box)
        self._zeros_d = self._find_zeros_of_d(of_d, (-band / 2, 0, top))
        self.zeros_d = self._zeros_d[~right_of_axis(self._zeros_d)]
        self._discrete = self._residues(of_a, of_d, self.zeros_a, self._zeros_d)
        poles, c, _ = self._discrete
        self.poles, self.constants = poles[c != 0], c[c != 0]

    def _sample_axes(self, band: float, floor: float) -> None:
        count = 3 + int(min(band**2 * self._time.breaks[-1] / 80, 40))
        turning, even = np.sqrt(np.linspace(0, band**2, count)), self._k_breaks(band)
        breaks = turning if len(turning) > 2 * len(even) else even
        while True:
            # Γ may have a pole on the imaginary axis itself. It is divided out before the fit.
            functions = partial(self._on_axes, self._jost, self._time)
            self._axis = Axis.sample(functions, breaks, (key("axis", 1j),), floor)
            line, a = self._axis.points(-1, 1), self._axis.along("a", -1, 1)
            d = self._axis.along("d", -1)
            if not (self._move_off_axis("a", line, a) or self._move_off_axis("d", line, d)):
                return

    def _wronskians(self, jost: SpaceJost, time: TimeJost) -> tuple[Wronskian, Wronskian]:
        return Wronskian(jost, self.lam), Wronskian(jost, self.lam, time)

    def _on_axes(self, jost: SpaceJost, time: TimeJost, s: Array) -> dict[str, Array]:
        k = np.stack([-s, 1j * s, s])
        b, a = jost(k)
        a[a == 0] = 1e-20
        B_star, A_star = time(k[:2].conj()).conj()
        d = a[:2] * A_star + self.lam * b[:2] * B_star
        r_star = (b[0].conj() * A_star[0] - a[0].conj() * B_star[0]) / d[0]
        terms = np.abs(a[0] * A_star[0]) + np.abs(b[0] * B_star[0])
        entries = {
            key("left", -1): r_star.conj() * np.abs(d[0]) ** 2,
            key("log_tau", -1): log_tau(self.lam, r_star, d[0]),
            "noise": 1e-13 * (terms + 1) / np.abs(d[0]),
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
        near = near[np.abs(near.real) < np.minimum(3 * spacing + 0.02, near.imag)]
        k, values = self._axis.points(*QUADRANT), self._axis.along("d", *QUADRANT)
        count = winding(values / blaschke(k, near)) + len(near)
        return find_zeros(of_d, np.ones_like, (k, values), count, box, known=near)

    @staticmethod
    def _residues(
        of_a: Wronskian, of_d: Wronskian, zeros_a: Array, zeros_d: Array
    ) -> tuple[Array, Array, Array]:
        """All the zeros, their constants (0 where only Γ has a pole), and the residues of Γ."""
        (z_a, c_a), (z_d, c_d) = constants(of_a, zeros_a), constants(of_d, zeros_d)
        z_d = np.where((np.abs(z_d[:, None] - z_a) < 1e-15).any(axis=1), z_d + 2e-15j, z_d)
        c = np.concatenate([c_a * right_of_axis(z_a), c_d * ~right_of_axis(z_d)])
        return np.concatenate([z_a, z_d]), c, np.concatenate([-c_a, c_d])

    @cached_property
    def _witness(self) -> tuple[Axis, tuple[Array, Array, Array]]:
        time = TimeJost(self._data, self.lam, self._time.breaks, ORDER + 2)
        axis = self._axis.resample(partial(self._on_axes, self._witness_jost, time))
        of_a, of_d = self._wronskians(self._witness_jost, time)
        zeros = polish(of_a, self.zeros_a), polish(of_d, self._zeros_d)
        return axis, self._residues(of_a, of_d, *zeros)

    def _continue(self, tol: float, witness: bool, guesses: dict[str, Rational]) -> ScatteringData:
        axis, (poles, c, residues) = self._witness if witness else (self._axis, self._discrete)
        return cross_data(self.lam, axis, poles, c, tol, guesses, len(self.zeros_a), residues)

    def global_relation(self) -> tuple[Array, Array]:
        """Points of the first quadrant, and how far aB − bA is from what it must be there.

        For T = ∞ that is 0. For finite T it is −e^(4ik²T) b_T, which is bounded by the exponential.
        """
        if np.isfinite(self._T):
            k = np.sqrt(1j * np.linspace(0.5, 60, 120) / (4 * self._T))
        else:
            k = np.linspace(0, self._band / 2, 241) + 0j
        (b, a), (B, A) = self._jost(k), self._time(k)
        allowed = np.exp(-4 * (k * k).imag * self._T) if np.isfinite(self._T) else 0
        # Defocusing spectral functions are not bounded by 1; their own size stands in.
        size = np.maximum(1, np.abs(a * A) + np.abs(b * B))
        return k, np.maximum(np.abs(a * B - b * A) / size - 30 * allowed, 0)

    def _data_error(self, at_wall: Trace) -> float:
        """What a slight inadmissibility may do to q. `at_wall` evaluates the solution at x = 0."""
        k, residual = self.global_relation()
        if np.isfinite(self._T):
            return compare_at_wall(self._given, self._T, at_wall) + residual.max() + self._miss
        return float(np.trapezoid(np.maximum(residual - 1e-12, 0), k.real)) + self._miss

    def _BA(self, k: Array) -> Array:
        """(B, A). A cut at T, or a k where the solution grows, needs e^(4ik²t) resolved."""
        end = min(self._T, self._time.breaks[-1])
        turns = 4 * np.abs(k) ** 2 * end
        plain = ~np.isfinite(self._T) & (4 * (k * k).imag * end > -1)
        if (turns[~plain] > MOST_TURNS).any():
            raise InputError(
                f"A and B oscillate too fast past |k| = {np.sqrt(MOST_TURNS / 4 / end):.3g}", "k"
            )
        out = np.empty((2, len(k)), dtype=complex)
        out[:, plain] = self._time(k[plain])
        level = np.ceil(np.log2(np.maximum(turns / 6, 1)))
        for n in np.unique(level[~plain]):
            breaks = np.union1d(
                np.linspace(0, end, 2 ** int(n) + 1), self._time.breaks.clip(max=end)
            )
            breaks = breaks[np.append(np.diff(breaks) > 1e-9 * end, True)]
            mine = ~plain & (level == n)
            out[:, mine] = TimeJost(self._given, self.lam, breaks).once(k[mine])
        return out

    @of_k
    def A(self, k: Array) -> Array:
        return self._BA(k)[1]

    @of_k
    def B(self, k: Array) -> Array:
        return self._BA(k)[0]

    @of_k
    def d(self, k: Array) -> Array:
        (b, a), (B_star, A_star) = self._jost(k), star(self._BA, k)
        return a * A_star + self.lam * b * B_star

    @of_k
    def Gamma(self, k: Array) -> Array:
        (b, a), (B_star, A_star) = self._jost(k), star(self._BA, k)
        return -self.lam * B_star / (a * (a * A_star + self.lam * b * B_star))

    @of_k
    def reflection(self, k: Array) -> Array:
        (b, a), (b_star, a_star), (B, A) = self._jost(k), star(self._jost, k), self._BA(k)
        return (b * A - a * B) / (a_star * A + self.lam * b_star * B)

    def _boundary_laws(
        self, k: Array
    ) -> tuple[tuple[Any, Any, Any], tuple[Any, Any, Any], complex]:
        """The terms of A and of B, and G = ∫(conj(g₀)g₁ − conj(g₁)g₀) dt."""
        lam, end = self.lam, min(self._T, self._time.breaks[-1])
        panels = Panels.along(
            np.union1d(self._time.breaks[self._time.breaks < end - 1e-9], end), ORDER
        )
        g0, g1 = (panels.sample(f) for f in self._given)
        G = 2j * np.sum(panels.weights * (g0.conj() * g1).imag)
        energy = g0.conj() * derivative(panels, g0)[0] - 1j * (
            lam * np.abs(g0) ** 4 + np.abs(g1) ** 2
        )
        (start0, end0), (start1, end1) = (f(np.array([0, end])) for f in self._given)
        cut = np.exp(4j * k * k * end) if np.isfinite(self._T) else 0
        second = np.sum(panels.weights * energy) + end0 * (
            cut * start0.conjugate() - end0.conjugate()
        )
        A = 1, lam * G / (2 * k), (lam * second / 4 + G * G / 8) / k**2
        second = start1 - 1j * lam * G * start0 - cut * (end1 + 1j * lam * G * end0)
        return A, (0, (start0 - cut * end0) / (2j * k), second / (4 * k * k)), G

    def _laws(self, k: Array) -> dict[str, tuple[Any, Any, Any]]:
        A, B, G = self._boundary_laws(k)
        _, first, second = (-self.lam * np.conj(term) for term in self._boundary_laws(k.conj())[1])
        second = second + first * self.lam * (1j * G - 2 * self.mass) / (2j * k)
        return super()._laws(k) | {"A": A, "B": B, "Gamma": (0, first, second)}
