"""Where each lens runs.

A lens is the ray of steepest descent when that is safe. Data far from the wall makes r grow off
the axis, and a multiple pole has no usable residue; then the lens is the cheapest path through the
landscape that stays below such places. Either way the poles that it crosses follow from its final
shape, so the choice affects the cost and the conditioning, never the problem.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from nutm_core.arrays import Array, Function
from nutm_core.descent.landscape import Landscape
from nutm_core.scattering.data import Continued

DECAY = 60.0  # a ray is followed until its exponential is e^(−DECAY)
GRADING = 3.5  # the largest ratio between the heights of the ends of a first panel
LANE = 1.45  # the ratio between the heights that a planned path may take
# For each role, the directions along a lens and across it.
FRAMES = {"right": (1, 1j), "left": (-1, 1j), "axis": (1j, 1)}


@dataclass(frozen=True)
class Lens:
    """A lens above ℝ: its whole `path` away from the square, and the `runs` of it that matter.

    `covers(k)` tells the points between it and the real axis.
    """

    entry: Continued
    path: Array
    runs: list[Array]
    covers: Function

    @cached_property
    def swept(self) -> Array:
        """The multiple of each residue of the entry that the lens leaves behind."""
        points = self.entry.singular[0]
        return 1 * (points.real >= 0) * (self.entry.role == "axis") - self.covers(points)


def _coordinates(k: Array, origin: float, frame: tuple[complex, complex]) -> tuple[Array, Array]:
    return ((k - origin) / frame[0]).real, ((k - origin) / frame[1]).real


def _geometric(start: float, stop: float, ratio: float) -> Array:
    count = max(1, int(np.ceil(np.log(stop / start) / np.log(ratio))))
    return start * (stop / start) ** (np.arange(count + 1) / count)


def _cheapest(
    size: Array, excess: Array, k: Array, barred: Array, small: float, first: int
) -> Array:
    """A lane for each stage (row of k), by dynamic programming on the number of nodes needed."""
    level = np.log(np.maximum(size, small * 1e-3) / small)
    forward, sideways = np.abs(np.diff(k[:, 0]))[:, None], np.abs(np.diff(k[0]))
    rate = np.zeros(k.shape)
    rate[:, :-1] = np.abs(np.diff(level, axis=1)) / sideways
    rate[1:] += np.abs(np.diff(level, axis=0)) / forward / 2
    density = np.maximum(level, 0) / 20 * (0.6 * rate + 2 / k.imag)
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


def _plan(
    land: Landscape,
    entry: Continued,
    frame: tuple[complex, complex],
    span: tuple[float, float],
    lanes: Array,
    first: int,
    base: float,
    avoid: Array,
    closed: bool = False,
) -> tuple[Array, Array]:
    """A path over `span` that stays on the side of `base` of the points in `avoid`."""
    origin = land.centre
    s_all, _ = _coordinates(np.concatenate([entry.fit.poles, entry.points]), origin, frame)
    heights = np.abs(np.concatenate([entry.fit.poles, entry.points]).imag)
    s_bad, v_bad = _coordinates(avoid, origin, frame)
    reach = np.abs(v_bad - base)
    octaves = 2.0 ** np.arange(-1, 40)
    fill = _coordinates(np.concatenate([octaves, -octaves]) * frame[0], origin, frame)[0]
    near = _geometric(span[0], span[1], 1.3) if span[0] > 0 else np.linspace(*span, 12)
    stages = np.concatenate([near, fill, s_all, s_bad - 2 * reach, s_bad + 2 * reach])
    gaps = np.concatenate(
        [np.abs(near) / 20, octaves / 4, octaves / 4, 0.3 + heights / 8, reach, reach]
    )
    inside = (stages >= span[0]) & (stages < span[1] - 0.02 * abs(span[1] - span[0]))
    s = np.append(_thin(stages[inside], np.minimum(gaps[inside], np.diff(span) / 8)), span[1])

    barred = np.zeros((len(s), len(lanes)))
    after = np.clip(np.searchsorted(s, s_bad), 1, len(s) - 1)
    beyond = (lanes - base) * np.sign(v_bad - base + 1e-300)[:, None] > 0.6 * reach[:, None]
    for stage in (after - 1, after):
        np.add.at(barred, stage, 1e9 * beyond)
    if closed:
        barred[-1] = 1e15 * (np.arange(len(lanes)) != first)

    k = origin + frame[0] * s[:, None] + frame[1] * lanes
    size, excess = (part.reshape(k.shape) for part in land.jump(entry, k.ravel()))
    path = _cheapest(size, excess, k, barred, land.small, first)
    row = np.arange(len(s))
    low, high = np.maximum(path - 1, 0), np.minimum(path + 1, len(lanes) - 1)
    low, high = (
        np.where((barred[row, side] > 0) | (excess[row, side] > 1), path, side)
        for side in (low, high)
    )
    live = size[row, path] > land.small / 100
    keep = _straighten(s, lanes[path], lanes[low] - 1e-12, lanes[high] + 1e-12, live)
    return s[keep], lanes[path][keep]


def _ray(
    land: Landscape, entry: Continued, start: complex, slope: float
) -> tuple[Array, Array, Array]:
    """Points on the ray from `start` until its exponential has died, with `land.jump` there."""
    t, tile = land.tile.times[0], land.tile
    lag = abs(land.centre - tile.saddle) + np.diff(tile.across)[0] / 8
    length = 1.5 * lag + np.sqrt(DECAY / (8 * t * slope))
    first = min(abs(start - land.centre), start.imag, length / 4)
    steps = np.concatenate([[0], _geometric(first / 2, length, 1.2)])
    k = start + steps * ((-1 if entry.role == "left" else 1) + 1j * slope)
    return k, *land.jump(entry, k)


def _live_part(k: Array, size: Array, small: float) -> list[Array]:
    """The start of a ray, up to where it is negligible."""
    live = np.flatnonzero(size * np.gradient(np.abs(k - k[0])) > small / 10)
    if not len(live):
        return []
    last = min(live[-1] + 1, len(k) - 1)
    if last == live[-1] + 1 and size[last] < size[last - 1]:  # where it crosses the threshold
        drop = np.log(size[last - 1] * abs(k[last] - k[last - 1]) * 10 / small)
        share = np.clip(drop / np.log(size[last - 1] / max(size[last], 1e-300)), 0.05, 1)
    else:
        share = 1
    return [np.array([k[0], k[last - 1] + share * (k[last] - k[last - 1])])]


def _graded(run: Array) -> Array:
    """With more vertices, so that no edge starts out so long that its nodes miss its low end."""
    parts = [run[:1]]
    for start, end in pairwise(run):
        low, high = sorted((start.imag, end.imag))
        if high > GRADING * low:
            heights = _geometric(low, high, GRADING)[:: 1 if start.imag == low else -1][1:-1]
            parts.append(start + (end - start) * (heights - start.imag) / (end.imag - start.imag))
        parts.append([end])
    return np.concatenate(parts)


def _clear_slope(points: Array, left: bool, slope: float, square: float) -> float:
    """A slope near `slope` at which a ray from 0 passes between `points`, not through one."""
    slopes = slope * np.array([1, 0.85, 1.17, 0.72, 1.35])
    local = (-points.conj() if left else points)[:, None] * np.exp(-1j * np.arctan(slopes))
    gaps = np.where(local.real > 0, np.abs(local.imag) / (local.real + square), 1)
    return float(slopes[np.argmax(gaps.min(axis=0, initial=0.2) * [1, 0.9, 0.9, 0.8, 0.8])])


def open_lens(land: Landscape, entry: Continued, square: float, slope: float) -> Lens:
    """The lens of one entry, from the upper corner of the square of half side `square`."""
    frame, origin = FRAMES[entry.role], land.centre
    base = -origin if entry.role == "axis" else 0.0
    points = entry.singular[0]
    s_pole, v_pole = _coordinates(points, origin, frame)
    residue, too_big = land.residues(entry)

    def lens(path: Array, ray: Array, size: Array) -> Lens:
        s, v = _coordinates(np.concatenate([[origin], path]), origin, frame)
        s_step, v_step = _coordinates(origin + ray[-1] - ray[0], origin, frame)

        def covers(k: Array) -> Array:
            along, across = _coordinates(k, origin, frame)
            edge = np.interp(along, s, v) + np.maximum(along - s[-1], 0) * v_step / s_step
            return across > edge if entry.role == "axis" else across < edge

        runs = [_graded(run) for run in (path, *_live_part(ray, size, land.small))]
        return Lens(entry, np.append(path, ray[-1]), runs, covers)

    corner = origin + square * (frame[0] + frame[1])
    slope = _clear_slope(points[residue > land.small] - corner, entry.role == "left", slope, square)
    ray, size, excess = _ray(land, entry, corner, slope)
    straight = lens(ray[:1], ray, size)
    if excess.max() <= 1 and (too_big[straight.swept != 0] <= 1).all():
        return straight

    felt = np.concatenate([ray[size > land.small], points[residue > land.small * 1e-8], [corner]])
    s_felt, v_felt = _coordinates(felt, origin, frame)
    far = 1.3 * s_felt.max() + 4 * square
    bad = (too_big > 1) & (s_pole > 0) & (v_pole > 0)
    fine = min(square, np.abs(v_pole[bad] - base).min(initial=np.inf).clip(1e-4 * square), 0.1) / 4
    top = max(ray[-1].imag, 2 * np.abs(v_felt[s_felt > 0] - base).max())
    lanes = _geometric(fine, top, LANE)
    if entry.role == "axis":
        lanes = np.concatenate(
            [base - lanes, base + lanes, [base], square * 2.0 ** np.arange(-2, 4)]
        )
    lanes = np.union1d(lanes[(lanes > 0) & (np.abs(lanes / square - 1) > 0.1)], [square])
    first = int(np.searchsorted(lanes, square))
    s, v = _plan(land, entry, frame, (square, far), lanes, first, base, points[bad])
    path = origin + frame[0] * s + frame[1] * v
    return lens(path, *_ray(land, entry, path[-1], slope)[:2])


def close_lens(land: Landscape, entry: Continued, margin: float) -> Lens:
    """At t = 0 a lens closes above ℝ. It leaves residues, and a loop round those that are too big."""
    points = entry.singular[0]
    above = points.real < 0 if entry.role == "axis" else np.ones(len(points), dtype=bool)
    bad = points[above & (land.residues(entry)[1] > 1)]
    if not len(bad):
        return Lens(entry, bad, [], lambda k: k.imag > 0)
    reach = margin * bad.imag + 0.2
    span = float((bad.real - reach).min()), float((bad.real + reach).max())
    top = float((bad.imag + reach).max())
    while top < 1e4 and land.jump(entry, np.linspace(*span, 40) + 1j * top)[1].max() > 0.1:
        top *= LANE
    lanes = _geometric(min(bad.imag.min(), 0.2) / 5, top, LANE)
    s, v = _plan(land, entry, FRAMES["right"], span, lanes, len(lanes) - 1, 0, bad, closed=True)
    lid = np.linspace(s[-1], s[0], 2 + int((s[-1] - s[0]) / v[0])) + 1j * v[0]

    def covers(k: Array) -> Array:
        return (k.imag <= np.interp(k.real, s, v)) | (k.imag >= v[0])

    return Lens(entry, np.concatenate([s + 1j * v, lid[1:]]), [_graded(s + 1j * v), lid], covers)
