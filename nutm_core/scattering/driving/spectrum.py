"""The spectrum for a driven wall.

The march gives the missing boundary value while the drive lasts, and `DrivenJost` turns it into
the A and B of all time. From there on the problem is that of two given boundary values, and one
Riemann–Hilbert problem serves during the drive and for ever after. Its d is the wall's Δ for what
the drive has left behind.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nutm_core.arrays import Array
from nutm_core.errors import AccuracyError
from nutm_core.problem import Driven, Problem
from nutm_core.rhp.panels import Panels
from nutm_core.scattering.axis import FLOOR, Axis, LogTau
from nutm_core.scattering.cross import Outer
from nutm_core.scattering.driving.births import RunningDelta, Zeros, find_births
from nutm_core.scattering.driving.drive import Drive
from nutm_core.scattering.driving.folded import FoldedSpectrum
from nutm_core.scattering.driving.incoming import Incoming, zeros_of_a
from nutm_core.scattering.driving.jost import DrivenJost
from nutm_core.scattering.driving.march import Marched, Mesh, march
from nutm_core.scattering.driving.path import InitialValues, Path
from nutm_core.scattering.jost import ORDER, SpaceJost, TimeJost
from nutm_core.scattering.quadrant import QuadrantSpectrum
from nutm_core.scattering.spectrum import Spectrum, of_k, star
from nutm_core.scattering.wall import BARRIER
from nutm_core.scattering.zeros import Wronskian, blaschke

SHARE = 1 / 300  # of the tolerance, that the march works to: ten times finer than the first fits
GOALS = 1e-13, 1e-7  # below is rounding; above, the poles would be poor and little time saved
MILD = 10.0  # a growth of a that needs no finer march
OPAQUE = 1e8  # an amplification of errors in r, past which hardly four digits of q are left
FAR = 40.0  # where the path's first tail begins, for each unit of |q|: far past every wave
# Γ takes about two poles to fit for each panel of its samples. Past the first count early times
# are worth a spectrum of their own, and past the second a fit would take minutes.
MANY_PANELS, MOST_PANELS = 85, 260
FOLDED = 10.0  # before this time the cross is as good as the folded problem, and saves its fits
LATE = 100.0  # a time by which the error of the poles may have grown to the tolerance
UNSEEN = 1e-11  # a change of q₀ that is not worth a note
ON_AXIS = 1e-7  # a zero of Δ with a smaller real part counts as imaginary
DEEPEST = 0.3  # below ℝ, for the zeros as t runs


@dataclass(frozen=True)
class Style:
    """Free choices in the march: the path's angle below ℝ, and the steps."""

    angle: float
    mesh: Mesh
    order: int


PRIMARY = Style(np.pi / 6, Mesh(0.5, 14), ORDER)
WITNESS = Style(np.pi / 7, Mesh(0.6, 15), ORDER + 1)


class DrivenSpectrum(QuadrantSpectrum):
    """a, b and γ are those of q₀. Δ, r, τ and the masses describe what the drive leaves behind.

    `poles` has the solitons of q₀ that move to the wall, and all that finally stay in x > 0. For
    finite T, the drive is the one that is faded out after T.
    """

    _time: DrivenJost
    _rounding = 2e-12  # a fit that goes below this only chases the rounding of many steps
    _remedy = "A shorter, weaker or slower drive helps too."

    def __init__(self, problem: Problem, boundary: Driven, tol: float, T: float) -> None:
        super().__init__(problem)
        self._problem, self._boundary, self._wall = problem, boundary, boundary.wall
        self._T, self._variants = T, dict[tuple[float, float], DrivenSpectrum | None]()
        self._tol = max(tol, self._initial.uncertainty, boundary.f.uncertainty)
        self._goal = float(np.clip(SHARE * self._tol, *GOALS))
        self._drive = Drive(boundary, T, self._initial.peak, self._goal)
        self._goal = max(self._goal, self._drive.miss / 10)
        self._time = self._time_part(self._jost, PRIMARY)
        growth = np.abs(self._time.marched.last).max()
        if self.lam < 0 and growth > MILD:
            self._goal = max(self._goal / growth, GOALS[0])
            self._drive = Drive(boundary, T, self._initial.peak, self._goal)
            self._time = self._time_part(self._jost, PRIMARY)

        breaks, g0 = self._time.marched.breaks, self._time.marched.g0
        step = np.diff(breaks)[breaks[1:] > self._drive.unit / 4].min(initial=PRIMARY.mesh.unit)
        height = np.abs(g0(breaks)).max() + max(-self._wall.rho / 2, 0)
        with np.errstate(all="ignore"):  # the search for zeros may stray out of the quadrant
            self._find_spectrum(step, height, max(self._goal, FLOOR))
        self._check_barrier()
        self._check_trace_formula()

        # At k = i|ρ|/2 Δ may vanish though nothing is there: a bound state that is not excited.
        idle = np.abs(self.poles - 0.5j * min(abs(self._wall.rho), 1e300)) < ON_AXIS
        idle &= np.abs(self.constants) < max(self._goal, 1e-11)
        self.poles, self.constants = self.poles[~idle], self.constants[~idle]

    @cached_property
    def _approaching(self) -> Array:
        """The poles of the solitons in q₀ that move to the wall."""
        if self.lam < 0 or not self._initial.peak:
            return np.zeros(0, dtype=complex)
        return zeros_of_a(self._jost, self._k_breaks(self._band), self._initial.peak)

    def _march(self, jost: SpaceJost, style: Style, times: Sequence[float] = ()) -> Marched:
        drive, initial = self._drive, None
        if self._initial.peak:
            initial = InitialValues.of(jost, self._initial, self._band, self._goal)
        # On the first panel e^(−4ik²t) turns by a sixteenth of a radian.
        span = 1 / (8 * np.sqrt(drive.end)), FAR * max(1, drive.height)
        path = Path(initial, Incoming.among(jost, self._approaching), span, style.angle, self._goal)
        return march(drive, self.lam, path, style.mesh, self._goal, times)

    def _time_part(self, jost: SpaceJost, style: Style) -> DrivenJost:
        return DrivenJost(self._march(jost, style), self._wall, self.lam, jost, style.order)

    @cached_property
    def _witness_time(self) -> DrivenJost:
        spared = self._time.initial is not self._jost
        return self._time_part(
            self._scaled(0, ORDER + 3) if spared else self._witness_jost, WITNESS
        )

    def _move_off_axis(self, name: str, k: Array, values: Array) -> bool:
        """A real zero of a, as for sech x, is no birth. Then only γ and Γ take the changed q₀."""
        notes = self._notes.copy()
        if not super()._move_off_axis(name, k, values):
            return False
        if name == "a" and abs(self._nudge) <= UNSEEN:
            self._notes = notes
        else:
            self._time = self._time_part(self._jost, PRIMARY)
        return True

    def _wronskians(self, jost: SpaceJost, time: TimeJost) -> tuple[Wronskian, Wronskian]:
        assert isinstance(time, DrivenJost)
        return Wronskian(jost, self.lam), Wronskian(time.initial, self.lam, time)

    def _normal(self, k: Array) -> Array:
        rho = abs(self._wall.rho)
        return 2 * k + 1j * rho if 0 < rho < np.inf else np.ones_like(k)

    def _placed(self, zeros: Array) -> Array:
        """By symmetry, a zero beside iℝ that has no mirror image lies on it."""
        apart = np.abs(zeros[:, None] + zeros.conj()) + np.eye(len(zeros))
        alone = (np.abs(zeros.real) < ON_AXIS) & (apart > 10 * ON_AXIS).all(axis=1)
        return np.where(alone, 1j * zeros.imag, zeros)

    def _sample_axes(self, band: float, floor: float) -> None:
        with suppress(AccuracyError):
            super()._sample_axes(band, floor)
            if len(self._axis.panels) <= MOST_PANELS:
                return
        raise AccuracyError(
            "the spectrum has more detail than can be resolved: the drive is too long or too late"
            " for its frequencies, or too strong. Weaken it, start it sooner, or give a T below"
            f" {self._drive.given / 2:.2g}."
        )

    def _outer(self, axis: Axis, zeros: Array, tol: float) -> Outer | None:
        """Behind a defocusing barrier. As at any wall, τ is even, and δ is B/d."""
        if self._log_tau.values.min() > BARRIER:
            return None
        half = axis.log_tau(-1)
        breaks = np.concatenate([half.panels.start, [0], -half.panels.start[::-1]])
        values = np.concatenate([half.values, half.values[::-1, ::-1]])
        log_tau = LogTau(Panels.along(breaks, half.panels.order), values).above(tol / 10)
        return Outer(log_tau, blaschke(axis.points(-1) + 0j, zeros) / axis.along("d", -1))

    def _check_barrier(self) -> None:
        amplification = self._log_tau.amplification
        if amplification > OPAQUE:
            raise AccuracyError(
                f"the wave that the drive leaves is a barrier: τ falls to {amplification**-2:.0e},"
                f" and the limit is {OPAQUE**-2:g}. Weaken the drive, or give a T below"
                f" {0.75 * self._drive.given * np.log(OPAQUE) / np.log(amplification):.2g}."
            )

    def _check_trace_formula(self) -> None:
        gap = self.mass - self.radiation_mass - self.soliton_mass
        if not abs(gap) < max(1e-5, 1e3 * self._goal) * (1 + self.mass):
            raise AccuracyError(
                f"the poles and the radiation miss the mass that has entered by {gap:.1e} (trace"
                " formula), so the spectrum is not resolved. Weaken or shorten the drive."
            )

    @property
    def _doubt(self) -> float:
        """What the drive itself leaves open in q."""
        return self._boundary.f.uncertainty + self._drive.miss + self._goal / 5

    def _variant(self, tol: float, T: float) -> "DrivenSpectrum":
        """This spectrum with another tolerance or another T; itself, if that is less exact."""
        with self._lock:
            if (tol, T) not in self._variants:
                variant = None
                with suppress(AccuracyError):
                    variant = DrivenSpectrum(self._problem, self._boundary, tol, T)
                good = variant and variant._doubt < 2 * self._doubt + 10 * SHARE * self._tol
                self._variants[tol, T] = variant if good else None
            return self._variants[tol, T] or self

    @cached_property
    def _folded(self) -> Spectrum:
        with np.errstate(all="ignore"):  # the constant of a very late soliton's image may overflow
            folded = FoldedSpectrum(self)
        return folded if np.isfinite(folded.constants).all() else self

    def _serving(self, t: Array) -> Spectrum:
        """The same q comes better from another spectrum in three cases.

        1. An error in a pole moves its soliton in proportion to t, so very late times need more
           digits of it.
        2. Well after the drive, the cross folds.
        3. A drive that is still to come makes the jumps oscillate, so early times do without it.
        """
        drive, other = self._drive, self
        costly = len(self._axis.panels) > MANY_PANELS or self._log_tau.amplification > MILD**2
        if t.max() > LATE and len(self.poles) and self._goal > 10 * GOALS[0]:
            other = self._variant(GOALS[0] / SHARE, self._T)
        elif costly and t.max() <= drive.given / 2 and drive.given > drive.unit:
            other = self._variant(self._tol, drive.given / 2)
        if other is not self and (other._goal, other.duration) != (self._goal, self.duration):
            return other._serving(t)
        return self._folded if t.min() > max(1.5 * drive.end, FOLDED) else self

    @property
    def duration(self) -> float:
        """The time up to which the missing boundary value is marched."""
        return self._drive.given

    @property
    def mass(self) -> float:
        """∫|q|² dx when the drive has ended."""
        marched = self._time.marched
        return self._moments[0] + float(marched.mass(marched.breaks[-1:])[0])

    @property
    def soliton_mass(self) -> float:
        """From the trace formula, as at a wall. The zeros of Δ are symmetric about iℝ."""
        z = self._zeros_d
        copies = 1 - np.sign(z.real) * (np.abs(z.real) > ON_AXIS)
        return self.lam * (2 * float(copies @ z.imag) + min(self._wall.rho, 0)) + 0.0

    def _at_wall(self, t: Array) -> tuple[Array, Array, Array, Array]:
        """g₀, g₁, the mass that has entered, and the error of the computed value, by the march."""
        first, second = self._time.marched, self._witness_time.marched
        t, rho = np.minimum(t, self._drive.end), self._wall.rho
        f, entered = self._boundary.f(t), first.mass(t) * (t > 0)
        if np.isinf(rho):
            g0, g1, gap = f, first.g1(t), first.g1(t) - second.g1(t)
        else:
            g0, g1, gap = first.g0(t), rho * first.g0(t) + f, first.g0(t) - second.g0(t)
        error = 3 * np.abs(gap) + 10 * self._doubt + self._initial.uncertainty
        # At t = 0 a first step may not have resolved the corner, and q₀ decides.
        *_, value, slope = self._moments
        if np.isfinite(rho):
            g0[t == 0], g1[t == 0] = value, rho * value + f[t == 0]
        else:
            g1[t == 0] = np.nan if self._boundary.corner_clash(self._initial) else slope
        return g0, g1, entered, np.where(t > 0, error, 10 * self._doubt)

    def _zeros_as_time_runs(self, t: Array) -> Zeros:
        times, rows = np.unique(np.minimum(t, self._drive.end), return_inverse=True)
        marched = self._march(self._jost, PRIMARY, times.tolist())
        delta = RunningDelta(marched, times, self._wall, self.lam, self._jost)
        reach = max(1.3 * np.abs(self._zeros_d).max(initial=0), 1 + self._drive.height)
        depth = min(DEEPEST, self.strip) if self._initial.peak else DEEPEST
        with np.errstate(all="ignore"):
            zeros = find_births(delta, reach, depth)
        found = [zeros[row] for row in rows]
        return Zeros(np.repeat(t, [len(k) for k in found]), np.concatenate(found), depth)

    def _in_quadrant(self, k: Array) -> Array:
        """B* and A*, with A* → 1. They are nan outside the closed second quadrant."""
        inside = (k.real <= 0) & (k.imag >= 0)
        values = np.full((2, len(k)), np.nan + 0j)
        values[:, inside] = star(self._time, k[inside]) / self._normal(k[inside])
        return values

    @of_k
    def d(self, k: Array) -> Array:
        """aA* + λbB* above ℝ. It is Δ, scaled to tend to 1."""
        mirrored = np.where(k.real > 0, -k.conj(), k)
        (b, a), (B_star, A_star) = self._jost(mirrored), self._in_quadrant(mirrored)
        d = a * A_star + self.lam * b * B_star
        return np.where(k.real > 0, d.conj(), d)

    @of_k
    def Delta(self, k: Array) -> Array:
        """The wall's Δ above ℝ, for q at any time after the drive."""
        return self.d(k) * self._normal(k)

    @of_k
    def Gamma(self, k: Array) -> Array:
        """Γ in the closed second quadrant."""
        (b, a), (B_star, A_star) = self._jost(k), self._in_quadrant(k)
        return -self.lam * B_star / (a * (a * A_star + self.lam * b * B_star))

    @of_k
    def reflection(self, k: Array) -> Array:
        """r on ℝ. For k > 0 it is that of the wall which is left, by symmetry."""
        left = np.where(k.imag == 0, -np.abs(k.real), np.nan) + 0j
        (b, a), (B_star, A_star) = self._jost(np.nan_to_num(left)), self._in_quadrant(left)
        d = a * A_star + self.lam * b * B_star
        r = (b * A_star.conj() - a * B_star.conj()) / d.conj()
        return np.where(k.real > 0, self._mirrored(left, r, d), r)

    def _mirrored(self, k: Array, r: Array, d: Array) -> Array:
        """r at −k, from r and d at real k. r*Δ is even for Neumann's wall, and otherwise odd."""
        turn = d * self._normal(k) / (d.conj() * self._normal(-k))
        return (-1 if self._wall.rho else 1) * r * np.conj(turn)

    @of_k
    def tau(self, k: Array) -> Array:
        """τ = 1/|d|² on ℝ, which does not cancel where τ is tiny."""
        return np.where(k.imag == 0, np.abs(self.d(k)) ** -2, np.nan) + 0j
