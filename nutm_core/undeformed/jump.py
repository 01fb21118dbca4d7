"""The jump on the grid of a layout, and the constants of the poles, at any time of its window.

On ℝ, r may have resonances far too narrow for a grid. They are content at positions far to the
left, on which q does not depend. So r is sampled on a line a little above ℝ, where that content is
damped; an FFT gives the content; the part left of the window is faded out; and a second FFT gives
a smooth jump on ℝ that has the same q.
"""

import math

import numpy as np
from scipy import fft

from nutm_core.arrays import Array
from nutm_core.rhp.panels import Panels
from nutm_core.scattering.axis import ORDER, LogTau
from nutm_core.scattering.data import PoleFree
from nutm_core.undeformed.layout import Layout

NEGLIGIBLE = 1e-15  # in log τ


def _faded_log_tau(log_tau: LogTau, layout: Layout) -> LogTau:
    """What the fade takes from log τ on the left: the waves that have left the window."""
    start, end = (layout.low + sign * layout.depth * layout.edge for sign in (-1, 1))
    breaks = np.union1d(
        log_tau.panels.start[log_tau.panels.start < end],
        np.linspace(start, end, 2 + int(layout.depth)),
    )
    panels = Panels.along(breaks, ORDER)
    whole = log_tau(panels.nodes)
    faded = np.log1p(layout.fade(panels.nodes) ** 2 * np.expm1(whole))
    return LogTau(panels, (whole - faded) * layout.departed).above(NEGLIGIBLE)


class Jump:
    """The entry w = λr* B e^(2iθ) at x = `layout.origin`, where B removes the poles.

    The line lies so high that content at the two ends of the layout is weighted differently by
    e^tilt. That magnifies rounding errors, but a lower line needs more samples.
    """

    def __init__(self, data: PoleFree, layout: Layout, tilt: float) -> None:
        self.data, self.layout, self.grid = data, layout, layout.grid()
        grid = self.grid
        span = max(layout.reach, data.length - layout.origin) + layout.margin
        height = tilt / (2 * span)
        # Content that wraps round the line's period is damped to e^(−digits).
        self._finer = math.ceil(max(layout.digits / (2 * height), span) / grid.period)
        self._step = grid.step / self._finer
        index = grid.first * self._finer + np.arange(grid.size * self._finer)
        line = index * self._step + 1j * height
        blur = np.sqrt(layout.depth**2 + tilt) * layout.edge  # the tilt magnifies what is cut
        self._live = (line.real > layout.low - blur) & (line.real < layout.high + blur)
        self._line = line[self._live]
        self._samples = data.above(self._line) * layout.fade(self._line)

        spacing = grid.period / grid.size
        self._index = np.arange(-int(layout.margin / spacing), int(layout.reach / spacing) + 1)
        positions = self._index * spacing
        self._weights = layout.fade_positions(positions) * np.exp(-2 * height * positions)

        gone = _faded_log_tau(data.log_tau, layout)
        self._turn = np.exp(-2j * gone.log_delta(grid.k + 1e-13j).imag)
        self._log_delta = gone.log_delta(data.poles)

    def _phase(self, k: Array, t: Array) -> Array:
        return 2j * k * self.layout.origin + 4j * k * k * t[:, None]

    def at(self, t: Array) -> tuple[Array, Array]:
        """w on the grid, and the logarithms of the poles' constants: a row for each time."""
        on_line = np.zeros((len(t), len(self._live)), dtype=complex)
        on_line[:, self._live] = moving = self._samples * np.exp(self._phase(self._line, t))
        content = np.zeros((len(t), self.grid.size), dtype=complex)
        content[:, self._index] = fft.ifft(on_line)[:, self._index] * self._weights
        w = fft.fft(content)
        return w * self._turn, self._constants(t, moving, w)

    def _constants(self, t: Array, on_line: Array, w: Array) -> Array:
        """log γ, such that a soliton is the Darboux transformation of Φ(z)(1, γ).

        For the true jump γ is −w(z). The content that was faded out is analytic above ℝ, so it
        only adds its value at z, which is the difference of two Cauchy transforms. For the one
        along the line, the trapezoidal rule errs by a known multiple of w(z).
        """
        z = self.data.poles
        true = on_line @ (self._step / (2j * np.pi) / (self._line[:, None] - z))
        faded = true - w @ self.grid.cauchy(z, self.layout.reach)
        wrap = np.exp(2j * np.pi * (z - self._line[0]) / self._step)
        log = self.data.log_residues + self._phase(z, t) - np.log(1 - wrap)
        scale = np.maximum(log.real, 0)
        total = faded * np.exp(-scale) - np.exp(log - scale)
        return scale + np.log(total + 1e-300) - 2 * self._log_delta
