"""The zeros of a, Δ or d above ℝ, whose number the argument principle has given.

1. Look for dips in the function's modulus: on the region's edge, and on rows of points above it.
   The zeros that are known are divided out, so only the missing ones leave a dip.
2. From the deepest dips, take Newton steps until a zero is near.
3. Polish all the zeros together, on local Taylor series.
4. While some are missing, add lower and finer rows, and start again.

The polishing is the iteration of Aberth, "Iteration methods for finding all zeros of a polynomial
simultaneously", Math. Comp. 27 (1973): Newton's, with the other zeros divided out.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from nutm_core.arrays import Array, Function
from nutm_core.errors import AccuracyError, InputError
from nutm_core.problem.limits import MOST_POLES
from nutm_core.scattering.wronskian import CIRCLE, POWERS, Wronskian, circles, taylor

# The search. A zero leaves a dip about as wide as it is far away, so a row has two points for each
# of its heights.
ROW_RATIO, MOST_ROWS = 0.6, 40  # between the heights of successive rows, and their number
LOWEST_ROW = 800  # the width of the box over this: below it, the dips on the edge must do
FIRST_ROWS = 5  # then one more in a round that found a zero, and two in one that did not
SPARE_ROUNDS = 14  # besides one for each zero
SEEDS = 4  # dips that are tried, for each missing zero and for each row
HEADROOM = 0.1  # no zero is higher than the data, and the search starts a little above it
SAME = 1e-9  # zeros that are closer are one
LIFT = 0.5j  # moves what is divided out away from ℝ, where the search passes

# Newton's method.
NEWTON_STEPS = 25
DIFFERENCE = 1e-3  # of a circle's radius: the step of the difference quotient
ARRIVED = 100  # such steps: a shorter Newton step ends well inside the zero's circle
# A step is at most LEAST_REACH plus this share of the height, and keeps a quarter of the height.
LEAST_REACH, REACH_SHARE = 0.2, 0.6

# Polishing. Lengths are in units of a circle's radius.
EXPANSIONS = 8  # times that the series are made afresh, round the latest zeros
ABERTH_STEPS = 80  # it converges only linearly until it has told close zeros apart
TRUSTED = 1.5  # further from the centre, a zero waits for the next expansion
LONGEST_STEP = 1e3  # such a zero is lost anyway, but its powers must not overflow
CONVERGED = 1e-14  # a step that ends the iteration
SETTLED_STEP, SETTLED_MOVE = 1e-9, 0.2  # a zero is accepted below this last step and whole move
LOST = 100  # and dropped after so long a move


class SampledLine(NamedTuple):
    """Points in their order along a line, and the function's values there."""

    k: Array
    values: Array


def blaschke(k: Array, zeros: Array) -> Array:
    """Π (k − z)/(k − conj z): of modulus 1 on ℝ."""
    return np.prod((k[..., None] - zeros) / (k[..., None] - zeros.conj()), axis=-1)


def minima(size: Array) -> Array:
    """A mask of the local minima, those at the ends included."""
    padded = np.concatenate([[np.inf], size, [np.inf]])
    return (size < padded[:-2]) & (size <= padded[2:])


def _aberth(series: Array, centre: Array, radius: Array, zeros: Array) -> tuple[Array, Array]:
    """The improved zeros, and their last steps. Each has its own circle and its factors' `series`.

    The unknown is (k − centre)/radius, in which close zeros keep their digits.
    """
    slopes = series[..., 1:] * POWERS[1:]
    local, apart = (zeros - centre) / radius, centre[:, None] - centre
    for _ in range(ABERTH_STEPS):
        powers = local[:, None] ** POWERS
        b, a, first, second = (series * powers).sum(axis=-1)
        db, da, dfirst, dsecond = (slopes * powers[:, :-1]).sum(axis=-1)
        value = a * first - b * second
        slope = da * first + a * dfirst - db * second - b * dsecond
        gaps = apart + ((local * radius)[:, None] - local * radius)
        repulsion = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0).sum(axis=1)
        slope -= value * repulsion * radius
        step = np.divide(value, slope, out=np.zeros_like(value), where=slope != 0)
        step[np.abs(local) > TRUSTED] = 0
        step /= np.maximum(np.abs(step) / LONGEST_STEP, 1)
        local = local - step
        if np.abs(step).max() < CONVERGED:
            break
    return centre + radius * local, step


def polish(wronskian: Wronskian, zeros: Array) -> Array:
    """The zeros near these, to rounding. Those that end nowhere above ℝ are dropped.

    The factors are expanded separately: two zeros 1e-9 apart are then still told apart.
    """
    for expansion in range(1, EXPANSIONS + 1):
        if not len(zeros):
            break
        label, centres, radii = circles(wronskian, zeros)
        series = taylor(wronskian.factors(centres[:, None] + radii[:, None] * CIRCLE))
        improved, step = _aberth(series[:, label], centres[label], radii[label], zeros)
        moved = np.abs(improved - zeros) / radii[label]
        settled = (np.abs(step) < SETTLED_STEP) & (moved < SETTLED_MOVE)
        if settled.all() or expansion == EXPANSIONS:
            return improved[settled & (improved.imag > 0)]
        zeros = improved[moved < LOST]
    return zeros


def newton(function: Function, seeds: Array, radius: Function) -> Array:
    """Damped Newton steps above the axis, until a Taylor series of that `radius` can take over.

    Seeds that do not arrive are dropped, and those that arrive together count once.
    """
    arrived = [seeds[:0]]
    for _ in range(NEWTON_STEPS):
        if not len(seeds):
            break
        h = radius(seeds) * DIFFERENCE
        value, shifted = function(np.stack([seeds, seeds + h]))
        step = value * h / (shifted - value + 1e-300)
        size = np.abs(step)
        near = size < ARRIVED * h
        arrived.append((seeds - step)[near])
        reach = LEAST_REACH + REACH_SHARE * seeds.imag
        new = seeds - step * np.minimum(1, reach / (size + 1e-300))
        seeds = (new.real + 1j * np.maximum(new.imag, seeds.imag / 4))[~near & np.isfinite(new)]
    zeros = np.concatenate(arrived)
    repeated = np.tril(np.abs(zeros[:, None] - zeros) < radius(zeros), -1).any(axis=1)
    return zeros[~repeated]


def _lines(left: float, right: float, top: float) -> Iterator[Array]:
    """The points of ever lower rows over this box."""
    for height in top * ROW_RATIO ** np.arange(MOST_ROWS):
        if right - left < LOWEST_ROW * height:
            yield np.linspace(left, right, 2 * int((right - left) / height) + 5) + 1j * height


def _dips(rows: list[SampledLine], found: Array, hints: tuple[complex, ...], reach: float) -> Array:
    """The hints, then the dips within |k| < `reach` that `found` do not explain, deepest first."""
    places, depths = [np.array(hints, dtype=complex)], [np.zeros(len(hints))]
    for k, values in rows:
        size = np.abs(values / (blaschke(k + 0j, found) + 1e-300))
        low = minima(size) & (np.abs(k) < reach)
        places.append(k[low] + 1e-6j)  # Newton's steps need some height
        depths.append(size[low])
    return np.concatenate(places)[np.argsort(np.concatenate(depths))]


def find_zeros(
    wronskian: Wronskian,
    normal: Function,
    boundary: tuple[Array, Array],
    count: int,
    box: tuple[float, float, float],
    hints: tuple[complex, ...] = (),
    known: Array | None = None,
) -> Array:
    """All `count` zeros above the axis, from left to right.

    Parameters
    ----------
    normal : callable
        What the Wronskian tends to for large k.
    boundary : (ndarray, ndarray)
        Points along the region's edge, and `wronskian/normal` there.
    box : (left, right, top)
        Where the zeros are expected.
    hints : tuple of complex
        Places to try first.
    known : ndarray, optional
        Zeros that are among the `count`. The others are then sought in the second quadrant only.

    Raises
    ------
    InputError
        If `count` is past the limit.
    AccuracyError
        If another number of zeros is found.
    """
    if count > MOST_POLES:
        raise InputError(
            f"the data holds {count} poles, and the limit is {MOST_POLES}: reduce its amplitude"
            " or its width.",
            "q0",
        )
    left, right, top = box
    found = np.zeros(0, dtype=complex) if known is None else known
    rows, lines, more_rows = [SampledLine(*boundary)], _lines(*box), FIRST_ROWS

    def deflated(k: Array) -> Array:
        column = k[..., None]
        divisor = np.prod((column - found) / (column - found.conj() + LIFT), axis=-1)
        return wronskian(k) / (normal(k + LIFT) * divisor)

    for _ in range(SPARE_ROUNDS + count):
        if len(found) >= count:
            break
        if new := list(islice(lines, more_rows)):
            k, ends = np.concatenate(new), np.cumsum([len(line) for line in new])
            rows += map(SampledLine, new, np.split(wronskian(k) / normal(k), ends[:-1]))
        dips = _dips(rows, found, hints, reach=2 * top + right - left)
        seeds = newton(deflated, dips[: SEEDS * (count - len(found) + len(rows))], wronskian.radius)
        before = len(found)
        found = polish(wronskian, np.concatenate([found, seeds]))
        if known is not None:
            found = found[(found.real < 0) | (np.abs(found[:, None] - known) < SAME).any(axis=1)]
        more_rows = 1 if len(found) > before else 2
    if len(found) != count:
        raise AccuracyError(
            f"the argument principle counts {count} poles, but {len(found)} were found. Some are"
            " too close to each other or to an axis: change the amplitude slightly."
        )
    return found[np.lexsort((-found.imag, found.real.round(9)))]
