"""The data and the standard figures of one solution, over a window."""

import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

import nutm_core as nutm
from dashboard.export.figures import Drawing, Made
from nutm_core.arrays import Array
from nutm_core.plot.compute.contour import Scene, contour
from nutm_core.plot.compute.picture import picture
from nutm_core.plot.compute.slices import Cut, along
from nutm_core.plot.figures import maps, plane, surface, traces

if TYPE_CHECKING:
    from xarray import Dataset

SLICE_POINTS = 1201


@dataclass(frozen=True)
class Selection:
    """The grid, and the chosen point."""

    x: Array
    t: Array
    point: tuple[float, float]


def regridded(axis: Array, count: int) -> Array:
    return np.linspace(axis[0], axis[-1], count)


def result_bytes(result: "Dataset", suffix: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        nutm.save_result(result, path := Path(folder, f"result.{suffix}"))
        return path.read_bytes()


def data(solution: nutm.Solution, window: Selection, suffix: str) -> Made:
    result = nutm.tabulate(solution, window.x, window.t)
    return result_bytes(result, suffix), result.attrs["warning"]


def drawings(solution: nutm.Solution, window: Selection, kind: str) -> list[Drawing]:
    """`kind` is maps, surface, slices or contour."""
    x, t = window.point
    if kind == "contour":
        return [partial(plane.contour, contour(solution, Scene(x, t)))]
    if kind == "slices":
        cuts = ("x", window.x, t), ("t", window.t, x)
        lines = (along(solution, Cut(name, regridded(s, SLICE_POINTS), at)) for name, s, at in cuts)
        return [partial(traces.trace, line) for line in lines]
    found = picture(solution, window.x, window.t)
    figure = maps.heatmap if kind == "maps" else surface.surface
    return [partial(figure, found, quantity) for quantity in ("abs", "re")]
