"""The spectrum at a wall for data with jumps or kinks, whose r oscillates for ever.

a, b, r and the poles are as exact as for smooth data. log τ, which enters only integrals, is
sampled up to a large |k| and replaced by its mean C/k² + … beyond. A fit or a grid cannot hold all
of r, so `faded` gives the spectrum with r faded out past a *band* |k| < K; δ keeps all of log τ.
"""

import copy
from dataclasses import replace
from functools import cached_property, partial
from threading import RLock

import numpy as np
from scipy.special import erfc, i0

from nutm_core.arrays import Array, Function
from nutm_core.problem import Problem, Wall
from nutm_core.rhp.panels import Panels
from nutm_core.scattering.axis import ORDER, Axis, key
from nutm_core.scattering.data import PoleFree
from nutm_core.scattering.initial import RESOLVED
from nutm_core.scattering.jost import SpaceJost
from nutm_core.scattering.piecewise import PiecewiseJost, piecewise_mesh
from nutm_core.scattering.wall import WallSpectrum

SOFTNESS = 1 / 7  # the width of the jump's fade, against its band
# log τ is sampled up to SAMPLED over the last break, which is about 300 of its waves; and to at
# least STRENGTHS times the height of the data, so that its mean is a short series in 1/k.
SAMPLED, STRENGTHS = 400.0, 12.0
SAMPLED_SOFTNESS = 1 / 20
WAVE_PANEL = 3.0  # the length of the first panels in k, times the last break
# The mean is fitted between these shares of that range, under a Kaiser window of this shape.
WINDOWS, KAISER = {False: (0.3, 1.0), True: (0.24, 0.85)}, 18.0
NOISE = 1e-11  # in log τ, far out
TRACE = 1e-3  # of the mass: the mean may miss this, where the waves of close breaks beat slowly
MOST_PANELS = 4000  # along the axis
SINGULAR = 1e-4  # widths; only a break like that of √x makes panels shorter
CLEARANCE = 1.3  # the narrowest band, against the wavenumber where only the tail is left
WITNESS_BAND = 1.15  # against the first solution's
GONE = 1 + 4.5 * SOFTNESS  # bands, past which the fade is below 1e-10
SAMPLED_GONE = 6  # widths of its fade, past which log τ is only its mean, to rounding
PER_RADIAN, MORE_POINTS = 3, 200  # for the mean's fit: k times the last break turns its waves


def fade(k: Array, band: float, softness: float = SOFTNESS) -> Array:
    """1 well inside |k| < band, and ½ at its edge; an entire function."""
    width = softness * band
    return erfc((k - band) / width) * erfc((-k - band) / width) / 4


def _faded(function: Function, band: float, k: Array) -> Array:
    return function(k) * fade(k, band)


class RoughSpectrum(WallSpectrum):
    """Its fits are of r within `band`. So is its undeformed line, if `line_is_faded`."""

    _jost: PiecewiseJost
    _trace_tolerance = TRACE
    _most_panels = MOST_PANELS

    def __init__(self, problem: Problem, wall: Wall) -> None:
        self._means: dict[bool, Array] = {}
        self._versions: dict[tuple[float, bool], RoughSpectrum] = {}
        super().__init__(problem, wall)
        self.band, self.line_is_faded = self.narrowest, False

    def _first_jost(self) -> SpaceJost:
        initial = self._initial
        edges, count = piecewise_mesh(initial, initial.breaks, initial.length)
        return PiecewiseJost(initial, self.lam, edges, count)

    @cached_property
    def _band(self) -> float:
        """As for smooth data, but without the panels that shrink towards a singular break."""
        panels = Panels.along(self._jost.edges, ORDER)
        singular = panels.middle[panels.length < SINGULAR * self._initial.width]
        clearance = np.abs(panels.middle[:, None] - singular).min(axis=1, initial=np.inf)
        whole_piece = np.isin([panels.start, panels.end], [0, *self._initial.breaks]).all(axis=0)
        free = panels.length[(clearance > 4 * panels.length) & ~whole_piece]
        return max(RESOLVED / free.min(initial=panels.length.max()), 3 * self._initial.peak)

    @property
    def narrowest(self) -> float:
        """The least band: only the tails of the breaks are faded, and no feature between them."""
        return CLEARANCE * self._band

    @cached_property
    def sampled(self) -> float:
        """The |k| up to which log τ is sampled."""
        initial = self._initial
        span = max(initial.breaks[-1], initial.width / 2)
        return max(SAMPLED / span, STRENGTHS * initial.peak, 3 * self.narrowest)

    def _k_breaks(self, band: float) -> Array:
        end = self.sampled * (1 + SAMPLED_GONE * SAMPLED_SOFTNESS)
        waves = np.linspace(
            band, end, 3 + int((end - band) * self._initial.breaks[-1] / WAVE_PANEL)
        )
        return np.append(super()._k_breaks(band), waves[1:])

    def _mean(self, jost: SpaceJost, s: Array) -> Array:
        """Rows log τ(s) and log τ(−s) without their waves, for large s."""
        witness = jost is not self._jost
        low, high = (share * self.sampled for share in WINDOWS[witness])

        def powers(s: Array) -> Array:
            k = np.stack([s, -s])
            return (high / k[..., None]) ** np.array([2, 3, 4])

        if witness not in self._means:
            count = int((high - low) * self._initial.breaks[-1] * PER_RADIAN) + MORE_POINTS
            points, place = np.linspace(low, high, count), np.linspace(-1, 1, count)
            values = super()._on_axis(jost, points)
            log_tau = np.array([values[key("log_tau", side)].real for side in (1, -1)])
            weight = np.sqrt(i0(KAISER * np.sqrt(1 - place**2))) * points**2
            matrix = (powers(points) * weight[:, None]).reshape(-1, 3)
            self._means[witness] = np.linalg.lstsq(matrix, (log_tau * weight).ravel())[0]
        return powers(np.maximum(s, low)) @ self._means[witness]

    def _on_axis(self, jost: SpaceJost, s: Array) -> dict[str, Array]:
        values, kept = super()._on_axis(jost, s), fade(s, self.sampled, SAMPLED_SOFTNESS)
        for side, mean in zip((1, -1), self._mean(jost, s), strict=True):
            k = side * s + 0j
            far = {"Delta": self._uv(k)[0] / self._normal(k), "log_tau": mean}
            for name in ("Delta", "right", "left", "log_tau"):
                entry = key(name, side)
                values[entry] = kept * values[entry] + (1 - kept) * far.get(name, 0)
        values["noise"] = values["noise"] + NOISE * (s > self._band)
        return values

    def faded(self, band: float, line_is_faded: bool = False) -> "RoughSpectrum":
        """This spectrum with another band. It shares the samples and the poles."""
        with self._lock:
            if (band, line_is_faded) not in self._versions:
                _ = self._witness
                version = copy.copy(self)
                version.band, version.line_is_faded = band, line_is_faded
                version._continued, version._versions, version._lock = {}, {}, RLock()
                version._lines = {} if line_is_faded else self._lines
                self._versions[band, line_is_faded] = version
            return self._versions[band, line_is_faded]

    def _fitted_axis(self, axis: Axis, witness: bool) -> Axis:
        band = self.band * (WITNESS_BAND if witness else 1)
        kept, values = fade(axis.panels.nodes, band), dict(axis.values)
        for entry in (key(name, side) for name in ("right", "left") for side in (1, -1)):
            values[entry] = kept * values[entry]
        # Past the band, a few panels are enough to hold the fit at zero.
        octave = np.floor(4 * np.log2(axis.panels.end))
        needed = (axis.panels.start < GONE * band) | (np.diff(octave, prepend=0) != 0)
        return Axis(axis.panels[needed], {name: rows[needed] for name, rows in values.items()})

    def _band_limit(self, tol: float) -> float:
        return GONE * self.band if self.line_is_faded else 0.0

    def _pole_free(self, tol: float, witness: bool) -> PoleFree | None:
        data = super()._pole_free(tol, witness)
        if data is None or not self.line_is_faded:
            return data
        return replace(data, above=partial(_faded, data.above, self.band))
