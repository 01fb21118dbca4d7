"""The spectrum for given boundary values g₀ = q(0, t) and g₁ = q_x(0, t)."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from nutm_core.arrays import Array, Function
from nutm_core.errors import AccuracyError, InputError
from nutm_core.problem import BoundaryValues, Problem
from nutm_core.rhp.panels import Panels, derivative
from nutm_core.scattering.admissibility import DRAWN_POINTS, Trace, check_at_start, compare_at_wall
from nutm_core.scattering.axis import FLOOR
from nutm_core.scattering.extension import NOISE, extend, fade_span, tabulate
from nutm_core.scattering.jost import ORDER, SpaceJost, TimeJost, mesh
from nutm_core.scattering.quadrant import QuadrantSpectrum
from nutm_core.scattering.spectrum import of_k, star

MOST_TURNS = 2e5  # of e^(4ik²t) over [0, T], in radians, at which A and B are still computed
PANEL_TURNS = 6.0  # radians of it that one panel resolves
# With a finite T every digit costs dearly, so the values are only resolved to this share of the
# tolerance: ten times finer than the first fits. Past the second number no time is saved.
SHARE, COARSEST = 1 / 300, 1e-8
# For finite T the global relation is tested where |e^(4ik²T)| falls from e^−½ to e^−DECAY. The
# residual may be LARGEST_B times that exponential, which is generous for the b of q(·, T).
DECAY, LARGEST_B = 60.0, 30.0
SAME_TIME = 1e-9  # breaks that are closer are one
LEAST_SPAN = 1.05  # of the fade after T: a longer one is smoother, but makes Γ turn faster
TABLE_MARGIN = 10  # the table is this much finer than the goal, and its noise counts from as much
# Where a(0) has VANISHED, as for a soliton that stands at the wall, B(0) and d(0) may too. Γ is
# then 0/0 where its contour turns, and no fit holds it. A PUSH on g₁ after T moves those two zeros.
VANISHED, PUSH = 1e-6, 0.5
MESH_SLACK = 30  # collocation is this much more accurate than the interpolants that judge its mesh


def _rate(size: Array) -> Array:
    """How fast the t-part turns at small k, from columns |g₀| and |g₁|."""
    return 4 * size[:, 0] ** 2 + 2 * size[:, 1]


class BoundaryValueSpectrum(QuadrantSpectrum):
    """For finite T, the Riemann–Hilbert problem uses values that are continued smoothly past T.

    A, B, d, Γ and r are those of [0, T] itself. `zeros_d`, `poles` and `constants` are those of the
    problem that is solved.
    """

    def __init__(self, problem: Problem, boundary: BoundaryValues, tol: float) -> None:
        if len(places := problem.initial.breaks):
            raise InputError(
                f"q0 is not smooth near x = {places[0]:.4g}, so g1 would oscillate without end"
                " as t → 0. Give g0 alone, as Driven(Dirichlet(), g0, T), or smooth q0.",
                "q0",
            )
        super().__init__(problem)
        self._T = boundary.T
        fine = float(np.clip(SHARE * tol, FLOOR, COARSEST)) if np.isfinite(self._T) else FLOOR
        tables, noise = tabulate([boundary.g0, boundary.g1], boundary.duration, fine / TABLE_MARGIN)
        self._given: list[Function] = list(tables)
        fine = max(fine, noise / 3)
        self._data = self._given
        self._miss, end = 0.0, boundary.duration
        if np.isfinite(self._T):
            extensions, self._miss = extend(
                self._given, self._T, fine, fade_span(self._T, LEAST_SPAN)
            )
            if abs(self._jost(np.zeros(1, dtype=complex))[1, 0]) < VANISHED:
                extensions[1] = replace(extensions[1], push=PUSH)
            self._data, end = list(extensions), self._T + extensions[0].span
        self._is_noisy = noise > TABLE_MARGIN * NOISE
        self._miss += noise * self._is_noisy
        breaks = mesh(self._data, end, _rate, "g0 or g1", MESH_SLACK * fine)
        self._time = TimeJost(self._data, self.lam, breaks)
        _, _, value, slope = self._moments
        check_at_start(self._given, value, slope, *self.global_relation())
        with self._blaming_noise():
            self._find_spectrum(np.diff(breaks).min(), np.abs(self._data[0](breaks)).max(), fine)

    @contextmanager
    def _blaming_noise(self) -> Iterator[None]:
        try:
            yield
        except AccuracyError as refusal:
            if not self._is_noisy:
                raise
            raise AccuracyError(
                "g0 or g1 has kinks or noise throughout, which the spectrum cannot resolve. If it"
                " is interpolated from data, give the data as Samples."
            ) from refusal

    def _time_again(self, before: SpaceJost) -> TimeJost:
        return TimeJost(self._data, self.lam, self._time.breaks, ORDER + 2)

    def global_relation(self) -> tuple[Array, Array]:
        """Points of the first quadrant, and how far aB − bA is from what it must be there.

        For T = ∞ that is 0. For finite T it is −e^(4ik²T) b_T, which is bounded by the exponential.

        Returns
        -------
        k, residual : ndarray

        Examples
        --------
        >>> from nutm_core.checks import exact
        >>> spectrum = nutm.solve(exact.soliton(1, 1, 0.4).problem()).spectrum
        >>> print(abs(spectrum.global_relation()[1]).max() < 1e-9)
        True
        """
        if np.isfinite(self._T):
            k = np.sqrt(1j * np.linspace(0.5, DECAY, DRAWN_POINTS) / (4 * self._T))
        else:
            k = np.linspace(0, self._band / 2, 2 * DRAWN_POINTS + 1) + 0j
        (b, a), (B, A) = self._jost(k), self._time(k)
        allowed = np.exp(-4 * (k * k).imag * self._T) if np.isfinite(self._T) else 0
        # Defocusing spectral functions are not bounded by 1; their own size stands in.
        size = np.maximum(1, np.abs(a * A) + np.abs(b * B))
        return k, np.maximum(np.abs(a * B - b * A) / size - LARGEST_B * allowed, 0)

    def doubt(self, at_wall: Trace) -> float:
        """What a slight inadmissibility may do to q. A larger one is refused."""
        k, residual = self.global_relation()
        if np.isfinite(self._T):
            with self._blaming_noise():
                return compare_at_wall(self._given, self._T, at_wall) + residual.max() + self._miss
        return float(np.trapezoid(np.maximum(residual - FLOOR, 0), k.real)) + self._miss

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
        level = np.ceil(np.log2(np.maximum(turns / PANEL_TURNS, 1)))
        for n in np.unique(level[~plain]):
            breaks = np.union1d(
                np.linspace(0, end, 2 ** int(n) + 1), self._time.breaks.clip(max=end)
            )
            breaks = breaks[np.append(np.diff(breaks) > SAME_TIME * end, True)]
            mine = ~plain & (level == n)
            out[:, mine] = TimeJost(self._given, self.lam, breaks).once(k[mine])
        return out

    @of_k
    def A(self, k: Array) -> Array:
        """The second spectral function of the boundary values."""
        return self._BA(k)[1]

    @of_k
    def B(self, k: Array) -> Array:
        """The first spectral function of the boundary values."""
        return self._BA(k)[0]

    @of_k
    def d(self, k: Array) -> Array:
        """d = aA* + λbB*."""
        (b, a), (B_star, A_star) = self._jost(k), star(self._BA, k)
        return a * A_star + self.lam * b * B_star

    @of_k
    def Gamma(self, k: Array) -> Array:
        """Γ, the jump on the imaginary axis."""
        (b, a), (B_star, A_star) = self._jost(k), star(self._BA, k)
        return -self.lam * B_star / (a * (a * A_star + self.lam * b * B_star))

    @of_k
    def reflection(self, k: Array) -> Array:
        """r = γ + λΓ*."""
        (b, a), (b_star, a_star), (B, A) = self._jost(k), star(self._jost, k), self._BA(k)
        return (b * A - a * B) / (a_star * A + self.lam * b_star * B)

    def _boundary_laws(
        self, k: Array
    ) -> tuple[tuple[Any, Any, Any], tuple[Any, Any, Any], complex]:
        """The terms of A and of B, and G = ∫(conj(g₀)g₁ − conj(g₁)g₀) dt."""
        lam, end = self.lam, min(self._T, self._time.breaks[-1])
        panels = Panels.along(
            np.union1d(self._time.breaks[self._time.breaks < end - SAME_TIME], end), ORDER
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
