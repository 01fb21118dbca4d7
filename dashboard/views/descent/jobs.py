"""What workers compute for the tab: the contour, a jump along its piece, and the matrix M."""

import functools
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from dashboard.views.descent.geometry import INSIDE, Framing, Stroke, arrows, strokes
from dashboard.views.kplane.window import Window, enlarged
from nutm_core.arrays import Array
from nutm_core.errors import InputError

# A piece as long as the window is wide has this many colours, and none has fewer than FEWEST.
SHADES, FEWEST = 70, 4
TRACE_POINTS = 900
DEAD = 1e-5  # of its largest size: past there a lens is not plotted
# With fewer than about five samples a turn, an oscillation is shown as a band.
LARGEST_TURN = 1.3
# The piece to show until one is pointed at: the first of these that the stage has.
FAVOURITES = ("J₂", "real line", "upper right lens", "upper left lens")
POLES = "poles"  # stands for a piece's name when the residue conditions are shown instead


class Pole(NamedTuple):
    """The residue of `column` (1 or 2) at z is the other column times a constant of this `size`."""

    z: complex
    kind: str
    column: int
    size: float


@dataclass(frozen=True)
class Contour:
    """A stage, ready to draw. `folds` tells whether the cross folds onto ℝ altogether."""

    stage: str
    x: float
    t: float
    k0: float
    square: float
    folds: bool
    window: Window
    segments: dict[str, Any]
    latex: dict[str, str]
    arrows: list[tuple[complex, float]]
    poles: list[Pole]
    nodes: Array
    checked: bool

    def piece(self, wanted: str) -> str:
        """The name to show: `wanted` if it is in view, or else the most telling, or POLES."""
        faint = not (self.segments["size"] > 0).any()
        unasked = wanted not in self.latex and (faint or self.stage == "residues")
        if self.solitons and (wanted == POLES or unasked):
            return POLES
        return _choose(list(self.latex), wanted)

    @property
    def solitons(self) -> list[Pole]:
        """Those above ℝ."""
        return [pole for pole in self.poles if pole.z.imag > 0 and pole.kind != "swept pole"]


@dataclass(frozen=True)
class Trace:
    """One `entry` of the jump on the piece `name`, plotted against `s`, which is `along`."""

    name: str
    entry: tuple[int, int]
    along: str
    s: Array
    values: Array
    aliased: Array


@functools.lru_cache(maxsize=2)
def _stages(solution: Any, x: float, t: float, checked: bool) -> dict[str, Any]:
    found = solution.stages(x, t, checked)
    return {stage.name: stage for stage in found}


def _choose(names: list[str], wanted: str) -> str:
    order = (wanted, wanted.removesuffix(INSIDE), *FAVOURITES, *names)
    return next((name for name in order if name in names), "")


def _jumps(stroke: Stroke, k: Array) -> Array:
    """NaN where the spectrum is out of reach, as it is at a very large k for a finite T."""
    try:
        with np.errstate(all="ignore"):  # far along a ray an exponential underflows
            return stroke.piece.jump(k)
    except InputError:
        return np.full((len(k), 2, 2), np.nan, dtype=complex)


def _sizes(stroke: Stroke, k: Array) -> Array:
    return np.abs(_jumps(stroke, k) - np.eye(2)).max(axis=(1, 2))


def _segments(parts: list[Stroke], window: Window) -> dict[str, Any]:
    """Short segments, each with the largest entry of |J − I| at its middle."""
    nothing: Array = np.empty(0)
    starts, ends, sizes, names = [nothing], [nothing], [nothing], []
    for name in dict.fromkeys(stroke.name for stroke in parts):
        alike = [stroke for stroke in parts if stroke.name == name]  # they have one jump
        for stroke in alike:
            count = max(FEWEST, int(SHADES * stroke.length / (2 * window.across)))
            k = stroke.start + (stroke.end - stroke.start) * np.arange(count + 1) / count
            starts.append(k[:-1])
            ends.append(k[1:])
        middles = (np.concatenate(starts[-len(alike) :]) + np.concatenate(ends[-len(alike) :])) / 2
        sizes.append(_sizes(alike[0], middles))
        names += [name] * len(middles)
    size = np.concatenate(sizes)
    order = np.argsort(size, kind="stable")  # where two lenses coincide, the stronger is on top
    start, end = np.concatenate(starts)[order], np.concatenate(ends)[order]
    columns = dict(x0=start.real, y0=start.imag, x1=end.real, y1=end.imag, size=size[order])
    return {key: part.copy() for key, part in columns.items()} | {"name": [names[i] for i in order]}


def contour(
    solution: Any, x: float, t: float, name: str, framing: Framing, checked: bool = True
) -> Contour:
    """One that is not `checked` comes sooner, and seldom differs."""
    stages = _stages(solution, x, t, checked)
    stage, window = stages[name], framing.window(solution.spectrum.poles, x, t)
    parts = strokes(stage, window)
    poles = [Pole(r.location, r.label, r.column + 1, abs(r.constant)) for r in stage.residues]
    if name == "truncated":
        kept = {residue.location for residue in stage.residues}
        poles += [
            Pole(r.location, "negligible", r.column + 1, abs(r.constant))
            for r in stages["residues"].residues
            if "soliton" in r.label and r.location not in kept
        ]
    return Contour(
        name,
        x,
        t,
        stage.k0,
        stage.square,
        len(stages["folded"].pieces) == 1,
        window,
        _segments(parts, window),
        {stroke.name: stroke.piece.latex for stroke in parts},
        arrows(
            [stroke for stroke in parts if not stroke.faded], min(window.across, window.up) / 4.5
        ),
        poles,
        stage.nodes,
        checked,
    )


def _living(parts: list[Stroke]) -> list[Stroke]:
    """Without the ends on which the jump has died away, which would crowd out the rest."""
    points = [np.linspace(stroke.start, stroke.end, 33) for stroke in parts]
    sizes = [_sizes(stroke, (k[:-1] + k[1:]) / 2) for stroke, k in zip(parts, points, strict=True)]
    least = DEAD * np.max(sizes)
    return [
        replace(stroke, start=k[alive[0]], end=k[alive[-1] + 1])
        for stroke, k, size in zip(parts, points, sizes, strict=True)
        if len(alive := np.flatnonzero(size > least))
    ] or parts


def trace(
    solution: Any,
    x: float,
    t: float,
    name: str,
    framing: Framing,
    wanted: str,
    checked: bool = True,
) -> Trace | None:
    """The entry that holds the exponential, or else the first, along a piece where in view."""
    parts = strokes(
        _stages(solution, x, t, checked)[name], framing.window(solution.spectrum.poles, x, t)
    )
    chosen = _choose([stroke.name for stroke in parts], wanted)
    parts = [stroke for stroke in parts if stroke.name == chosen]
    parts = [stroke for stroke in parts if not stroke.faded] or parts
    if "lens" in chosen:
        parts = _living(parts)
    if not parts:
        return None
    total = sum(stroke.length for stroke in parts)
    points, distances, jumps, turns, travelled = [], [], [], [], 0.0
    for stroke in parts:
        count = max(FEWEST, int(TRACE_POINTS * stroke.length / total))
        share, step = (np.arange(count) + 0.5) / count, stroke.end - stroke.start
        points.append(k := stroke.start + share * step)
        distances.append(travelled + share * stroke.length)
        jumps.append(_jumps(stroke, k))
        turns.append(np.abs(((2 * x + 8 * t * k) * step / count).real))  # of 2 Re θ
        travelled += stroke.length
    k, jump = np.concatenate(points), np.concatenate(jumps)
    entry = next((at for at in ((0, 1), (1, 0)) if jump[:, at[0], at[1]].any()), (0, 0))
    if not k.imag.any():
        along, s = "k", k.real
    elif not k.real.any():
        along, s = "Im k", k.imag
    else:
        along, s = "distance along the piece", np.concatenate(distances)
    aliased = (np.concatenate(turns) > LARGEST_TURN) & (entry != (0, 0))
    return Trace(chosen, entry, along, s, jump[:, entry[0], entry[1]], aliased)


def matrix(
    solution: Any, x: float, t: float, name: str, framing: Framing, entry: str, pixels: int
) -> tuple[Window, Array]:
    """An entry, such as "12", of the solution of this stage's problem."""
    window = framing.window(solution.spectrum.poles, x, t)
    values = _stages(solution, x, t, True)[name].matrix(window.pixels(pixels))
    return window, enlarged(values[..., int(entry[0]) - 1, int(entry[1]) - 1], 2)
