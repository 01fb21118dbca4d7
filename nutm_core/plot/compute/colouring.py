"""The domain colouring of a function of k: its phase, and the shading that shows its shape."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from nutm_core.arrays import Array
from nutm_core.plot.compute.viewport import Viewport

# The net's coarsest lines are a quarter turn apart, and each level halves that. Ten levels show a
# function that differs from a constant by 1e-3, as Δ does far from the origin for weak data.
COARSEST, LEVELS = np.pi / 2, 11
# A level fades in as the gap between its lines grows from the first to the second share of the
# picture's side, so that the net is about equally dense everywhere.
GAPS = 0.025, 0.07
FLAT = 1e-8  # a function that changes by less across the picture has no net
LINE_WIDTH = 0.0016  # half of it, as a share of the picture's side
NET_DEPTH, BAND_DEPTH = 0.4, 0.22  # how much each darkens the colour
BAND_OFFSET = 0.72  # so that no band's edge is at the common modulus 1


@dataclass(frozen=True)
class Colouring:
    """Two images that fill the `viewport`, bottom row first.

    `phase` is NaN where the function `symbol` is not shown. `shade` darkens it, from 0 to 255.
    """

    symbol: str
    viewport: Viewport
    phase: Array
    shade: Array


def enlarged(values: Array, factor: int, smooth: bool) -> Array:
    """Values at `Viewport.pixels`, on pixels `factor` times smaller.

    A function that is not `smooth` is blended linearly, since a spline would ring at its jumps.
    """
    known = np.isfinite(values)
    if known.any():
        nearest = ndimage.distance_transform_edt(
            ~known, return_distances=False, return_indices=True
        )
        values = values[tuple(nearest)]
    # The pixels stop half a step short of the edge. Odd reflection carries the slope out to it.
    padded = np.pad(values, 2, "reflect", reflect_type="odd")
    options: dict[str, Any] = dict(order=3 if smooth else 1, mode="nearest", grid_mode=True)
    # Part by part: for complex values SciPy drops `grid_mode`, and the picture would be stretched.
    re, im = (ndimage.zoom(part, factor, **options) for part in (padded.real, padded.imag))
    fine = re + 1j * im
    inside = slice(2 * factor, -2 * factor)
    return np.where(known.repeat(factor, 0).repeat(factor, 1), fine[inside, inside], np.nan)


def colouring(symbol: str, viewport: Viewport, values: Array) -> Colouring:
    """A band for each doubling of the modulus, under a net of constant modulus and phase.

    An analytic function's net is one of squares. Every edge is blended over about a pixel.
    """
    with np.errstate(all="ignore"):  # zeros, poles and what is not shown stay blank
        size, phase = np.log(abs(values)).astype("f4"), np.angle(values).astype("f4")
        slope = np.hypot(*np.gradient(size)) + np.float32(1e-12)  # of log f, for each pixel
        side = float(np.sqrt(values.size))
        doublings = (size / np.float32(np.log(2)) + BAND_OFFSET) % 1
        edge = np.minimum(doublings * np.float32(np.log(2)) / (1.5 * slope), 1)
        shade = BAND_DEPTH * (1 - doublings) * edge * np.clip(2 - 8 * slope, 0, 1)
        net = _net(size, phase, slope, side)
        shade = np.nan_to_num(1 - (1 - shade) * (1 - NET_DEPTH * net))
    return Colouring(symbol, viewport, phase[::2, ::2].copy(), (255 * shade).astype(np.uint8))


def _net(size: Array, phase: Array, slope: Array, side: float) -> Array:
    """How much of each pixel a line covers. The three finest levels hold all the others."""
    finest = np.floor(np.log2(COARSEST / (slope * GAPS[0] * side)))
    width = max(LINE_WIDTH * side, 0.5)
    cover = np.zeros_like(size)
    for level in (np.clip(finest - back, 0, LEVELS - 1) for back in (0, 1, 2)):
        step = COARSEST / 2**level
        weight = np.clip((step / slope / side - GAPS[0]) / (GAPS[1] - GAPS[0]), 0, 1)
        for part in (size, phase):
            pixels = abs((part / step + 0.5) % 1 - 0.5) * step / slope
            cover = np.maximum(cover, weight * np.clip(width + 0.5 - pixels, 0, 1))
    return np.where(slope * side > FLAT, cover, 0)
