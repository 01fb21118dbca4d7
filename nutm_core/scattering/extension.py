"""Boundary values on [0, T], continued smoothly to 0.

q for t ≤ T does not depend on what follows. Cutting the values off at T would give A and B a tail
e^(4ik²T)/k that oscillates for ever; a smooth continuation leaves a plain 1/k.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.special import erfc

from nutm_core.arrays import Array, Function
from nutm_core.rhp.panels import Panels, interpolate, refine, tail

MOST_MODES = 200  # of each sign
ORDER = 24
MOST_PANELS = 32  # made by bisection, and two for each unit of time. Finer detail is noise.
NOISE = 1e-7  # a flat Legendre tail below this, relative to the data, is taken for noise


@dataclass(frozen=True)
class Extension:
    """`given` up to T − span, then a blend into a windowed Fourier series that is 0 at T + span."""

    given: Function
    T: float
    span: float
    coefficients: Array

    def __call__(self, t: Array) -> Array:
        s = (t - self.T) / self.span
        values = self.given(np.minimum(t, self.T)) + 0j
        late = s > -1
        series = _basis(s[late], len(self.coefficients) // 2) @ self.coefficients
        values[late] += (series - values[late]) * erfc(-11 * s[late] - 5.5) / 2
        return values


def _basis(s: Array, modes: int) -> Array:
    """Modes of period 3, in a window that falls from about 1 at s = 0 to rounding at s = 1."""
    waves = np.exp(2j * np.pi / 3 * np.outer(s, np.arange(-modes, modes + 1)))
    return waves * erfc(7 * s - 1.4)[:, None] / 2


@dataclass(frozen=True)
class Table:
    """A piecewise polynomial with `values` on sorted `panels`, and 0 off them."""

    panels: Panels
    values: Array

    def __call__(self, t: Array) -> Array:
        return interpolate(self.panels, self.values, t)


def tabulate(
    data: list[Function], end: float, tol: float, pieces: int = 8
) -> tuple[list[Table], float]:
    """`data` on [0, end] from few calls, and the noise that is left. It starts from `pieces`."""
    scale = 1.0

    def sample(panels: Panels) -> Array:
        nonlocal scale
        values = np.stack([panels.sample(f) for f in data], axis=1)
        scale = max(scale, np.abs(values).max())
        return values

    def unresolved(panels: Panels, values: Array) -> Array:
        last, earlier = tail(values).max(axis=1), tail(values, 6).max(axis=1)
        return (last > tol * scale) & ((last > NOISE * scale) | (last < earlier / 8))

    # A kink at a round number must not hide between two panels.
    start = Panels.along(end * np.linspace(0, 1, pieces + 1) ** 1.013, ORDER)
    panels, values, _ = refine(start, sample, unresolved, pieces + MOST_PANELS + int(2 * end))
    order = np.argsort(panels.start)
    tables = [Table(panels[order], v) for v in values[order].swapaxes(0, 1)]
    noise = tail(values).max(axis=1) * np.minimum(1, np.sqrt(panels.length))
    return tables, float(noise.max())


def extend(
    data: Sequence[Function], T: float, tol: float, span: float
) -> tuple[list[Extension], float]:
    """Continuations of `data` that end at T + span, and how far they miss it on [0, T]."""
    size = max(np.abs(f(np.linspace(0, T, 200))).max() for f in data)
    best, modes = np.inf, 6
    while True:
        s = -(np.sin(np.linspace(0, np.pi / 2, 5 * modes + 30)) ** 2)
        values = np.stack([f(T + span * s) for f in data], axis=1)
        # Favouring low modes keeps the continuation small and slow.
        prior = np.exp(-4 * np.abs(np.linspace(-1, 1, 2 * modes + 1)))
        matrix = _basis(s, modes) * prior
        u, singular, vh = linalg.svd(matrix, full_matrices=False)
        projection = u.conj().T @ values
        floor = max(np.abs(values - u @ projection).max(), tol / 10) / max(size, tol)
        ridge = singular[0] * np.clip(floor / 30, 1e-14, 1e-6)
        series = vh.conj().T @ (projection * (singular / (singular**2 + ridge**2))[:, None])
        error = np.abs(matrix @ series - values).max()
        beyond = np.abs((_basis(np.linspace(0, 1, 50), modes) * prior) @ series).max()
        stalled = error > best / 2 and best < NOISE * max(size, 1)
        last = modes >= MOST_MODES
        if (beyond < 2 * size + 1e-3 and error < best / 2) or (last and best == np.inf):
            best = error
            result = [Extension(f, T, span, c * prior) for f, c in zip(data, series.T, strict=True)]
        if best < tol or stalled or last:
            return result, best
        modes = min(int(1.3 * modes), MOST_MODES)
