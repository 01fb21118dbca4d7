"""Where a grid is too coarse for the oscillation of q, so that drawing it would alias."""

import numpy as np

from nutm_core.arrays import Array

# Radians from one sample to the next. Aliasing starts at pi, and moiré a little before.
LARGEST_STEP = 0.8 * np.pi
# Below this share of the largest |q| an oscillation cannot be seen, aliased or not.
VISIBLE = 0.02


def under_sampled(q: Array, qx: Array, lam: int, dx: float | Array, dt: float | Array) -> Array:
    """Which samples of a grid (rows t, columns x) turn by more than LARGEST_STEP to the next.

    The steps are numbers, or for an uneven grid arrays that broadcast against it.

    The local wavenumber is |q_x / q|. The local frequency is |q_t / q| with q_t from the equation,
    or the square of the phase's slope where x is too coarse to difference. All are averaged with
    the weight |q|^2 over neighbours, so that a zero of q does not count as a fast oscillation.
    """
    # Squares of a far tail underflow in single precision.
    q, qx = q.astype(complex), qx.astype(complex)
    weight = _smooth(abs(q) ** 2) + np.finfo(float).tiny
    step = dx * np.sqrt(_smooth(abs(qx) ** 2) / weight)
    if np.any(dt):
        qxx = np.gradient(qx, axis=1) / dx
        qt = qxx + 2 * lam * abs(q) ** 2 * q
        slope = _smooth(abs((q.conj() * qx).imag)) / weight
        # Beside a zero the phase is steep, but q_xx shows that there is no short wave.
        most = np.sqrt(_smooth(abs(qxx) ** 2) / weight) / np.sinc(LARGEST_STEP / np.pi)
        frequency = np.maximum(np.sqrt(_smooth(abs(qt) ** 2) / weight), np.minimum(slope**2, most))
        step = np.maximum(step, dt * frequency)
    return step > LARGEST_STEP


def oscillating_part(q: Array, aliased: Array) -> Array:
    """q, with NaN wherever a visible value would alias."""
    visible = abs(q) > VISIBLE * np.nanmax(abs(q), initial=0)
    return np.where(aliased & visible, complex(np.nan, np.nan), q)


def ceiling(values: Array) -> float:
    """The largest size, rounded up to two digits so that a scale seldom has to change; 1 for 0."""
    peak = float(np.nanmax(abs(values), initial=0)) or 1.0
    unit = 10 ** (np.floor(np.log10(peak)) - 1)
    return float(np.ceil(peak / unit - 1e-3) * unit)


def _smooth(values: Array) -> Array:
    """The sum over each sample's 3 x 3 neighbourhood."""
    padded = np.pad(np.nan_to_num(values), 1, mode="edge")
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]
