"""Many tiles at once, late in time.

Away from the solitons' rays q·√t·e^(−ix²/4t) is smooth in x/t and log t, on a scale that does not
shrink as t grows, while tiles do. So it is interpolated over a *patch* of many tiles, from checked
values on a few rays.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.polynomial import chebyshev

from nutm_core.arrays import Array
from nutm_core.descent.checked import Checked
from nutm_core.descent.tiles import count_tiles, tiles
from nutm_core.scattering.data import ScatteringData

# Rays of a patch: each count holds the one before. A patch must hold WORTH times as many tiles.
RAYS, WORTH = (9, 17, 33), 1.5
TIMES = 6  # on each ray; t spans at most a factor 2, in which the phase turns by log τ/9
TAIL = 3  # coefficients that judge a series
LEBESGUE = 4.0  # how much the interpolation can magnify the errors at its nodes
# A pole of r or of a fit makes a feature in x/t as wide as it is far from ℝ. Half a patch may be
# this many times as long as the distance to one: then the feature shows in the first series.
CLEARANCE = 2.5

Solve = Callable[[Array, Array], Checked]  # of the points of one tile


def _wave(x: Array, t: Array) -> Array:
    return np.exp(0.25j * (x * x / t)) / np.sqrt(t)


def _is_smooth(data: ScatteringData, saddles: tuple[float, float], t: float, tol: float) -> bool:
    """Whether no pole is close to this range of k₀, and no soliton is felt in it from t on."""
    low, high = saddles
    gaps = np.abs(data.hazards - np.clip(data.hazards.real, low, high))
    if (high - low) / 2 > CLEARANCE * gaps.min(initial=np.inf):
        return False
    z = data.poles
    # |c e^(2iθ)| = |c| e^(−8 t Im z (Re z − k₀)); δ and the flips change c by a bounded factor.
    decay = 8 * t * z.imag * np.abs(z.real - np.clip(z.real, low, high))
    offset = np.abs(np.log(np.abs(data.constants) + 1e-300)) * (data.constants != 0)
    return bool((decay > offset.sum() - 2 * np.log(tol)).all())


def _lobatto(count: int) -> Array:
    return np.cos(np.linspace(0, np.pi, count))


def _interpolated(solve: Solve, x: Array, t: Array, tol: float, most: float) -> Checked | None:
    """From at most `most` rays. None if they do not resolve the patch."""
    coordinates = x / t, np.log(t)
    middles = [(v.max() + v.min()) / 2 for v in coordinates]
    halves = [np.ptp(v) / 2 for v in coordinates]
    across, up = ((v - m) / (h or 1) for v, m, h in zip(coordinates, middles, halves, strict=True))
    levels = _lobatto(TIMES if halves[1] else 1)
    times = np.exp(middles[1] + halves[1] * levels)
    rays: dict[float, Array] = {}

    def ray(place: float) -> Array:
        """Rows: q and the slope of its envelope, both without the wave, and the error."""
        if (name := round(place, 9)) not in rays:
            speed = max(middles[0] + halves[0] * place, 0)
            found, wave = solve(speed * times, times), _wave(speed * times, times)
            slope = found.qx - 0.5j * speed * found.q
            rays[name] = np.array([found.q / wave, slope / wave, found.error])
        return rays[name]

    for count in (count for count in RAYS if count <= most):
        places = _lobatto(count)
        values = np.stack([ray(place) for place in places], axis=1)
        to_series = [np.linalg.inv(chebyshev.chebvander(v, len(v) - 1)) for v in (places, levels)]
        series = to_series[0] @ values[:2] @ to_series[1].T
        sizes = np.abs(series[0]) / np.sqrt(t.min())
        tail = sizes[-TAIL:].sum() + sizes[:, -1].sum() * (len(levels) > 1)
        noise = LEBESGUE * values[2].real.max()
        if tail < max(tol / 4, noise):
            q, slope = (chebyshev.chebval2d(across, up, s) * _wave(x, t) for s in series)
            phase = 4e-16 * np.abs(q) * x * x / (4 * t)
            error = 2 * tail + noise + phase
            limit = "rounding" if phase.max() > error.max() / 30 else "contour"
            return Checked(q, slope + 0.5j * x / t * q, error, limit)
    return None


def holds_patches(x: Array, t: Array) -> bool:
    """Whether these points of one octave lie in enough tiles."""
    return len(x) > WORTH * RAYS[-1] and t[0] > 0 and count_tiles(x, t) > WORTH * RAYS[-1]


def solve_patches(
    solve: Solve, data: ScatteringData, x: Array, t: Array, tol: float
) -> Iterator[tuple[Array, Checked]]:
    """The points of one octave in parts, each with its values. Ranges of x/t are halved until
    they are smooth, or hold so few tiles that those are solved."""
    waiting = [np.arange(len(x))]
    while waiting:
        index = waiting.pop()
        xs, ts = x[index], t[index]
        most, saddles = count_tiles(xs, ts) / WORTH, -xs / (4 * ts)
        if most < RAYS[0]:
            yield from ((index[part], solve(xs[part], ts[part])) for part in tiles(xs, ts))
            continue
        ends = saddles.min(), saddles.max()
        if _is_smooth(data, ends, ts.min(), tol) and (
            found := _interpolated(solve, xs, ts, tol, most)
        ):
            yield index, found
        else:
            lower = saddles < sum(ends) / 2
            waiting += [index[lower], index[~lower]]
