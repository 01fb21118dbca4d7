"""Boundary values on [0, T], continued smoothly to 0.

q for t ≤ T does not depend on what follows. Cutting the values off at T would give A and B a tail
e^(4ik²T)/k that oscillates for ever; a smooth continuation leaves a plain 1/k.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

import numpy as np
from scipy import linalg
from scipy.special import erfc

from nutm_core.arrays import Array, Function
from nutm_core.rhp.panels import Panels, interpolate, refine, tail

MOST_MODES = 200  # of each sign
ORDER = 24
MOST_PANELS = 32  # made by bisection, and two for each unit of time. Finer detail is noise.
NOISE = 1e-7  # a flat Legendre tail below this, relative to the data, is taken for noise
FEWEST_MODES, MORE_MODES = 6, 1.3  # the first count, and the factor from each to the next
PERIOD = 3.0  # of the modes, in spans: half as long again as the two spans that they serve
# erfc(5.5) is rounding. The blend runs between ±5.5 over the span before T. The window is still
# 0.98 at T, so that the series need hardly make up for it, and reaches 5.6 a span later.
BLEND, WINDOW_START, WINDOW_END = 5.5, -1.4, 5.6
PRIOR = 4.0  # the highest mode is expected to be e^−PRIOR of the lowest
RIDGES = 1e-14, 1e-6  # the range of the fit's penalty, against its largest singular value
MOST_SPAN = 0.7  # of T, for a fade
OVERSHOOT = 2.0  # how much larger than the data its continuation may be
UNEVEN = 1.013  # a power that spaces the first panels: a kink at a round t is then inside one
PROBES, PROBES_BEYOND = 200, 50  # points at which the size of the data, and of its fade, is read
PER_MODE, MORE_POINTS = 5, 30  # of the fit: over twice its unknowns, or it would ring between them
# The penalty is PENALTY_MARGIN times below the error that is left, or than the tolerance over
# GOAL_MARGIN, so that it damps what the data leaves open and adds nothing to the error.
GOAL_MARGIN, PENALTY_MARGIN = 10, 30
HARMLESS = 1e-3  # an overshoot that is allowed however small the data


@dataclass(frozen=True)
class Extension:
    """`given` up to T − span, then a blend into a windowed Fourier series that is 0 at T + span.

    A pulse of the height `push` is added, which lies wholly after T.
    """

    given: Function
    T: float
    span: float
    coefficients: Array
    push: float = 0.0

    def __call__(self, t: Array) -> Array:
        s = (t - self.T) / self.span
        values = self.given(np.minimum(t, self.T)) + 0j
        late = s > -1
        series = _basis(s[late], len(self.coefficients) // 2) @ self.coefficients
        values[late] += (series - values[late]) * erfc(-BLEND * (2 * s[late] + 1)) / 2
        return values + self.push * np.exp(-((BLEND * (2 * s - 1)) ** 2))


def _basis(s: Array, modes: int) -> Array:
    """Fourier modes in a window that falls from about 1 at s = 0 to rounding at s = 1."""
    waves = np.exp(2j * np.pi / PERIOD * np.outer(s, np.arange(-modes, modes + 1)))
    return waves * erfc(WINDOW_START + (WINDOW_END - WINDOW_START) * s)[:, None] / 2


@dataclass(frozen=True)
class PanelFunction:
    """A piecewise polynomial with `values` on sorted `panels`, and 0 off them."""

    panels: Panels
    values: Array

    def __call__(self, t: Array) -> Array:
        return interpolate(self.panels, self.values, t)


def tabulate(
    data: list[Function], end: float, tol: float, pieces: int = 8, breaks: Sequence[float] = ()
) -> tuple[list[PanelFunction], float]:
    """`data` on [0, end] from few calls, and the noise that is left.

    It starts from about so many `pieces`, of which none holds one of the `breaks`.
    """
    scale = 1.0

    def sample(panels: Panels) -> Array:
        nonlocal scale
        values = np.stack([panels.sample(f) for f in data], axis=1)
        scale = max(scale, np.abs(values).max())
        return values

    def unresolved(panels: Panels, values: Array) -> Array:
        """The tail of noise is flat: six degrees earlier it is not eight times as large."""
        last, earlier = tail(values).max(axis=1), tail(values, 6).max(axis=1)
        return (last > tol * scale) & ((last > NOISE * scale) | (last < earlier / 8))

    cuts = [
        a + (b - a) * np.linspace(0, 1, ceil(pieces * (b - a) / end), endpoint=False) ** UNEVEN
        for a, b in pairwise([0, *breaks, end])
    ]
    start = Panels.along(np.concatenate([*cuts, [end]]), ORDER)
    most = len(start) + MOST_PANELS * len(cuts) + int(2 * end)
    panels, values, _ = refine(start, sample, unresolved, most)
    order = np.argsort(panels.start)
    tables = [PanelFunction(panels[order], v) for v in values[order].swapaxes(0, 1)]
    noise = tail(values).max(axis=1) * np.minimum(1, np.sqrt(panels.length))
    return tables, float(noise.max())


def fade_span(T: float, least: float) -> float:
    """The time in which data fades after T: a quarter of T, or `least` if that is longer.

    The fade takes its shape from as long a stretch before T, which must stay clear of the corner.
    """
    return min(MOST_SPAN * T, max(least, T / 4))


def extend(
    data: Sequence[Function], T: float, tol: float, span: float
) -> tuple[list[Extension], float]:
    """Continuations of `data` that end at T + span, and how far they miss it on [0, T].

    1. The span before T is fitted by windowed modes, at points that crowd towards both its ends.
    2. The penalty follows the error that is left, so that noise is not continued.
    3. Modes are added until the fit meets `tol` or stops improving. One that overshoots past T is
       kept only if there is no other.
    """
    size = max(np.abs(f(np.linspace(0, T, PROBES))).max() for f in data)
    best, modes = np.inf, FEWEST_MODES
    while True:
        s = -(np.sin(np.linspace(0, np.pi / 2, PER_MODE * modes + MORE_POINTS)) ** 2)
        values = np.stack([f(T + span * s) for f in data], axis=1)
        # Favouring low modes keeps the continuation small and slow.
        prior = np.exp(-PRIOR * np.abs(np.linspace(-1, 1, 2 * modes + 1)))
        matrix = _basis(s, modes) * prior
        u, singular, vh = linalg.svd(matrix, full_matrices=False)
        projection = u.conj().T @ values
        floor = max(np.abs(values - u @ projection).max(), tol / GOAL_MARGIN) / max(size, tol)
        ridge = singular[0] * np.clip(floor / PENALTY_MARGIN, *RIDGES)
        series = vh.conj().T @ (projection * (singular / (singular**2 + ridge**2))[:, None])
        error = np.abs(matrix @ series - values).max()
        beyond = np.abs((_basis(np.linspace(0, 1, PROBES_BEYOND), modes) * prior) @ series).max()
        stalled = error > best / 2 and best < NOISE * max(size, 1)
        last = modes >= MOST_MODES
        if (beyond < OVERSHOOT * size + HARMLESS and error < best / 2) or (last and best == np.inf):
            best = error
            result = [Extension(f, T, span, c * prior) for f, c in zip(data, series.T, strict=True)]
        if best < tol or stalled or last:
            return result, best
        modes = min(int(MORE_MODES * modes), MOST_MODES)
