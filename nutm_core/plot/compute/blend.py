"""The contours between two steps: rays swing, lenses open, the square grows, the rest fades.

They show how one step becomes the next. None of them is a Riemann–Hilbert problem of its own.
"""

from dataclasses import astuple, replace

import numpy as np

from nutm_core.arrays import Array
from nutm_core.plot.compute.contour import STEPS, Contour, Segments

IMAGINARY_RAYS = ("J₁", "J₃")


def blend(old: Contour, new: Contour, share: float) -> Segments:
    """The segments at this share of the way from `old` to `new`, two steps at one point."""
    order = list(STEPS)
    if order.index(old.scene.stage) > order.index(new.scene.stage):
        return blend(new, old, 1 - share)
    leaving, coming = old.segments, new.segments
    swinging = np.isin(leaving.name, IMAGINARY_RAYS) & new.folds
    start, end = (
        np.where(swinging, _turned(k, 0, 0, share), k) for k in (leaving.start, leaving.end)
    )
    leaving = replace(leaving, start=start, end=end, opacity=np.where(swinging, 1, 1 - share**2))
    opacity = np.full(len(coming.name), 1 - (1 - share) ** 2)
    start, end = (_opened(old, new, k, share) for k in (coming.start, coming.end))
    coming = replace(coming, start=start, end=end, opacity=opacity)
    return Segments(*map(np.concatenate, zip(astuple(leaving), astuple(coming), strict=True)))


def _turned(k: Array, pivot: float, towards: Array | float, share: float) -> Array:
    """k, turned about the pivot by this share of the way to the direction `towards`."""
    return pivot + (k - pivot) * np.exp(1j * share * (towards - np.angle(k - pivot)))


def _opened(old: Contour, new: Contour, k: Array, share: float) -> Array:
    """Where the points k of the later step are, as they come out of the earlier one."""
    if not np.isfinite(new.k0):
        return k
    names, k0 = new.segments.name, new.k0

    def named(word: str) -> Array:
        return np.strings.find(names, word) >= 0

    if not any("lens" in name for name in old.latex):
        half = np.where(named("upper"), 1, -1)
        k = np.where(named("right lens"), _turned(k, k0, 0, 1 - share), k)
        k = np.where(named("left lens"), _turned(k, k0, half * np.pi, 1 - share), k)
        # Γ's lens comes from the path that runs from the saddle to 0, and on up the axis.
        past = abs(k - k0) + k0
        closed = np.where(past < 0, past, 1j * half * past)
        k = np.where(named("Γ lens"), closed + share * (k - closed), k)
    if not old.square:
        k = np.where(named("square") & ~named("lens"), k0 + share * (k - k0), k)
    return k
