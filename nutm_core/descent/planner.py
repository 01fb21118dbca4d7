"""The cheapest path for a lens through the landscape of its jump.

A path is a graph v(s) in a frame k = s·along + v·across. It takes one of a set of lanes v
at each of a set of stages s, and costs the number of collocation nodes that it would need.
"""

import math

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.landscape import Landscape
from nutm_core.scattering.data import Continued


def coordinates(k: Array, frame: tuple[complex, complex]) -> tuple[Array, Array]:
    return (k * frame[0].conjugate()).real, (k * frame[1].conjugate()).real


def geometric(start: float, stop: float, ratio: float) -> Array:
    count = max(1, math.ceil(math.log(stop / start, ratio)))
    return start * (stop / start) ** (np.arange(count + 1) / count)


def _room(k: Array, poles: Array) -> Array:
    """The length that panels can have at k: they shrink near ℝ, and along a row of poles."""
    gaps = np.abs(k[..., None] - poles).min(axis=-1, initial=np.inf)
    return np.clip(gaps, k.imag / 30, k.imag)


def _cheapest(
    size: Array, excess: Array, k: Array, room: Array, barred: Array, small: float, first: int
) -> Array:
    """A lane for each stage (row of k), by dynamic programming on the number of nodes needed."""
    level = np.log(np.maximum(size, small * 1e-3) / small)
    forward, sideways = np.abs(np.diff(k[:, 0]))[:, None], np.abs(np.diff(k[0]))
    rate = np.zeros(k.shape)
    rate[:, :-1] = np.abs(np.diff(level, axis=1)) / sideways
    rate[1:] += np.abs(np.diff(level, axis=0)) / forward / 2
    density = np.maximum(level, 0) / 20 * (0.6 * rate + 2 / room)
    density += (20 * np.minimum(excess, 1e6) ** 2 + 1e-3) / k.imag
    climb = np.zeros(k.shape)
    climb[:, 1:] = np.cumsum((density[:, 1:] + density[:, :-1]) / 2 * sideways, axis=1)
    run = (density[1:] + density[:-1]) / 4 * forward

    lanes = np.arange(k.shape[1])
    total = np.where(lanes == first, 0, np.inf)
    choices = []
    for i in range(len(k) - 1):
        change = np.abs(climb[i, :, None] - climb[i]) + np.abs(climb[i + 1, :, None] - climb[i + 1])
        options = total[:, None] + change / 2 + run[i, :, None] + run[i]
        choices.append(options.argmin(axis=0))
        total = options[choices[-1], lanes] + barred[i + 1]
    path = [int(np.argmin(total + density[-1] * k[-1].imag))]
    for choice in reversed(choices):
        path.append(choice[path[-1]])
    return np.array(path[::-1])


def _straighten(s: Array, v: Array, low: Array, high: Array, live: Array) -> Array:
    """The stages to keep as vertices, so that the path stays between `low` and `high`."""
    keep, i = [0], 0
    while i < len(s) - 1:
        j = i + 1
        while j + 1 < len(s) and live[j]:
            line = v[i] + (v[j + 1] - v[i]) * (s[i : j + 1] - s[i]) / (s[j + 1] - s[i])
            if ((line < low[i : j + 1]) | (line > high[i : j + 1]))[1:].any():
                break
            j += 1
        keep.append(i := j)
    return np.array(keep)


def _thin(stages: Array, gaps: Array) -> Array:
    order = np.argsort(stages)
    kept = [stages[order[0]]]
    for stage, gap in zip(stages[order], gaps[order], strict=True):
        if stage - kept[-1] > gap:
            kept.append(stage)
    return np.array(kept)


def plan(
    land: Landscape,
    entry: Continued,
    frame: tuple[complex, complex],
    fill: Array,
    lanes: Array,
    first: int,
    avoid: Array,
    closed: bool = False,
) -> tuple[Array, Array]:
    """A path from lane `first` that keeps between the axis v = 0 and the points in `avoid`.

    Its stages are those of `fill`, and more where the entry has features. A `closed` path ends in
    the lane that it began in.
    """
    features = np.concatenate([entry.fit.poles, entry.points])
    s_bad, v_bad = coordinates(avoid, frame)
    reach, octaves = np.abs(v_bad), 2.0 ** np.arange(-1, 60)
    stages = np.concatenate(
        [
            fill[:-1],
            octaves,
            -octaves,
            coordinates(features, frame)[0],
            s_bad - 2 * reach,
            s_bad + 2 * reach,
        ]
    )
    steps = np.diff(fill)
    gaps = np.concatenate(
        [steps / 6, octaves / 4, octaves / 4, 0.3 + np.abs(features.imag) / 8, reach, reach]
    )
    inside = (stages >= fill[0]) & (stages < fill[-1] - steps[-1] / 10)
    s = np.append(_thin(stages[inside], np.minimum(gaps[inside], steps[-1] / 2)), fill[-1])

    barred = np.zeros((len(s), len(lanes)))
    after = np.clip(np.searchsorted(s, s_bad), 1, len(s) - 1)
    beyond = lanes * np.sign(v_bad + 1e-300)[:, None] > 0.6 * reach[:, None]
    for stage in (after - 1, after):
        np.add.at(barred, stage, 1e9 * beyond)
    if closed:
        barred[-1] = 1e15 * (np.arange(len(lanes)) != first)

    k = frame[0] * s[:, None] + frame[1] * lanes
    size, excess = (part.reshape(k.shape) for part in land.jump(entry, k.ravel()))
    room = _room(k, entry.singular[0][land.residues(entry)[0] > land.small])
    path = _cheapest(size, excess, k, room, barred, land.small, first)
    row = np.arange(len(s))
    low, high = np.maximum(path - 1, 0), np.minimum(path + 1, len(lanes) - 1)
    low, high = (
        np.where((barred[row, side] > 0) | (excess[row, side] > 1), path, side)
        for side in (low, high)
    )
    live = size[row, path] > land.small / 100
    keep = _straighten(s, lanes[path], lanes[low] - 1e-12, lanes[high] + 1e-12, live)
    return s[keep], lanes[path][keep]
