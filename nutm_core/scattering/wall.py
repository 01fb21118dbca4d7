"""The spectrum for a linearizable boundary: Dirichlet, Neumann or Robin.

With the boundary's factors u and v,

    Δ = u a(k) a*(−k) + λv b(k) b*(−k),        r* = (u b*(k) a*(−k) − v b*(−k) a*(k))/Δ.

Γ continues into the first quadrant, so the cross folds onto ℝ, and the poles are the zeros of Δ.
"""

from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np

from nutm_core.arrays import Array, Function
from nutm_core.errors import AccuracyError
from nutm_core.problem import Problem, Wall
from nutm_core.rhp.panels import Panels
from nutm_core.scattering import rough
from nutm_core.scattering.axis import Axis, key, log_tau, winding
from nutm_core.scattering.data import Continued, FastPole, PoleFree, ScatteringData, log_residues
from nutm_core.scattering.delta import DROPPED, LogTau
from nutm_core.scattering.fitting import fit
from nutm_core.scattering.initial import InitialSpectrum
from nutm_core.scattering.jost import ORDER, SpaceJost
from nutm_core.scattering.jumps import Guesses
from nutm_core.scattering.norming import constants
from nutm_core.scattering.spectrum import of_k
from nutm_core.scattering.tabulated import Tabulated
from nutm_core.scattering.wronskian import Wronskian
from nutm_core.scattering.zeros import HEADROOM, blaschke, find_zeros, newton, polish

LINE = (-1, 1)
# Past this −log τ the entry r/τ is too large to fit, and is divided by its outer function first.
BARRIER = 3.0
# Past this −log τ, rounding in r moves q by more than its own size.
OPAQUE = 62.0
# Past this one, a barrier and its image trap waves in resonances that may be too narrow to sample.
RESONANT = 25.0
FEWEST_POLES, POLES_PER_PANEL = 22, 1.25  # of a fit, as measured on the benchmarks' data
SPLITTING = 1e-11  # a relative change of q₀, which parts a double zero by about its square root
# Where −ρ exceeds the amplitude this many times, the bound state stands apart from all other poles.
FAST = 20.0
# With more panels in x than this, a and b come from a table, unless a barrier with a larger −log τ
# would magnify its rounding.
MANY_PANELS, TABULATED_BARRIER = 24, 14.0
LEAST_RHO = 1e-13  # the axis is not graded towards 0 for a smaller |ρ|: it moves q by less
# A zero of Δ is no pole if u or v is below the first of these, against |z|, and its constant below
# the second, against the peak of q₀.
IDLE_FACTOR, IDLE_CONSTANT = 1e-7, 1e-11
DELTA_ROUNDING = 2e-14  # as a share of Δ's terms
LEAST_TERMS = 0.1  # those count as at least this, for the errors in a and b themselves
RHO_ROUNDING = 1e-12  # of |ρ|: a bound state's mass is the difference of two numbers of that size
TRACE = 1e-6  # of the mass: how far the trace formula may miss for smooth data
IMAGINARY = 1e-12  # a zero with a smaller real part lies on iℝ


class WallSpectrum(InitialSpectrum):
    _axis: Axis
    _depth = 0.0  # of a defocusing barrier: about the largest −log τ

    def __init__(self, problem: Problem, wall: Wall) -> None:
        super().__init__(problem)
        self._uv = wall.uv
        self._rho = wall.rho if np.isfinite(wall.rho) else 0.0
        breaks = self._k_breaks(self._band)
        if self._rho:  # u and v turn within |ρ|/2 of the origin
            steps = np.log(breaks[1] / max(abs(self._rho), LEAST_RHO)) / np.log(4)
            breaks = np.union1d(breaks, breaks[1] / 4 ** np.arange(1, steps + 1))
        self._refuse_opaque(breaks)
        self._sample_axis(breaks)
        try:
            self._find_poles()
        except AccuracyError:
            if not self._split_double_zero(breaks):
                raise

    def _resample(self) -> None:
        super()._resample()
        self._axis = self._axis.resample(self._on_axes)
        self.log_tau = self._axis.log_tau(*LINE)
        self._take_zeros(polish(self._wronskian, self._zeros))

    def _take_zeros(self, zeros: Array) -> None:
        """Where both components of χ vanish, as at iρ/2 for an exact Robin soliton, c is 0."""
        self._zeros, self._constants = constants(self._wronskian, zeros)
        u, v = self._uv(self._zeros)
        idle = np.minimum(np.abs(u), np.abs(v)) <= IDLE_FACTOR * np.abs(self._zeros)
        idle &= np.abs(self._constants) <= IDLE_CONSTANT * self._initial.peak
        self.poles, self.constants = self._zeros[~idle], self._constants[~idle]

    def _refuse_opaque(self, breaks: Array) -> None:
        if self.lam < 0:
            logs = self._on_axes(Panels.along(breaks, ORDER).nodes.ravel())
            self._depth = -min(logs[key("log_tau", side)].min() for side in LINE)
        if self._depth > OPAQUE:
            raise self._too_strong()

    def _too_strong(self) -> AccuracyError:
        return AccuracyError(
            f"the defocusing data is too strong: τ falls to e^−{self._depth:.0f}, and q is lost in"
            " the rounding of r. Reduce the amplitude or the width."
        )

    def _sample_axis(self, breaks: Array) -> None:
        while True:
            try:
                self._axis = Axis.sample(self._on_axes, breaks, most=self._most_panels)
            except AccuracyError:
                if self._depth > RESONANT:
                    raise self._too_strong() from None
                raise
            k, values = self._axis.points(*LINE), self._axis.along("Delta", *LINE)
            if not self._move_off_axis("Δ", k, values):
                break
        self.log_tau = self._axis.log_tau(*LINE)

    def _find_poles(self) -> None:
        k, values = self._axis.points(*LINE), self._axis.along("Delta", *LINE)
        box = -self._band / 2, self._band / 2, self._initial.peak + HEADROOM
        hints = (0.5j * abs(self._rho),) if self._rho else ()
        count = winding(values)
        self._take_zeros(find_zeros(self._wronskian, self._normal, (k, values), count, box, hints))
        self._check_trace_formula()

    def _split_double_zero(self, breaks: Array) -> bool:
        """Whether the poles are found once q₀ is scaled a little, which parts a double zero."""
        if self.lam < 0 or self._nudge:
            return False
        self._nudge = SPLITTING
        self._rescale(self._nudge, ORDER)
        try:
            self._sample_axis(breaks)
            self._find_poles()
        except AccuracyError:
            return False
        self.nudged = True
        self.notes = (
            "Δ has a double zero: two solitons have the same pole. q₀ is changed by"
            f" {abs(self._nudge):g} of itself to part them, within the error estimate.",
        )
        return True

    @property
    def _image(self) -> SpaceJost:
        """The Jost solution of what lies behind the wall, which is the data's mirror image."""
        return self._jost

    @property
    def _wronskian(self) -> Wronskian:
        return Wronskian(self._jost, self.lam, self._image, lambda k: -k.conj(), self._uv)

    def _normal(self, k: Array) -> Array:
        """What Δ tends to, with no zero above ℝ."""
        return 2 * k + 1j * abs(self._rho) if self._rho else np.ones_like(k)

    def _limits(self, s: Array) -> dict[str, Array]:
        return {
            key("Delta", side): self._uv(side * s + 0j)[0] / self._normal(side * s + 0j)
            for side in LINE
        }

    def _exact_on_axes(self, s: Array) -> dict[str, Array]:
        k = np.stack([s, -s]) + 0j
        b, a = own = self._jost(k)
        b_image, a_image = (own if self._image is self._jost else self._image(k))[:, ::-1]
        u, v = (factor / self._normal(k) for factor in self._uv(k))
        delta = u * a * a_image.conj() + self.lam * v * b * b_image.conj()
        delta[delta == 0] = 1e-20
        r_star = (u * (b * a_image).conj() - v * (b_image * a).conj()) / delta
        entries = {
            "Delta": delta,
            "right": self.lam * r_star,
            "left": r_star.conj() * np.abs(delta) ** 2,
            "log_tau": log_tau(self.lam, r_star, delta),
        }
        terms = np.abs(a * a_image) + np.abs(b * b_image)
        noise = {"noise": DELTA_ROUNDING * ((terms + LEAST_TERMS) / np.abs(delta)).max(axis=0)}
        return noise | {key(n, d): f[i] for n, f in entries.items() for i, d in enumerate((1, -1))}

    @property
    def soliton_mass(self) -> float:
        """From the trace formula: λ(2 Σ Im z − |ρ|), where only a negative ρ counts."""
        return self.lam * (2 * float(self._zeros.imag.sum()) + min(self._rho, 0)) + 0.0

    def _check_trace_formula(self) -> None:
        gap = self.mass * (1 + self._nudge) ** 2 - self.radiation_mass - self.soliton_mass
        allowed = (rough.TRACE if self._rough else TRACE) * (1 + self.mass)
        if abs(gap) > allowed + RHO_ROUNDING * abs(self._rho):
            raise AccuracyError(
                f"the poles and the radiation miss the mass of q0 by {gap:.1e} (trace formula), so"
                " the spectrum is not resolved. Reduce the amplitude or the width of the data."
            )

    def _band_limit(self, tol: float) -> float:
        """The |k| past which r moves q by less than `tol`, or 0 if r has a tail that matters.

        A tail c/k in r is a jump 2c in q.
        """
        k, r = np.abs(self._axis.points(*LINE)), np.abs(self._axis.along("right", *LINE))
        felt = k[2 * k * r > tol].max(initial=0)
        return 0.0 if self._rough or felt > 4 * self._band else float(k[k > felt].min())

    def fit_size(self, tol: float) -> float:
        """One for each half turn of r's phase, and more than its samples needed panels."""
        k, r = self._axis.points(*LINE), self._axis.along("right", *LINE)
        felt = np.abs(r * (2 + k * 1j))[1:] > tol
        if not felt.any():
            return 0.0
        half_turns = np.abs(np.angle(r[1:] * r[:-1].conj()))[felt].sum() / np.pi
        return float(max(FEWEST_POLES + half_turns, POLES_PER_PANEL * len(self._axis.panels)))

    def fit(self, goal: float, guesses: Guesses, band: float = np.inf) -> ScatteringData:
        axis, zeros, c = self._axis.faded(band), self._zeros, self._constants
        log_tau = self.log_tau.above(goal / self.resolution.dropped)
        inner = blaschke(axis.points(*LINE), zeros)

        def entry(role: str, factor: Array, outer: LogTau | None = None) -> Continued:
            fitted = fit(axis.for_fit(role, factor, *LINE), goal, guesses.get(role))
            return Continued(role, fitted, np.arange(len(zeros)), zeros, outer)

        if self.log_tau.depth > BARRIER:
            left = entry("left", inner / axis.along("Delta", *LINE) ** 2, log_tau)
        else:
            left = entry("left", 1 / inner)
        entries = entry("right", inner), left
        return ScatteringData(self.lam, zeros, c, entries, log_tau, self._fast_pole(zeros))

    def sampled(self, tol: float) -> PoleFree | None:
        """A zero that is no pole is left out if it can be, since a high one needs short panels."""
        kept = np.isin(self._zeros, self.poles) | (np.abs(self._constants) > tol / DROPPED)
        jost, zeros, c = self._jost, self._zeros[kept], self._constants[kept]
        is_dear = len(jost.breaks) > MANY_PANELS and self.log_tau.depth < TABULATED_BARRIER
        values = {
            one: Tabulated(one, (0, one.breaks[-1])) if is_dear else one
            for one in (jost, self._image)
        }
        above = partial(self._above, values[jost], values[self._image], zeros)
        return PoleFree(
            lam=self.lam,
            above=above,
            poles=zeros,
            log_residues=log_residues(zeros, c),
            log_tau=self.log_tau,
            length=self._initial.length,
            band=self._band_limit(tol),
            tail_start=2 * self._band,
            effort=min(len(jost.breaks), MANY_PANELS),
        )

    def _above(self, jost: Function, image: Function, zeros: Array, k: Array) -> Array:
        """λr*·B. At a wall, on a grid that is symmetric about iℝ, three arguments are only two."""
        if image is jost:
            points, where = np.unique([k, -k.conj(), k.conj()], return_inverse=True)
            b, a = jost(points)[:, where.reshape(3, -1)]
        else:
            b, a = np.stack([jost(k), image(-k.conj()), jost(k.conj())], axis=1)
        u, v = self._uv(k)
        delta = u * a[0] * a[1].conj() + self.lam * v * b[0] * b[1].conj()
        r_star = (u * (b[2] * a[1]).conj() - v * (b[1] * a[2]).conj()) / delta
        return self.lam * r_star * blaschke(k, zeros)

    def _fast_pole(self, zeros: Array) -> FastPole | None:
        """On the imaginary axis Δ = 0 says Im z = |ρ|/2 + |ρ|s/(1 − s), with s = λ|b/a|²."""
        if not len(zeros) or self._rho > -FAST * (1 + self._initial.peak):
            return None
        index = int(zeros.imag.argmax())
        b, a = self._jost(1j * zeros[index : index + 1].imag)[:, 0]
        s = self.lam * abs(b / a) ** 2
        return FastPole(index, Fraction(-self._rho / 2) + Fraction(-self._rho * s / (1 - s)))

    @cached_property
    def _zeros_of_a(self) -> tuple[Array, Array]:
        """Those in the first quadrant. They are only drawn, so they are not counted."""
        of_a = Wronskian(self._jost, self.lam)
        zeros = polish(of_a, newton(of_a, self.poles[self.poles.real > 0], of_a.radius))
        return constants(of_a, zeros[zeros.real > IMAGINARY])

    def cross_poles(self) -> tuple[Array, Array]:
        (zeros, c), left = self._zeros_of_a, self.poles.real < IMAGINARY
        return np.append(self.poles[left], zeros), np.append(self.constants[left], c)

    @of_k
    def Delta(self, k: Array) -> Array:
        """Δ, whose zeros above ℝ are the poles."""
        return self._wronskian(k)

    @of_k
    def Gamma(self, k: Array) -> Array:
        """Γ, the jump on the imaginary axis."""
        b, a, first, second = self._wronskian.factors(k)
        return second / (a * (a * first - b * second))

    @of_k
    def reflection(self, k: Array) -> Array:
        """r = γ + λΓ*."""
        factors = self._wronskian.factors(k.conj())
        b_star, a_star, first, second = factors.conj()
        b, a = self._jost(k) if k.imag.any() else factors[:2]
        return (b * first + self.lam * a * second) / (a_star * first - b_star * second)

    @of_k
    def tau(self, k: Array) -> Array:
        """τ = uu*/(ΔΔ*), which does not cancel where τ is tiny."""
        ratio = self._uv(k)[0] / self.Delta(k)
        return (
            ratio * (self._uv(k.conj())[0] / self.Delta(k.conj()) if k.imag.any() else ratio).conj()
        )

    def _laws(self, k: Array) -> dict[str, tuple[Any, Any, Any]]:
        mass, _, value, slope = np.conj(self._moments)
        u, v = self._uv(k)
        w, factor = 1 / (2j * k), -self.lam * v / u
        second = -factor * (2 * self.lam * mass * value + slope) * w * w
        return super()._laws(k) | {"Gamma": (0, factor * value * w, second)}
