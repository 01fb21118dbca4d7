"""Many points of a tile from a few solves: Chebyshev interpolation in x/t and log t."""

import numpy as np
from scipy.fft import dctn

from nutm_core.arrays import Array
from nutm_core.descent.deformation import Deformation
from nutm_core.descent.dressing import Dressing

SHARE = 0.7  # of the points asked for: interpolation may spend this many solves before it gives up
BLOCK = 2048
NEAR_MISS = 3.0  # a series whose tail is within this factor of its goal is not done again


def _nodes(count: int) -> Array:
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


def _chebyshev(local: Array, count: int) -> Array:
    rows = np.ones((count, len(local)))
    rows[1:2] = local
    twice = 2 * local
    for n in range(2, count):
        np.multiply(twice, rows[n - 1], out=rows[n])
        rows[n] -= rows[n - 2]
    return rows


def _needed(profile: Array, tol: float) -> int:
    """The length at which these coefficients would fall below `tol`, by their decay so far."""
    count, last = len(profile), profile[-2:].max()
    if count == 1 or last < tol:
        return count
    earlier = count // 2
    rate = np.log(profile[earlier - 1 :].max() / last) / (count - earlier - 1)
    return count + 1 + int(min(np.log(last / tol) / max(rate, 1e-3), 4 * count))


def _fewest(solve: Deformation) -> Array:
    """The lengths in x/t and in t below which a swept pole's exponential may go unseen."""
    points, (early, late) = solve.swept_points, solve.tile.times
    across = np.array(solve.tile.across)[:, None]
    speed = np.abs(across + 4 * points.real).max(axis=0)
    travel = np.array([np.ptp(across) * (late or 1) + 0 * speed, (late - early) * speed])
    return 2 * np.sqrt((2 * points.imag * travel).max(axis=1, initial=0))


def interpolate(solve: Deformation, x: Array, t: Array) -> Array | None:
    """What `solve(x, t)` would return, or None if solving every point is no dearer.

    The solitons are left out until the end. Radiation is smooth once e^(ix²/4t) is divided out,
    and what has not yet dispersed is smooth as it is: whichever has the shorter series is used.
    """
    tile, tol = solve.tile, solve.tol
    ranges = np.array([tile.across, (0, 0) if tile.initial else np.log(tile.times)])
    middle, half = ranges.mean(axis=1), np.diff(ranges)[:, 0] / 2
    half[half <= 4e-16 * np.abs(middle)] = 0
    digits = -np.log10(tol)
    budget = SHARE * len(x)
    if budget < digits + 3:
        return None
    first = np.maximum(_fewest(solve), (2 * digits + 4, digits + 3))
    shape = [int(n) if h else 1 for n, h in zip(first, half, strict=True)]
    dressing = Dressing(solve)

    def wave(x: Array, t: Array) -> Array:
        return np.ones(len(x)) if tile.initial else np.exp(0.25j * (x * x / t))

    while (budget := budget - shape[0] * shape[1]) > 0:
        across, times = (m + h * _nodes(n) for m, h, n in zip(middle, half, shape, strict=True))
        times = np.exp(times) if half[1] else np.full(1, tile.times[0])
        across, times = (grid.ravel() for grid in np.meshgrid(across, times, indexing="ij"))
        places = across if tile.initial else across * times
        rows, rounding = dressing.bare(places, times)
        forms = np.stack([rows, rows])
        forms[1, : dressing.waves] /= wave(places, times)
        series = dctn(forms.reshape(2, -1, *shape), axes=(2, 3)) / len(places)
        series[:, :, 0] /= 2
        series[:, :, :, 0] /= 2
        sizes = (np.abs(series) * dressing.leverage(rows)[:, None, None]).max(axis=1)
        if not np.isfinite(sizes).all():
            return None
        goal = max(tol, rounding)
        profiles = [[size.sum(axis=1 - d) for d in (0, 1)] for size in sizes]
        wanted = [[_needed(profile, goal) for profile in pair] for pair in profiles]
        tails = [max(p[-2:].max() * (len(p) > 1) for p in pair) for pair in profiles]
        best = min((0, 1), key=lambda i: (wanted[i][0] * wanted[i][1], tails[i]))
        if tails[best] < NEAR_MISS * goal:
            break
        if wanted[best][0] * wanted[best][1] > 1.2 * budget:
            return None
        # Coefficients often fall faster than they begin to.
        shape = [min(new, int(2.5 * old)) for new, old in zip(wanted[best], shape, strict=True)]
    else:
        return None

    coefficients = np.ascontiguousarray(np.moveaxis(series[best], 0, -1)).view(float)
    coefficients = coefficients.reshape(shape[0], -1)
    out = np.empty((3, len(x)), dtype=complex)
    out[2] = 3 * rounding + 2 * max(goal, tails[best])
    for i in range(0, len(x), BLOCK):
        xs, ts = x[i : i + BLOCK], t[i : i + BLOCK]
        position = (xs, ts) if tile.initial else (xs / ts, np.log(ts))
        first, second = (
            _chebyshev((p - m) / (h or 1), n)
            for p, m, h, n in zip(position, middle, half, shape, strict=True)
        )
        partial = (first.T @ coefficients).reshape(len(xs), shape[1], -1)
        rows = np.matmul(second.T[:, None, :], partial)[:, 0].view(complex).T.copy()
        if best:
            rows[: dressing.waves] *= wave(xs, ts)
        out[:2, i : i + BLOCK] = dressing.dress(rows, xs, ts)
    return out
