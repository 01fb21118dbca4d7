"""The zeros of a, Δ or d, and their constants.

Each of the three is a Wronskian det(χ, φ) of the Jost solution φ = (b, a) with a solution χ from
the other side of the corner. At a zero χ = Cφ, and the constant is C over the derivative.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from nutm_core.arrays import Array, Function
from nutm_core.errors import AccuracyError, InputError
from nutm_core.pacing import checkpoint
from nutm_core.problem.limits import MOST_POLES
from nutm_core.scattering.jost import Jost

CIRCLE = np.exp(2j * np.pi * np.arange(14) / 14)
POWERS = np.arange(len(CIRCLE))


def blaschke(k: Array, zeros: Array) -> Array:
    """Π (k − z)/(k − conj z): of modulus 1 on ℝ."""
    return np.prod((k[..., None] - zeros) / (k[..., None] - zeros.conj()), axis=-1)


def minima(size: Array) -> Array:
    padded = np.concatenate([[np.inf], size, [np.inf]])
    return (size < padded[:-2]) & (size <= padded[2:])


@dataclass(frozen=True)
class Wronskian:
    """u·a·conj(a′) + λv·b·conj(b′), where (b′, a′) is `other` at `reflect(k)`; without it, a."""

    jost: Jost
    lam: int
    other: Jost | None = None
    reflect: Function = np.conj
    uv: Callable[[Array], tuple[Array, Array]] = lambda k: (np.ones_like(k), np.ones_like(k))

    def factors(self, k: Array) -> Array:
        """b, a, χ₁ and χ₂ at the corner."""
        checkpoint()
        if self.other is None:
            return np.array([*self.jost(k), np.ones_like(k), np.zeros_like(k)])
        if self.other is self.jost:
            (b, b_other), (a, a_other) = self.jost(np.stack([k, self.reflect(k)]))
        else:
            (b, a), (b_other, a_other) = self.jost(k), self.other(self.reflect(k))
        u, v = self.uv(k)
        return np.array([b, a, u * a_other.conj(), -self.lam * v * b_other.conj()])

    def __call__(self, k: Array) -> Array:
        b, a, first, second = self.factors(k)
        return a * first - b * second

    def radius(self, k: Array) -> Array:
        """Of a circle on which 14 Taylor terms give the factors to rounding."""
        sides = [self.jost] if self.other is None else [self.jost, self.other]
        size = np.abs(k)
        spread = np.max([(s.rate(size + 1) - s.rate(size)) * s.breaks[-1] for s in sides], axis=0)
        return np.maximum(0.6 / np.maximum(spread, 6), 1e-3 * k.imag * (k.imag > 50))


def _taylor(on_circle: Array) -> Array:
    return np.fft.fft(on_circle, axis=-1) / len(CIRCLE)


def _clusters(zeros: Array, radius: Array) -> tuple[Array, Array]:
    """A label for each zero, shared by zeros that are nearly equal, and each group's centre."""
    _, label = connected_components(np.abs(zeros[:, None] - zeros) < radius / 8, directed=False)
    member = label == np.arange(label.max() + 1)[:, None]
    return label, member @ zeros / member.sum(axis=1)


def polish(wronskian: Wronskian, zeros: Array) -> Array:
    """Aberth's iteration on local Taylor series. Seeds that end nowhere above ℝ are dropped.

    The factors are expanded separately: two zeros 1e-9 apart are then still told apart.
    """
    for last in [False] * 7 + [True]:
        if not len(zeros):
            break
        label, centres = _clusters(zeros, wronskian.radius(zeros))
        radii = wronskian.radius(centres)
        series = _taylor(wronskian.factors(centres[:, None] + radii[:, None] * CIRCLE))[:, label]
        slopes = series[..., 1:] * POWERS[1:]
        centre, radius = centres[label], radii[label]
        local, apart = (zeros - centre) / radius, centre[:, None] - centre
        for _ in range(80):
            powers = local[:, None] ** POWERS
            b, a, first, second = (series * powers).sum(axis=-1)
            db, da, dfirst, dsecond = (slopes * powers[:, :-1]).sum(axis=-1)
            value = a * first - b * second
            slope = da * first + a * dfirst - db * second - b * dsecond
            gaps = apart + ((local * radius)[:, None] - local * radius)
            repulsion = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0).sum(axis=1)
            slope -= value * repulsion * radius
            step = np.divide(value, slope, out=np.zeros_like(value), where=slope != 0)
            step[np.abs(local) > 1.5] = 0
            step /= np.maximum(
                np.abs(step) / 1e3, 1
            )  # it is lost anyway; its powers must not overflow
            local = local - step
            if np.abs(step).max() < 1e-14:
                break
        moved = np.abs(centre + radius * local - zeros) / radius
        zeros = centre + radius * local
        settled = (np.abs(step) < 1e-9) & (moved < 0.2)
        if settled.all() or last:
            return zeros[settled & (zeros.imag > 0)]
        zeros = zeros[moved < 100]
    return zeros


def newton(function: Function, seeds: Array, radius: Function) -> Array:
    """Damped Newton steps above the axis, until a Taylor series can take over; no repeats."""
    arrived = [seeds[:0]]
    for _ in range(25):
        if not len(seeds):
            break
        h = radius(seeds) * 1e-3
        value, shifted = function(np.stack([seeds, seeds + h]))
        step = value * h / (shifted - value + 1e-300)
        size = np.abs(step)
        near = size < 100 * h
        arrived.append((seeds - step)[near])
        new = seeds - step * np.minimum(1, (0.2 + 0.6 * seeds.imag) / (size + 1e-300))
        seeds = (new.real + 1j * np.maximum(new.imag, seeds.imag / 4))[~near & np.isfinite(new)]
    zeros = np.concatenate(arrived)
    return zeros[~np.tril(np.abs(zeros[:, None] - zeros) < radius(zeros), -1).any(axis=1)]


def find_zeros(
    wronskian: Wronskian,
    normal: Function,
    boundary: tuple[Array, Array],
    count: int,
    box: tuple[float, float, float],
    hints: tuple[complex, ...] = (),
    known: Array | None = None,
) -> Array:
    """All `count` zeros above the axis, or AccuracyError. With `known`, in the second quadrant.

    `wronskian/normal` tends to 1, and `boundary` holds points of the region's edge with its values
    there. The search starts from `hints`, from dips on the edge, and from ever finer rows over the
    box (left, right, top). Dividing out the zeros found leaves dips only at the missing ones.
    """
    if count > MOST_POLES:
        raise InputError(
            f"the data holds {count} poles, and the limit is {MOST_POLES}: reduce its amplitude"
            " or its width.",
            "q0",
        )
    left, right, top = box
    found = np.zeros(0, dtype=complex) if known is None else known
    rows = [boundary]
    heights = iter(top * 0.6 ** np.arange(40))

    def deflated(k: Array) -> Array:
        column = k[..., None]
        divisor = np.prod((column - found) / (column - found.conj() + 0.5j), axis=-1)
        return wronskian(k) / (normal(k + 0.5j) * divisor)

    wanted = 5
    for _ in range(14 + count):
        if len(found) >= count:
            break
        new = [
            np.linspace(left, right, 2 * int((right - left) / h) + 5) + 1j * h
            for h in (next(heights, 0.0) for _ in range(wanted))
            if (right - left) < 800 * h
        ]
        if new:
            values = wronskian(k := np.concatenate(new)) / normal(k)
            rows += zip(new, np.split(values, np.cumsum([len(r) for r in new])[:-1]), strict=True)
        dips, depths = [np.array(hints, dtype=complex)], [np.zeros(len(hints))]
        for k, values in rows:
            size = np.abs(values / (blaschke(k + 0j, found) + 1e-300))
            low = minima(size) & (np.abs(k) < 2 * top + right - left)
            dips.append(k[low] + 1e-6j)
            depths.append(size[low])
        best = np.argsort(np.concatenate(depths))[: 4 * (count - len(found)) + 4 * len(rows)]
        seeds = newton(deflated, np.concatenate(dips)[best], wronskian.radius)
        before = len(found)
        found = polish(wronskian, np.concatenate([found, seeds]))
        if known is not None:
            found = found[(found.real < 0) | (np.abs(found[:, None] - known) < 1e-9).any(axis=1)]
        wanted = 1 if len(found) > before else 2
    if len(found) != count:
        raise AccuracyError(
            f"the argument principle counts {count} poles, but {len(found)} were found. Some are"
            " too close to each other or to an axis: change the amplitude slightly."
        )
    return found[np.lexsort((-found.imag, found.real.round(9)))]


def _ratio(jost: Jost, k: Array, other: Array) -> tuple[Array, Array, Array, Array]:
    """C = other/φ, matched where the eigenfunction peaks, for rows k = (centre, *circle).

    Returns the Taylor series of both components that are matched, the place, and the peak's size.
    At the corner itself both may be lost in rounding, as for a soliton far from the wall.
    """
    own, carried = (s.reshape(-1, 2, *k.shape) for s in jost.meet(k.ravel(), other.reshape(2, -1)))
    size = np.abs(own[..., 0]).sum(axis=1) * np.abs(carried[..., 0]).sum(axis=1)
    size[np.outer(jost.breaks, jost.rate(k[:, 0]).imag) > 600] = 0  # the constant would overflow
    place, row = size.argmax(axis=0), np.arange(len(k))
    component = np.abs(own[place, :, row, 0]).argmax(axis=1)
    top, bottom = (_taylor(s[place, component, row, 1:]) for s in (carried, own))
    return top, bottom, jost.breaks[place], size[place, row]


def constants(wronskian: Wronskian, zeros: Array) -> tuple[Array, Array]:
    """The zeros, made distinct in floating point, and their constants.

    Nearly equal zeros share one expansion. Their constants then err together, in such a way that
    the sum of their pole terms is right.
    """
    if not len(zeros):
        return zeros, zeros
    same = np.abs(zeros[:, None] - zeros) < 4e-16 * np.abs(zeros)
    zeros = zeros * (1 + 1e-15 * np.tril(same, -1).sum(axis=1))
    label, centres = _clusters(zeros, wronskian.radius(zeros))
    radii = wronskian.radius(centres)
    k = centres[:, None] + radii[:, None] * np.concatenate([[0], CIRCLE])
    b, a, first, second = wronskian.factors(k)
    powers = ((zeros - centres[label]) / radii[label])[:, None] ** POWERS

    def at_zeros(series: Array) -> Array:
        return (series[label] * powers).sum(axis=1)

    top, bottom, place, peak = _ratio(wronskian.jost, k, np.array([first, second]))
    growth = np.exp(-1j * wronskian.jost.rate(zeros) * place[label])
    ratio = at_zeros(top) / at_zeros(bottom) * growth
    if (other := wronskian.other) is not None:
        u, v = wronskian.uv(k)
        across = np.array([-wronskian.lam * u * a, v * b]).conj()
        flipped = wronskian.reflect(k)
        top, bottom, place, other_peak = _ratio(other, flipped, across)
        # These are functions of conj k: conjugate their values to expand them in k.
        top, bottom = (np.roll(s[:, ::-1], 1, axis=1).conj() for s in (top, bottom))
        there = (other_peak > 2 * peak)[label]
        growth = np.exp(-1j * other.rate(wronskian.reflect(zeros)) * place[label]).conj()
        u, v = wronskian.uv(zeros)
        ratio[there] = (u * v * at_zeros(bottom))[there] / (at_zeros(top) * growth)[there]

    member = label[:, None] == label
    own = np.where(member[:, None, :], k[label, 1:, None] - zeros, 1).prod(axis=2)
    rest = (_taylor((a * first - b * second)[label, 1:] / own) * powers).sum(axis=1)
    others = np.where(member & ~np.eye(len(zeros), dtype=bool), zeros[:, None] - zeros, 1)
    return zeros, ratio / (rest * others.prod(axis=1))
