"""From samples to a function that is smooth enough for the forward transform.

The fit is a sum of Gaussians on an even grid: entire, band-limited to rounding, and zero a few
widths past the last sample. Its spacing and its ridge penalty are those that best predict each
sample from the others, so noise is smoothed away, and the worst such miss is the uncertainty.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.problem.limits import LONGEST, NEGLIGIBLE

# A Gaussian's width in spacings. Sums of them give waves of 3 spacings to exp(−(π·WIDTH)²/3).
WIDTH = 3.0
REACH = 19  # spacings; a Gaussian is below 1e-17 past this
MARGIN = 12  # centres beyond each end of the samples
CELLS = np.unique(np.geomspace(8, 800, 15).astype(int))  # the last takes half a second
RIDGES = np.geomspace(1e-14, 1, 29)
ROWS_PER_CELL, FEWEST_ROWS = 3, 400  # denser samples are thinned, and the rest only check the fit
ROUNDING = 1e-13  # of the peak: nothing is gained below it
FIRST_GAP = 0.1  # the error just inside the wall, against that of extrapolating to the wall
SAFETY = 3.0  # on seeded trials the true error stays below this many times the worst miss
LARGEST_TAIL, LARGEST_MISS = 0.03, 0.1  # of the peak; past them the samples say too little


def _basis(x: Array, spacing: float, count: int) -> sparse.csr_array:
    place = np.clip(x / spacing + MARGIN, -2 * REACH, count + 2 * REACH)[:, None]
    centres = place.astype(int) + np.arange(-REACH, REACH + 1)
    values = np.exp(-(((place - centres) / WIDTH) ** 2)) * ((centres >= 0) & (centres < count))
    starts = np.arange(len(x) + 1) * centres.shape[1]
    columns = np.clip(centres, 0, count - 1).ravel()
    return sparse.csr_array((values.ravel(), columns, starts), (len(x), count))


@dataclass(frozen=True)
class Smooth:
    """Σ_j weights_j exp(−((x/spacing + MARGIN − j)/WIDTH)²)."""

    spacing: float
    weights: Array

    def __call__(self, x: Array) -> Array:
        return _basis(x, self.spacing, len(self.weights)) @ self.weights

    def scan(self) -> tuple[Array, Array]:
        """Points that resolve the fit wherever it is not zero, and its size there."""
        x = np.arange(0, len(self.weights) + REACH, 1 / 8) * self.spacing
        return x, np.abs(self(x))


def _fit(x: Array, q: Array, cells: int, end: float) -> tuple[Smooth, Array]:
    """The best fit with `cells` spacings in [0, end], and by how much it misses each sample."""
    spacing, count = end / cells, cells + 2 * MARGIN + 1
    bins = np.minimum(x / end, 1.1) * max(FEWEST_ROWS, ROWS_PER_CELL * cells)
    rows = np.unique(bins.astype(int), return_index=True)[1]
    # Weights are expected to be as large as what is left of the data, which quiets the tail.
    left = np.maximum.accumulate(np.abs(q)[::-1])[::-1]
    prior = np.sqrt(np.interp((np.arange(count) - MARGIN - WIDTH) * spacing, x, left) / left[0])
    basis = _basis(x[rows], spacing, count).toarray() * prior
    u, s, vt = linalg.svd(basis, full_matrices=False)
    parts = u.T @ q[rows]
    dropped = RIDGES**2 / (s[:, None] ** 2 + RIDGES**2)
    # Leaving sample i out turns its residual r into r / (1 − H_ii), with H the fit's hat matrix.
    residual, freedom = u @ (dropped * parts[:, None]), u**2 @ dropped
    if len(rows) > count:
        residual += (q[rows] - u @ parts)[:, None]
        freedom += np.maximum(1 - (u**2).sum(axis=1), 1e-15)[:, None]
    held_out = np.abs(residual) / freedom
    if x[0] == 0:
        held_out[0] = np.maximum(np.abs(residual[0]), FIRST_GAP * held_out[0])
    weights = prior[:, None] * (vt.T @ ((parts * s)[:, None] / (s[:, None] ** 2 + RIDGES**2)))
    # Past the samples nothing holds the fit down, so rising above their tail counts as a miss.
    beyond = _basis(end + spacing * np.arange(0, MARGIN + REACH, 0.5), spacing, count) @ weights
    rise = np.maximum(np.abs(beyond).max(axis=0) - left[np.searchsorted(x, end)], 0)
    held_out[-1] += rise
    # Rounding can put waves between the samples that no sample sees. They change with the ridge.
    between = _basis((x[rows[1:]] + x[rows[:-1]]) / 2, spacing, count) @ weights
    held_out[-1, :-1] += np.abs(np.diff(between, axis=1)).max(axis=0) / SAFETY
    best = np.argmin((held_out**2).sum(axis=0))
    fit = Smooth(spacing, weights[:, best])
    misses = np.abs(fit(x) - q)
    misses[rows] = np.maximum(misses[rows], held_out[:, best])
    return fit, misses


def _end(x: Array, size: Array, level: float) -> float:
    """The first point past which `size` stays below `level`."""
    return float(x[min(np.flatnonzero(size >= level)[-1] + 1, len(x) - 1)])


def smooth(x: Array, q: Array) -> tuple[Smooth, float, float, float]:
    """The fit to samples in the order of x, with its length, its peak and its uncertainty."""
    size = np.abs(q)
    if not (peak := size.max()):
        return Smooth(1.0, np.zeros(1, complex)), 1.0, 0.0, 0.0
    tail = size[x >= min(0.96 * x[-1], x[-2])].max()
    if tail > LARGEST_TAIL * peak:
        raise InputError(
            f"the samples do not decay: near x = {x[-1]:g} they are still {tail / peak:.0%} of"
            " their peak. Sample further out",
            "q0",
        )
    end = _end(x, size, max(ROUNDING * peak / 10, 2 * tail))
    if end > LONGEST:
        raise InputError(f"the samples decay only at x = {end:g}; the limit is {LONGEST:g}", "q0")
    enough = max(ROUNDING * peak, tail / 10)
    best, score, miss, stalled = Smooth(1.0, q), np.inf, np.inf, 0
    for cells in CELLS[max(CELLS[0], 3 * np.sum(x <= end)) >= CELLS]:
        fit, misses = _fit(x, q / peak, cells, end)
        # A finer grid must earn its place, for it lets more noise through.
        if (rms := np.sqrt(np.mean(misses**2))) < 0.8 * score:
            best, score, miss, stalled = fit, rms, peak * misses.max(), 0
        elif miss < LARGEST_MISS * peak / 4:
            stalled += 1
        if miss < enough or stalled == 2:
            break
    if not miss < LARGEST_MISS * peak:
        raise InputError(
            "the samples are too far apart, too noisy or too rough: they predict one another only"
            f" to {miss / peak:.0%} of their peak",
            "q0",
        )
    if x[0] > 0:  # the wall is reached by extrapolation: see how much the first samples move it
        without = _fit(x[2:], q[2:] / peak, round(end / best.spacing), end)[0]
        moved = abs(without(np.zeros(1)) - best(np.zeros(1)))[0]
        miss = max(miss, peak * moved * x[0] / x[2])
    best = Smooth(best.spacing, peak * best.weights)
    points, fitted = best.scan()
    unseen = max(tail, fitted[points > x[-1]].max(initial=0))
    length = _end(points, fitted, NEGLIGIBLE * fitted.max())
    return best, length, float(fitted.max()), float(SAFETY * (miss + unseen) + ROUNDING * peak)
