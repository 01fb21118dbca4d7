"""The solution against its long-time formula."""

from collections.abc import Sequence

import numpy as np

from nutm_core.plot.compute.long_time import Decay, LateSlice, Wave
from nutm_core.plot.figures.graph import Figure, Graph
from nutm_core.plot.theme import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED

COLOURS = (BLUE, GREEN, PURPLE, RED)  # one for each ray


def wave(ray: Wave, number: int = 0, legend: str = "below") -> Figure:
    """In the colour that `decay` gives to the ray of this number."""
    graph = Graph(f"Along x = {ray.speed:g} t", "t", "Re q")
    graph.line("Q", ray.t, ray.q, COLOURS[number % len(COLOURS)], "solver")
    graph.line("Formula", ray.t, ray.formula, INK, "formula", width=1.1, dash="dashed")
    graph.line("Envelope", ray.t, ray.envelope, GREY, "envelope", width=1.5, dash="dotted")
    graph.line("Below", ray.t, -ray.envelope, GREY, width=1.5, dash="dotted")
    graph.missed(ray.t, np.where(ray.missed, ray.q, np.nan))
    return graph.figure((ray.t[0], ray.t[-1]), legend=legend)


def decay(rays: Sequence[Decay]) -> Figure:
    measured = any(np.isfinite(ray.gap).any() for ray in rays)
    title = "Error of the formula" if measured else "No error to measure"
    graph = Graph(title, "t", "|q − formula|", "xy")
    for number, ray in enumerate(rays):
        label = f"x = {ray.speed:g} t"
        if np.isfinite(ray.slope):
            label += f": slope {ray.slope:.2f}".replace("-", "−")
        graph.line(f"Ray{number}", ray.t, ray.gap, COLOURS[number % len(COLOURS)], label, dots=True)
    return graph.figure()


def late_slice(found: LateSlice) -> Figure:
    graph = Graph(f"At t = {found.t:g}: |q| and the formula's parts", "x", "modulus")
    graph.line("Q", found.x, found.size, GREY, "|q|", width=3)
    for label, part, colour in (
        ("radiation", found.radiation, BLUE),
        ("solitons", found.solitons, ORANGE),
    ):
        if part.any():
            graph.line(label.title(), found.x, part, colour, label)
    graph.missed(found.x, np.where(found.missed, found.size, np.nan))
    return graph.figure()
