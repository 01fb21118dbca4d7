"""Radiation and solitons told apart at one late time, and the solitons' rays over the heat map."""

from collections.abc import AsyncIterator
from functools import partial
from typing import Any

from dashboard import style
from dashboard.painting.painter import pictures
from dashboard.views.asymptotics.rays import LongTime
from dashboard.views.base import Work
from nutm_core import Soliton
from nutm_core.plot.compute import long_time
from nutm_core.plot.compute.contour import Ray
from nutm_core.plot.compute.picture import Picture
from nutm_core.plot.figures import maps
from nutm_core.plot.figures.long_time import late_slice

LISTED = 4  # solitons described in the caption


class Late(LongTime):
    def build(self) -> Any:
        line, self.map = self.figure("late", 1.3), self.figure("late-map")
        self.follow(self.compute_slice, partial(line.show, late_slice), "problem", "tol", "late")
        self.follow(self.compute_map, self.draw_map, "problem", "tol", "x_range", "t_range")
        return self.frame("")

    async def compute_slice(self, work: Work) -> AsyncIterator[long_time.LateSlice]:
        yield await work.run(long_time.late_slice, self.store.late / work.problem.scale**2)

    async def compute_map(self, work: Work) -> AsyncIterator[tuple[Picture, list[Soliton]]]:
        solitons = await work.run(long_time.staying)
        async for picture in pictures(work, self.store):
            yield picture, solitons

    def draw_map(self, result: tuple[Picture, list[Soliton]]) -> None:
        picture, solitons = result
        self.map.show(maps.heatmap, picture, "abs", [Ray(s.position, s.velocity) for s in solitons])
        listed = [f"height {s.amplitude:.3g} at speed {s.velocity:.3g}" for s in solitons[:LISTED]]
        if len(solitons) > LISTED:
            listed.append("and more")
        some = (
            f"Solitons keep their height and speed ({'; '.join(listed)}). Their final rays include"
            " the shifts from the wall, the radiation and one another."
        )
        rest = some if solitons else "No soliton stays on the half-line."
        style.say(self.caption, f"The radiation fans out and sinks like 1/√t. {rest}")
