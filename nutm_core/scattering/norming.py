"""The constants of the poles.

At a zero of the Wronskian det(χ, φ), the two solutions are proportional: χ = Cφ. The pole's
constant is C over the Wronskian's derivative there.

1. C is read off where the eigenfunction peaks. At the corner itself both solutions may be lost in
   rounding, as for a soliton far from the wall. If they are proportional nowhere, the peak is only
   the rounding of the zero, grown on its way from the corner. That happens to the bound state of a
   wall that the data hardly reaches, and then the corner is right.
2. The peak may lie on the other side of the corner, as for that soliton's mirror image. Then the
   two solutions change roles.
3. The derivative comes from a Taylor series, with the nearby zeros divided out first.

Nearly equal zeros share one expansion. Their constants then err together, in such a way that the
sum of their pole terms is right.
"""

from typing import NamedTuple

import numpy as np

from nutm_core.arrays import Array
from nutm_core.errors import AccuracyError
from nutm_core.scattering.jost import Jost
from nutm_core.scattering.wronskian import CIRCLE, POWERS, Wronskian, circles, taylor

LARGEST_LOG = 600  # of the exponential at the place of a match: past it the constant overflows
OUT_OF_REACH = 1e8  # a peak past that place is lost if it is this many times higher
OTHER_SIDE = 2  # a peak there must be this many times higher, so that a tie is not left to rounding
PROPORTIONAL = 100  # two solutions are, where their product is this many times their Wronskian
EQUAL, APART = 4e-16, 1e-15  # zeros at the first relative distance are moved to the second


class _Match(NamedTuple):
    """A solution that is `carried` in from the corner, and the Jost solution's `own` value.

    Each is the Taylor series of one component, at the `place` where their product has its `peak`.
    There is a row for each circle.
    """

    carried: Array
    own: Array
    place: Array
    peak: Array


def _match(jost: Jost, k: Array, at_corner: Array) -> _Match:
    """For a solution with the values `at_corner`. Each row of k is a centre, then its circle."""
    # Both have the axes (place, component, circle, point).
    own = jost.inward(k.ravel()).reshape(-1, 2, *k.shape)
    carried = jost.outward(k.ravel(), at_corner.reshape(2, -1)).reshape(own.shape)
    size = np.abs(own[..., 0]).sum(axis=1) * np.abs(carried[..., 0]).sum(axis=1)
    highest = size.max(axis=0)
    size[np.outer(jost.breaks, jost.rate(k[:, 0]).imag) > LARGEST_LOG] = 0
    mismatch = np.abs(np.linalg.det(np.stack([own[0, ..., 0].T, carried[0, ..., 0].T], axis=1)))
    if (highest > OUT_OF_REACH * np.maximum(size.max(axis=0), mismatch)).any():
        raise AccuracyError(
            "a soliton is too far from the wall, or with no wall from the middle of the data: its"
            f" height times that distance must be below {LARGEST_LOG}, or its constant overflows."
        )
    place = np.where(size.max(axis=0) > PROPORTIONAL * mismatch, size.argmax(axis=0), 0)
    circle = np.arange(len(k))
    larger = np.abs(own[place, :, circle, 0]).argmax(axis=1)
    return _Match(
        carried=taylor(carried[place, larger, circle, 1:]),
        own=taylor(own[place, larger, circle, 1:]),
        place=jost.breaks[place],
        peak=size[place, circle],
    )


def _of_conjugate(series: Array) -> Array:
    """From the series of values that are analytic in conj k, to that of their conjugates in k."""
    return np.roll(series[:, ::-1], 1, axis=1).conj()


def constants(wronskian: Wronskian, zeros: Array) -> tuple[Array, Array]:
    """The zeros, made distinct in floating point, and their constants."""
    if not len(zeros):
        return zeros, zeros
    equal = np.abs(zeros[:, None] - zeros) < EQUAL * np.abs(zeros)
    zeros = zeros * (1 + APART * np.tril(equal, -1).sum(axis=1))
    label, centres, radii = circles(wronskian, zeros)
    k = centres[:, None] + radii[:, None] * np.concatenate([[0], CIRCLE])
    b, a, first, second = wronskian.factors(k)
    powers = ((zeros - centres[label]) / radii[label])[:, None] ** POWERS

    def at_zeros(series: Array) -> Array:
        return (series[label] * powers).sum(axis=1)

    # Step 1.
    here = _match(wronskian.jost, k, np.array([first, second]))
    growth = np.exp(-1j * wronskian.jost.rate(zeros) * here.place[label])
    ratio = at_zeros(here.carried) / at_zeros(here.own) * growth

    # Step 2.
    if (other := wronskian.other) is not None:
        u, v = wronskian.uv(k)
        there = _match(
            other, wronskian.reflect(k), np.array([-wronskian.lam * u * a, v * b]).conj()
        )
        carried, own = at_zeros(_of_conjugate(there.carried)), at_zeros(_of_conjugate(there.own))
        growth = np.exp(-1j * other.rate(wronskian.reflect(zeros)) * there.place[label]).conj()
        higher = (there.peak > OTHER_SIDE * here.peak)[label]
        u, v = wronskian.uv(zeros)
        ratio[higher] = (u * v * own)[higher] / (carried * growth)[higher]

    # Step 3. The Wronskian is Π (k − z) over the zeros in the circle, times a smooth rest.
    together = label[:, None] == label
    product = np.where(together[:, None, :], k[label, 1:, None] - zeros, 1).prod(axis=2)
    rest = (taylor((a * first - b * second)[label, 1:] / product) * powers).sum(axis=1)
    gaps = np.where(together & ~np.eye(len(zeros), dtype=bool), zeros[:, None] - zeros, 1)
    return zeros, ratio / (rest * gaps.prod(axis=1))
