"""Samples with visible noise: how large it is, and the most probable smooth function behind it.

The function is the same sum of Gaussians as for clean samples. Its weights get a normal prior,
whose size and spacing are those under which the samples are most likely. Every sample takes part,
so the noise averages out, and the posterior says how much of it is left.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg

from nutm_core.arrays import Array
from nutm_core.problem.gaussians import MARGIN, WIDTH, GaussianSum, basis

ORDERS = 6, 10  # of two differences: those of white noise agree, and those of a signal fall
VISIBLE = 3e-5  # of the peak; below it the normal equations would lose the noise in rounding
FEWEST_NOISY = 8  # differences that must share the noise, or it is a jump or a stray sample
CELLS = np.unique(np.geomspace(8, 500, 19).astype(int))
PRIORS = np.geomspace(1e-3, 1e2, 31)  # the weights' size, against the peak
SIGNIFICANT = 4.0  # standard deviations that noise alone hardly ever reaches
FADING = 0.25  # past the last significant value, the prior fades over this share of the length


def _differences(x: Array, q: Array, order: int) -> Array:
    """The sizes of divided differences, scaled so that white noise keeps its size."""
    points = sliding_window_view(x, order + 1)
    points = (points - points[:, :1]) / (points[:, -1:] - points[:, :1])
    weights = np.ones_like(points)
    for shift in range(1, order + 1):
        weights /= points - np.roll(points, shift, axis=1) + 1e-14  # two may round to one
    sums = (weights * sliding_window_view(q, order + 1)).sum(axis=1)
    return np.abs(sums) / np.linalg.norm(weights, axis=1)


def noise_level(x: Array, q: Array) -> float:
    """The rms of white noise on samples of peak 1, or 0 if none is visible."""
    low, high = (_differences(x, q, order) ** 2 for order in ORDERS)
    level = np.sqrt(high.mean())
    white = level > VISIBLE and low.mean() < 3 * high.mean()
    return float(level) if white and high.sum() ** 2 > FEWEST_NOISY * (high**2).sum() else 0.0


@dataclass(frozen=True)
class Posterior:
    """A fit, the standard deviation of its value at `points`, and its negative log evidence."""

    fit: GaussianSum
    points: Array
    deviation: Array
    cost: float


def _posterior(x: Array, q: Array, noise: Array, envelope: Array, cells: int) -> Posterior:
    """The best fit with `cells` spacings, for a prior in proportion to `envelope` at each x."""
    end = x[envelope > 1e-3][-1]
    spacing, count = end / cells, cells + 2 * MARGIN + 1
    prior = np.interp((np.arange(count) - MARGIN - WIDTH) * spacing, x, envelope)
    design = basis(x, spacing, count).multiply(1 / noise[:, None]).tocsr()
    gains, modes = linalg.eigh((design.T @ design).toarray() * np.outer(prior, prior))
    modes = prior[:, None] * modes
    parts = modes.T @ (design.T @ (q / noise))
    precision = gains.clip(0)[:, None] + PRIORS**-2
    # Complex samples hold two real numbers each.
    share = 1.0 if q.imag.any() else 0.5
    costs = share * (np.log(precision * PRIORS**2) - np.abs(parts[:, None]) ** 2 / precision).sum(0)
    best = precision[:, costs.argmin()]
    points = np.arange(cells + 1) * spacing
    deviation = np.sqrt((basis(points, spacing, count) @ modes) ** 2 @ (1 / best))
    return Posterior(GaussianSum(spacing, modes @ (parts / best)), points, deviation, costs.min())


def _most_likely(x: Array, q: Array, noise: Array, envelope: Array) -> Posterior:
    best, stalled = _posterior(x, q, noise, envelope, CELLS[0]), 0
    for cells in CELLS[1:]:
        attempt = _posterior(x, q, noise, envelope, cells)
        explained = np.mean(np.abs((best.fit(x) - q) / noise) ** 2) < 1.3
        stalled = stalled + explained if attempt.cost > best.cost else 0
        best = min(best, attempt, key=lambda posterior: posterior.cost)
        if stalled == 3 or cells > 3 * len(x):
            break
    return best


def _running_mean(values: Array, count: int) -> Array:
    window = np.ones(min(count, len(values)))
    return np.convolve(values, window, "same") / np.convolve(np.ones(len(values)), window, "same")


@dataclass(frozen=True)
class Denoised:
    """`worst` and `typical` are standard deviations of the fit, and `overall` that of its scale.

    `unexplained` is structure in the residual, as beside a jump. `tail` is what is significant of
    the fit where the samples end.
    """

    fit: GaussianSum
    worst: float
    typical: float
    overall: float
    unexplained: float
    tail: float


def denoise(x: Array, q: Array, level: float) -> Denoised:
    """The function behind samples of peak 1, whose noise has the rms `level`."""
    # 1. The noise may follow the signal. It is taken to vary only where it plainly does.
    squares = np.pad(_differences(x, q, ORDERS[1]) ** 2, ORDERS[1] // 2, mode="edge")
    local = np.sqrt(_running_mean(squares, max(25, len(x) // 25)))
    varies = local.max() > 4 * local.min()
    noise = np.maximum(local, level / 3) if varies else np.full(len(x), level)
    # 2. A first fit tells where the signal sinks below the noise.
    first = _most_likely(x, q, noise, np.ones(len(x)))
    size = np.abs(first.fit(x))
    above = size - SIGNIFICANT * np.interp(x, first.points, first.deviation)
    end = max(x[above > 0].max(initial=0), x[ORDERS[1]])
    # 3. The second expects weights as large as what is left of the signal, which quiets the tail.
    left = np.maximum.accumulate(np.where(x <= end, size, 0)[::-1])[::-1]
    left = np.maximum(left, size[x <= end][-1]) + 1e-300
    envelope = np.sqrt(left / left[0]) * np.exp(-(((x - end).clip(0) / (FADING * end)) ** 2))
    final = _most_likely(x, q, noise, envelope)
    fitted = final.fit(x)
    # 4. Runs of residuals that noise cannot explain count in full.
    unexplained = 0.0
    for count in (1, 4, 16):
        excess = np.abs(_running_mean(fitted - q, count)) - (SIGNIFICANT + 1) * noise / count**0.5
        unexplained = max(unexplained, excess[count // 2 : len(x) - count // 2].max(initial=0))
    power = np.abs(fitted) ** 2 + 1e-300
    weight = np.interp(final.points, x, np.sqrt(power))
    return Denoised(
        final.fit,
        worst=final.deviation.max(),
        typical=np.sqrt(np.average(final.deviation**2, weights=weight)),
        overall=np.sqrt(np.sum(power * noise**2)) / power.sum(),
        unexplained=unexplained,
        tail=max(above[x >= 0.96 * x[-1]].mean(), 0),
    )
