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
from nutm_core.descent.planner import coordinates, geometric, plan
from nutm_core.scattering.data import Continued

CORNER = 8.0  # the size that a jump may have at the corner of the square
STEEPER = 1.7  # the slope of the lens of Γ, against that of γ
DECAY = 60.0  # a ray is followed until its exponential is e^(−DECAY)
GRADING = 5.0  # the largest ratio between the heights of the ends of a first panel
LANE = 1.45  # the ratio between the heights that a planned path may take
TILTS = np.array([1, 0.85, 1.17, 0.72, 1.35])  # of a ray's slope, to pass between poles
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
        return self.entry.beyond * 1 - self.covers(self.entry.singular[0])


def _ray(
    land: Landscape, entry: Continued, start: complex, slope: float
) -> tuple[Array, Array, Array]:
    """Points on the ray from `start` until its exponential has died, with `land.jump` there."""
    t, tile = land.tile.times[0], land.tile
    lag = abs(land.centre - tile.saddle) + (tile.across[1] - tile.across[0]) / 8
    length = 1.5 * lag + np.sqrt(DECAY / (8 * t * slope))
    first = min(start.imag / max(slope, 1), length / 4)
    steps = np.concatenate([[0], geometric(first / 2, length, 1.2)])
    k = start + steps * ((-1 if entry.role == "left" else 1) + 1j * slope)
    return k, *land.jump(entry, k)


def _live_part(k: Array, size: Array, small: float) -> list[Array]:
    """The start of a ray, up to where it is negligible."""
    live = np.flatnonzero(size * (np.abs(k - k[0]) / 5 + abs(k[1] - k[0])) > small / 10)
    if not len(live):
        return []
    last = min(live[-1] + 1, len(k) - 1)
    if last == live[-1] + 1 and size[last] < size[last - 1]:  # where it crosses the threshold
        drop = np.log(size[last - 1] * abs(k[last] - k[last - 1]) * 10 / small)
        share = min(max(drop / np.log(size[last - 1] / max(size[last], 1e-300)), 0.05), 1)
    else:
        share = 1
    return [np.array([k[0], k[last - 1] + share * (k[last] - k[last - 1])])]


def _graded(run: Array) -> Array:
    """With more vertices, so that no edge starts out so long that its nodes miss its low end."""
    parts = [run[0]]
    for start, end in pairwise(run):
        low, high = sorted((start.imag, end.imag))
        if high > GRADING * low:
            heights = geometric(low, high, GRADING)[:: 1 if start.imag == low else -1][1:-1]
            parts.extend(start + (end - start) * (heights - start.imag) / (end.imag - start.imag))
        parts.append(end)
    return np.array(parts)


def _clear_slope(points: Array, left: bool, slope: float, square: float) -> float:
    """A slope near `slope` at which a ray from 0 passes between `points`, not through one."""
    if not len(points):
        return slope
    slopes = slope * TILTS
    local = (-points.conj() if left else points)[:, None] * np.exp(-1j * np.arctan(slopes))
    gaps = np.where(local.real > 0, np.abs(local.imag) / (local.real + square), 1)
    return float(slopes[np.argmax(gaps.min(axis=0, initial=0.2) * [1, 0.9, 0.9, 0.8, 0.8])])


def open_lens(land: Landscape, entry: Continued, square: float, slope: float) -> Lens | None:
    """The lens of one entry, from the upper corner of the square of half side `square`.

    None means that the jump grows too much on the way to that corner.
    """
    frame, centre, upright = FRAMES[entry.role], land.centre, entry.role == "axis"
    points = entry.singular[0]
    residue, too_big = land.residues(entry)

    def lens(path: Array, ray: Array, size: Array) -> Lens:
        s, v = coordinates(np.concatenate([[centre], path]), frame)
        rise = 1 / slope if upright else slope

        def covers(k: Array) -> Array:
            along, across = coordinates(k, frame)
            edge = np.interp(along, s, v) + np.maximum(along - s[-1], 0) * rise
            return across > edge if upright else across < edge

        runs = [_graded(run) for run in (path, *_live_part(ray, size, land.small)) if len(run) > 1]
        return Lens(entry, np.concatenate([path, ray[-1:]]), runs, covers)

    # Γ's lens leaves through the top of the square, and so stays clear of the lens of γ.
    steeper = STEEPER if upright else 1
    start = centre + square * (1j - entry.power / steeper)
    slope = _clear_slope(
        points[residue > land.small] - start, entry.power > 0, slope * steeper, square
    )
    ray, size, excess = _ray(land, entry, start, slope)
    inner = np.array([0.9 * centre + start / 10])
    if size[0] > CORNER and size[0] > 2 * land.jump(entry, inner)[0][0]:
        return None
    straight = lens(ray[:1], ray, size)
    if excess.max() <= 1 and (too_big[straight.swept != 0] <= 1).all():
        return straight

    ahead = points.real < centre if entry.power > 0 else points.real > centre
    felt = np.concatenate([ray[size > land.small], points[ahead & (residue > land.small * 1e-8)]])
    s_felt, v_felt = coordinates(np.append(start, felt), frame)
    s_start, v_start = s_felt[0], v_felt[0]
    fill = s_start + (geometric(square, 1.3 * (s_felt.max() - s_start) + 5 * square, 1.3) - square)
    bad = points[ahead & (too_big > 1)]
    nearest = np.abs(coordinates(bad, frame)[1]).min(initial=np.inf)
    lanes = geometric(
        min(square, max(nearest, 1e-4 * min(square, 1)), 0.1) / 4,
        max(ray[-1].imag, 2 * np.abs(v_felt).max()),
        LANE,
    )
    if upright:
        lanes = np.concatenate([-lanes, lanes, [0], centre + square * 2.0 ** np.arange(-2, 4)])
        lanes = lanes[lanes > centre]
    lanes = np.union1d(lanes[np.abs(lanes - v_start) > square / 10], [v_start])
    s, v = plan(land, entry, frame, fill, lanes, int(np.searchsorted(lanes, v_start)), bad)
    path = frame[0] * s + frame[1] * v
    return lens(path, *_ray(land, entry, path[-1], slope)[:2])


def close_lens(land: Landscape, entry: Continued, margin: float) -> Lens:
    """At t = 0 a lens closes above ℝ. It leaves residues, and a loop round any too big."""
    points = entry.singular[0]
    bad = points[~entry.beyond & (land.residues(entry)[1] > 1)]
    if not len(bad):
        return Lens(entry, bad, [], lambda k: k.imag > 0)
    reach = margin * bad.imag + 0.2
    span = float((bad.real - reach).min()), float((bad.real + reach).max())
    top = float((bad.imag + reach).max())
    while top < 1e4 and land.jump(entry, np.linspace(*span, 40) + 1j * top)[1].max() > 0.1:
        top *= LANE
    lanes = geometric(min(bad.imag.min(), 0.2) / 5, top, LANE)
    s, v = plan(
        land,
        entry,
        FRAMES["right"],
        np.linspace(*span, 12),
        lanes,
        len(lanes) - 1,
        bad,
        closed=True,
    )
    low = np.flatnonzero(v < v[0])  # stretches along the top would only retrace the lid
    if len(low):
        s, v = (w[low[0] - 1 : low[-1] + 2] for w in (s, v))
    lid = np.linspace(s[-1], s[0], 2 + int((s[-1] - s[0]) / v[0])) + 1j * v[0]

    def covers(k: Array) -> Array:
        return (k.imag <= np.interp(k.real, s, v)) | (k.imag >= v[0])

    return Lens(entry, np.concatenate([s + 1j * v, lid[1:]]), [_graded(s + 1j * v), lid], covers)
