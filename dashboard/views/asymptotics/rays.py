"""Re q and the long-time formula along rays x/t, and how fast they approach each other."""

import math
from collections.abc import AsyncIterator
from functools import partial
from typing import Any

import nutm_core as nutm
from dashboard import style
from dashboard.views.base import Work
from dashboard.views.shared.page import Page
from nutm_core.plot.compute import long_time
from nutm_core.plot.figures import long_time as figures
from nutm_core.plot.figures.long_time import COLOURS

FASTEST = 1000


def speeds_of(text: str, scale: float) -> list[float]:
    try:
        speeds = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        speeds = [math.nan]
    fastest = FASTEST * max(scale, 1)
    if len(speeds) > len(COLOURS) or not all(0 <= speed <= fastest for speed in speeds):
        raise nutm.InputError(
            f"Give up to {len(COLOURS)} rays x/t between 0 and {fastest:g}, such as 2, 6, 10.",
            "rays",
        )
    return speeds


class LongTime(Page):
    def obstacle(self) -> str:
        if math.isinf(self.store.t_limit):
            return ""
        return f"Boundary values that end at T = {self.store.t_limit:g} say nothing about t → ∞."


class Rays(LongTime):
    def build(self) -> Any:
        self.waves = [self.figure(f"ray{number}") for number in range(len(COLOURS))]
        errors = self.figure("decay")
        scene = "problem", "tol", "rays"
        self.follow(self.compute_waves, self.draw_wave, *scene, "ray_end")
        self.follow(self.compute_errors, partial(errors.show, figures.decay), *scene)
        caption = (
            "Re q, the long-time formula, and the envelope of its radiation, which falls like 1/√t."
            " Nothing is fitted but the slopes of the errors, over the last four decades."
            " Errors too small for the solver to measure are left out."
        )
        self.waves[-1].hide()
        stack = style.column(*(wave.card for wave in self.waves), share=1.6)
        return self.frame(caption, cells=[stack, errors.card])

    async def speeds(self, work: Work) -> list[float]:
        return speeds_of(self.store.rays, work.problem.scale) or await work.run(
            long_time.chosen_rays
        )

    async def compute_waves(self, work: Work) -> AsyncIterator[tuple[long_time.Wave, int, int]]:
        speeds = await self.speeds(work)
        end = self.store.ray_end / work.problem.scale**2
        waves = [work.run(long_time.wave, speed, end) for speed in speeds]
        for number, wave in enumerate(waves):
            yield await wave, number, len(speeds)

    async def compute_errors(self, work: Work) -> AsyncIterator[list[long_time.Decay]]:
        yield [await work.run(long_time.decay, speed) for speed in await self.speeds(work)]

    def draw_wave(self, result: tuple[long_time.Wave, int, int]) -> None:
        wave, number, count = result
        self.waves[number].show(figures.wave, wave, number, legend="right")
        for spare in self.waves[count:]:
            spare.hide()
