"""Re q and the long-time formula along rays x/t, and how fast they approach each other."""

import math
from collections.abc import AsyncIterator
from typing import Any

import numpy as np
import panel as pn

import nutm_core as nutm
from dashboard import style
from dashboard.views.accuracy.page import Graph, Page
from dashboard.views.asymptotics import jobs

COLOURS = (style.BLUE, style.GREEN, style.PURPLE, style.RED)  # one for each ray
FASTEST = 1000


def speeds_of(text: str) -> list[float]:
    try:
        speeds = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        speeds = [math.nan]
    if len(speeds) > len(COLOURS) or not all(0 <= speed <= FASTEST for speed in speeds):
        raise nutm.InputError(
            f"Give up to {len(COLOURS)} rays x/t between 0 and {FASTEST}, such as 2, 6, 10.", "rays"
        )
    return speeds


class LongTime(Page):
    def obstacle(self) -> str:
        if math.isinf(self.store.t_limit):
            return ""
        return f"Boundary values that end at T = {self.store.t_limit:g} say nothing about t → ∞."


class Rays(LongTime):
    def build(self) -> Any:
        self.waves = [
            Graph(f"ray{n}", "Ray", "", "Re q", min_height=90) for n in range(len(COLOURS))
        ]
        self.errors = Graph("decay", "Error of the formula", "t", "|q − formula|", "xy")
        self.errors.legend.update(ncols=2, spacing=3)
        for number, (graph, colour) in enumerate(zip(self.waves, COLOURS, strict=True)):
            for key in ("above", "below"):
                graph.curve(key, "", style.GREY, line_dash="dotted", width=1.5)
            graph.curve("q", "", colour)
            graph.curve("formula", "", style.INK, line_dash=[3, 3], width=1.1)
            graph.legend.visible = False
            graph.plot.yaxis.ticker.desired_num_ticks = 4
            self.errors.curve(str(number), "ray", colour, dots=True)
        self.cards = [style.card(graph.plot, visible=False) for graph in self.waves]
        self.follow(self.compute_waves, self.draw_wave, "problem", "tol", "rays", "ray_end")
        self.follow(self.compute_errors, self.draw_error, "problem", "tol", "rays")
        stack = pn.Column(*self.cards, sizing_mode="stretch_both", styles={"flex": "1.45 0 0"})
        caption = (
            "Left: Re q (colour), the long-time formula (dashed) and the envelope of its radiation"
            " (dotted), which falls like 1/√t. Nothing is fitted but the slopes on the right, from"
            f" t = {jobs.SETTLED} on. Errors too small for the solver to measure are left out."
        )
        return self.frame([stack, self.errors], caption)

    async def each_ray(self, job: Any, *args: float) -> AsyncIterator[Any]:
        speeds = speeds_of(self.store.rays) or await self.run(jobs.chosen_rays)
        for number, speed in enumerate(speeds):
            yield number, speeds, *await self.run(job, speed, *args)

    def compute_waves(self) -> AsyncIterator[Any]:
        return self.each_ray(jobs.along_ray, self.store.ray_end)

    def compute_errors(self) -> AsyncIterator[Any]:
        return self.each_ray(jobs.ray_error)

    def draw_wave(self, result: Any) -> None:
        number, speeds, t, q, formula, envelope = result
        graph = self.waves[number]
        for key, values in dict(q=q, formula=formula, above=envelope, below=-envelope).items():
            graph.draw(key, t, values)
        graph.plot.title.text = f"Along x = {speeds[number]:g} t"
        graph.plot.xaxis.axis_label = "t" * (number == len(speeds) - 1)
        for place, card in enumerate(self.cards):
            card.visible = place < len(speeds)

    def draw_error(self, result: Any) -> None:
        number, speeds, gap, slope = result
        if not number:
            self.errors.clear()
        fit = f": slope {slope:.2f}".replace("-", "−") if np.isfinite(slope) else ""
        self.errors.draw(str(number), jobs.TIMES, gap, f"x = {speeds[number]:g} t{fit}")
        measured = any(item.visible for item in self.errors.items.values())
        self.errors.plot.title.text = "Error of the formula" if measured else "No error to measure"
