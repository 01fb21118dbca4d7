"""Animations, and web pages with sliders. The workers share out their frames."""

import json
from collections.abc import Awaitable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import nutm_core as nutm
from dashboard.export import figures
from dashboard.export.figures import Drawing, Made
from dashboard.export.solution import Selection, regridded
from dashboard.jobs import BACKGROUND
from nutm_core.arrays import Array
from nutm_core.plot.compute import words
from nutm_core.plot.compute.contour import STEPS, Scene, contour, every_step
from nutm_core.plot.compute.picture import Picture, of_case
from nutm_core.plot.compute.slices import at_times, short
from nutm_core.plot.compute.sweep import label
from nutm_core.plot.figures import maps, plane, traces
from nutm_core.plot.figures.graph import blank
from nutm_core.plot.theme import HEADROOM
from nutm_core.results.grid import provenance

if TYPE_CHECKING:
    from dashboard.views.base import Work

SLICE_FRAMES, SLICE_MILLISECONDS, SLICE_POINTS = 80, 60, 601
CONTOUR_FRAMES, CONTOUR_MILLISECONDS = 48, 100
# A frame takes a few tenths of a second and about 80 kB, so these keep a page well under the limit.
STEP_TIMES, MOST_CASES, CASE_GRID = 12, 21, (201, 101)
LARGEST_PAGE = 15e6  # bytes, which a course's site will take
ASPECT = 0.72  # of the k-plane in a frame


async def _all(work: "Work", jobs: Sequence[Awaitable[Any]], start: float, end: float) -> list[Any]:
    """The results in order, while the progress runs from `start` to `end`."""
    results = []
    for job in jobs:
        results.append(await job)
        work.progress = start + (end - start) * len(results) / len(jobs)
    return results


async def _frames(work: "Work", drawings: Iterable[Drawing], suffix: str) -> list[Any]:
    options = dict(priority=BACKGROUND, cache=False)
    jobs = [work.submit(figures.frame, drawing, suffix, **options) for drawing in drawings]
    return await _all(work, jobs, work.progress or 0, 1)


def _about(work: "Work", drawings: Iterable[Drawing]) -> tuple[str, str]:
    """The description that the file carries, and its caveat."""
    notes = figures.caveats(drawings)
    source = provenance(work.problem, work.tol, "figure") | notes
    return json.dumps(source), " ".join(notes.values())


async def _gif(work: "Work", drawings: list[Drawing], milliseconds: int) -> Made:
    stills, (source, caveat) = await _frames(work, drawings, "gif"), _about(work, drawings)
    film = await work.submit(figures.bound, "gif", stills, milliseconds, source, cache=False)
    return film, caveat


async def _page(
    work: "Work",
    title: str,
    sliders: dict[str, list[str]],
    drawings: list[Drawing],
    captions: list[str],
) -> Made:
    frames, (source, caveat) = await _frames(work, drawings, "html"), _about(work, drawings)
    parts = title, sliders, frames, captions, source
    page = await work.submit(figures.bound, "html", *parts, cache=False)
    if len(page) > LARGEST_PAGE:
        raise nutm.InputError(
            f"The page would take {len(page) / 1e6:.0f} MB, and the limit is"
            f" {LARGEST_PAGE / 1e6:.0f}. Loosen the tolerance, for fewer nodes and poles."
        )
    return page, caveat


async def slices(work: "Work", window: Selection, count: int = SLICE_FRAMES) -> Made:
    """A GIF of q(x) as t runs through the window."""
    x, t = regridded(window.x, SLICE_POINTS), regridded(window.t, count)
    lines = await work.run(at_times, x, t, cache=False)
    top = HEADROOM * max(line.peak for line in lines)
    drawings = [partial(traces.trace, line, top=top) for line in lines]
    return await _gif(work, drawings, SLICE_MILLISECONDS)


async def contours(work: "Work", scenes: Sequence[Scene]) -> Made:
    """A GIF of the contour."""
    jobs = [work.run(contour, scene, priority=BACKGROUND, fitted=True) for scene in scenes]
    drawings = [partial(plane.contour, found) for found in await _all(work, jobs, 0, 0.2)]
    return await _gif(work, drawings, CONTOUR_MILLISECONDS)


async def steps(work: "Work", scenes: Sequence[Scene]) -> Made:
    """A page with a slider through the steps, and one through the scenes' times."""
    jobs = [work.run(every_step, scene, priority=BACKGROUND, fitted=True) for scene in scenes]
    by_time = await _all(work, jobs, 0, 0.1)
    found = [each for step in zip(*by_time, strict=True) for each in step]
    sliders = {"Step": list(STEPS.values()), "t": [short(scene.t) for scene in scenes]}
    drawings = [partial(plane.contour, each) for each in found]
    captions = [f"{each.facts}. {words.explain(each)}" for each in found]
    return await _page(work, "Steepest descent", sliders, drawings, captions)


async def cases(work: "Work", window: Selection, name: str, values: Array) -> Made:
    """A page of |q| over the window, in one scale of colours, with a slider through the values."""
    values = values[np.unique(np.linspace(0, len(values) - 1, MOST_CASES).round().astype(int))]
    on = work.tol, *map(regridded, (window.x, window.t), CASE_GRID)
    jobs = [
        work.submit(of_case, work.problem, {name: float(value)}, *on, priority=BACKGROUND)
        for value in values
    ]
    found = await _all(work, jobs, 0, 0.7)
    solved = [each for each in found if isinstance(each, Picture)]
    if not solved:
        raise nutm.InputError(found[0])
    limits = 0, max(each.limits("abs", each.values("abs"))[1] for each in solved)
    drawings = [
        partial(blank, "|q|", "x", "t")
        if isinstance(each, str)
        else partial(maps.heatmap, each, limits=limits)
        for each in found
    ]
    captions = [each if isinstance(each, str) else each.cause or "" for each in found]
    sliders = {label(name): [f"{value:.6g}" for value in values]}
    return await _page(work, f"|q| as {label(name)} varies", sliders, drawings, captions)
