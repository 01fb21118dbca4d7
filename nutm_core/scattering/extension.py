"""Boundary values on [0, T], continued smoothly to 0.

q for t ≤ T does not depend on what follows. Cutting the values off at T would give A and B a tail
e^(4ik²T)/k that oscillates for ever; a smooth continuation leaves a plain 1/k.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.special import erfc

from nutm_core.arrays import Array, Function
from nutm_core.rhp.panels import Panels, interpolate, refine, tail

MOST_MODES = 300  # of each sign
NOISE = 1e-7  # a flat Legendre tail below this, relative to the data, is taken for noise


@dataclass(frozen=True)
class Extension:
    """A Fourier series of period 2·`end` − T, times a window that falls from 1 at T to 0 at `end`."""

    T: float
    end: float
    coefficients: Array

    def basis(self, t: Array, modes: int) -> Array:
        frequencies = 2 * np.pi / (2 * self.end - self.T) * np.arange(-modes, modes + 1)
        window = erfc(11 * (t - self.T) / (self.end - self.T) - 5.3) / 2
        return np.exp(1j * np.outer(t, frequencies)) * window[:, None]

    def __call__(self, t: Array) -> Array:
        return self.basis(t, len(self.coefficients) // 2) @ self.coefficients


def tabulate(data: list[Function], end: float) -> list[Function]:
    """Piecewise polynomials for `data` on [0, end], from few calls, resolved down to their noise."""
    scale = 1.0

    def sample(panels: Panels) -> Array:
        nonlocal scale
        values = np.stack([panels.sample(f) for f in data], axis=1)
        scale = max(scale, np.abs(values).max())
        return values

    def unresolved(panels: Panels, values: Array) -> Array:
        last, earlier = tail(values).max(axis=1), tail(values, 6).max(axis=1)
        return (last > 1e-13 * scale) & ((last > NOISE * scale) | (last < earlier / 8))

    start = Panels.along(np.linspace(0, end, 9), 24)
    panels, values, _ = refine(start, sample, unresolved, 300)
    order = np.argsort(panels.start)

    def table(i: int) -> Callable[[Array], Array]:
        return lambda t: interpolate(panels[order], values[order, i], t)

    return [table(i) for i in range(len(data))]


def extend(data: list[Function], T: float) -> tuple[list[Extension], float]:
    """Continuations of `data`, and their largest difference from it on [0, T]."""
    shape = Extension(T, T + min(T, max(1.0, T / 4)), np.zeros(0))
    best = np.inf
    modes = 12
    while True:
        t = T * np.sin(np.linspace(0, np.pi / 2, 5 * modes)) ** 2
        values = np.stack([f(t) for f in data], axis=1)
        scale = max(np.abs(values).max(), 1e-300)
        # Favouring low modes keeps the continuation small and slow.
        prior = np.exp(-6 * np.abs(np.linspace(-1, 1, 2 * modes + 1)))
        matrix = shape.basis(t, modes) * prior
        u, singular, vh = linalg.svd(matrix, full_matrices=False)
        projection = u.conj().T @ values
        floor = np.abs(values - u @ projection).max() / scale
        ridge = singular[0] * np.clip(floor / 30, 1e-14, 1e-6)
        series = vh.conj().T @ (projection * (singular / (singular**2 + ridge**2))[:, None])
        error = np.abs(matrix @ series - values).max() / max(scale, 1)
        tried = [Extension(T, shape.end, c * prior) for c in series.T]
        beyond = max(np.abs(f(np.linspace(T, shape.end, 50))).max() for f in tried)
        stalled = error > best / 3 and best < NOISE
        if (
            beyond < 2 * scale + 1e-3
            and error < best / 3
            or (best == np.inf and modes >= MOST_MODES)
        ):
            best, result = error, tried
        if best < 1e-12 or stalled or modes >= MOST_MODES:
            return result, best * max(scale, 1)
        modes = min(int(1.5 * modes), MOST_MODES)
