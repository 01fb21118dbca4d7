"""q₀ on the whole line, as two halves that run outwards from its origin."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core.arrays import Array, Function
from nutm_core.errors import InputError
from nutm_core.problem import tails
from nutm_core.problem.breaks import find_breaks
from nutm_core.problem.checking import Immutable
from nutm_core.problem.formula import Parameters
from nutm_core.problem.functions import Given, Source
from nutm_core.problem.initial import InitialProfile
from nutm_core.problem.limits import MOST_BREAKS
from nutm_core.problem.origin import LineFunction, Sighting, origin_of, sight
from nutm_core.problem.samples import Samples, halves_of
from nutm_core.problem.smoothing import Smoothed

SIDES = -1, 1
BESIDE = 1e-18  # widths: a half begins this far from the origin, where q₀ may jump
CLEAR = 4  # floats, by which a point keeps clear of a break
STEP = 64  # floats, over which the slope between two of them is found
SAME_BREAK = 1e-13  # the relative distance of a break from the mirror image of another


class LineInitial(Immutable):
    """q₀ on both sides of its `origin`. Calling it gives the data that is solved, at any x.

    It has the attributes of an InitialProfile, which describe the two `halves` laid over each
    other. So `length` and `breaks` are distances from the origin, and a break at the origin is
    not among them: like the corner at a wall, it needs no special care.
    """

    given: Any  # the formula, the function or the samples
    origin: float
    halves: dict[int, Function]  # for each side, q₀ as a function of the distance
    length: float
    peak: float
    width: float
    scale: float
    breaks = np.zeros(0)
    background = 0
    cut: tails.CutTail | None = None
    uncertainty = overall_doubt = 0.0

    @property
    def key(self) -> Hashable:
        return self.given.key and (self.given.key, "line")

    @property
    def identity(self) -> Hashable:
        return self.given.identity

    @property
    def parameters(self) -> dict[str, Any]:
        return {}

    def latex(self, symbol: str) -> str:
        return self.given.latex(symbol)

    def _half(self, side: int, distance: Array) -> Array:
        values = self.halves[side](distance)
        return values * self.cut.factor(distance) if self.cut else values

    def about_origin(self, y: ArrayLike) -> Any:
        """q₀(origin + y), without the rounding of that sum."""
        y = np.asarray(y, dtype=float)
        values = np.zeros(y.shape, dtype=complex)
        for side, here in zip(SIDES, (y < 0, y >= 0), strict=True):
            if here.any():
                values[here] = self._half(side, np.abs(y[here]))
        return values[()]

    def __call__(self, x: ArrayLike) -> Any:
        return self.about_origin(np.asarray(x) - self.origin)

    def doubt(self, x: Array, t: Array) -> Array:
        """How far q may be moved by what the solved data lacks."""
        return self.cut.error(np.abs(x - self.origin), t) if self.cut else np.zeros(x.shape)

    @property
    def remarks(self) -> tuple[str, ...]:
        """What a user should know of how the data was understood."""
        if not self.origin:
            return ()
        origin = f"{self.origin:.12g}".replace("-", "−")
        return (
            f"q₀ lies far from x = 0, so saddles and rays count x from {origin}, its"
            " middle. q, the spectrum and the solitons' positions are for x as it was given.",
        )


Initial = InitialProfile | Samples | LineInitial  # what `Problem.initial` may be


@dataclass(frozen=True)
class _Half:
    """A `function` on one `side` of its origin, at a distance.

    Far from 0 the floats are too sparse to hold origin ± distance. So a value is carried on from
    the nearest float along its slope, and that float is kept on the right side of the `breaks`.
    """

    function: Given
    sighting: Sighting
    side: int
    beside: float = 0.0
    breaks: Array = field(default_factory=lambda: np.zeros(0))

    @property
    def spacing(self) -> float:
        """That of the floats at the origin."""
        return float(np.spacing(abs(self.sighting.origin)))

    def _at(self, x: Array) -> Array:
        values, (low, high) = self.function(x), self.sighting.ends
        if (bad := ~np.isfinite(values)).any():
            if (inside := x[bad & (low <= x) & (x <= high)]).size:
                raise self.function.refusal(f"is not finite at x = {inside[0]:.6g}")
            values = np.where(bad, 0, values)
        return values

    def __call__(self, distance: Array) -> Array:
        if not (origin := self.sighting.origin):
            return self._at(self.side * np.maximum(distance, self.beside))
        edges, clear = np.r_[0, self.breaks, np.inf], CLEAR * self.spacing
        piece = np.searchsorted(self.breaks, distance, "right")
        x = origin + self.side * np.clip(distance, edges[piece] + clear, edges[piece + 1] - clear)
        step = STEP * self.spacing
        before, value, after = (self._at(x + shift) for shift in (-step, 0, step))
        rising, risen = after - value, value - before
        slope = np.where(np.abs(rising) < np.abs(risen), rising, risen) / step  # across no jump
        return value + slope * (self.side * distance - (x - origin))


class _Overlay(InitialProfile):
    """At each distance the larger of two halves, measured as data at a wall is."""

    _halves: list[_Half]

    def __init__(self, halves: list[_Half], marks: Array) -> None:
        self._set(_halves=halves, length=np.inf)
        self._measure(marks)

    def refusal(self, cause: str) -> InputError:
        half = self._halves[0]
        counted = f" (here x is the distance from {half.sighting.origin:.12g}, to either side)"
        return half.function.refusal(cause + counted * ("x =" in cause))

    def __call__(self, points: ArrayLike) -> Any:
        left, right = (half(np.asarray(points, dtype=float)) for half in self._halves)
        return np.where(np.abs(left) > np.abs(right), left, right)


def _for_both(cut: tails.CutTail, halves: list[_Half]) -> tails.CutTail:
    """The cut of the overlay, with the wavenumber of whichever tail is steeper."""
    y, step = np.geomspace(cut.length / 2, 10 * cut.length, 400), 1e-6 * cut.length
    slope = max(np.abs(half(y + step) - half(y)).max() for half in halves) / step
    return replace(cut, wavenumber=float(slope / cut.size))


class LineProfile(LineInitial):
    """From a formula or a function."""

    given: Given

    def __init__(self, source: Source, parameters: Parameters) -> None:
        given = LineFunction(source, "q0", "x", parameters)
        with np.errstate(all="ignore"):
            sighting = sight(given)
            halves = [_Half(given, sighting, side) for side in SIDES]
            marks = np.abs(np.r_[sighting.switches, sighting.landmarks] - sighting.origin)
            overlay = _Overlay(halves, marks[marks > 0])
            self._set(given=given, origin=sighting.origin)
            self._set(**{n: getattr(overlay, n) for n in ("length", "peak", "width", "scale")})
            halves = [replace(half, beside=BESIDE * self.width) for half in halves]
            if overlay.cut:
                self._set(cut=_for_both(overlay.cut, halves))
        self._set(halves={half.side: half for half in halves})
        self._find_breaks(sighting.switches - self.origin, CLEAR * halves[0].spacing)
        self._set(halves={half.side: replace(half, breaks=self.breaks) for half in halves})

    def _find_breaks(self, switches: Array, clear: float) -> None:
        def on(side: int) -> Array:
            known = (side * switches)[side * switches > 0]
            half = partial(self._half, side)
            return find_breaks(half, known, self.length, self.width, self.peak)

        found = [on(side) for side in SIDES]
        if (most := max(map(len, found))) > MOST_BREAKS:
            raise self.given.refusal(
                f"has {most} jumps or kinks on one side; the limit is {MOST_BREAKS}"
            )
        breaks = np.union1d(*found)
        breaks = breaks[np.diff(breaks, prepend=0) > clear + SAME_BREAK * breaks]
        self._set(breaks=breaks)
        if len(breaks):
            past = np.linspace(breaks[-1], self.length)[1:]
            if not self.about_origin(np.outer(SIDES, past)).any():
                self._set(length=float(breaks[-1]))

    @property
    def parameters(self) -> dict[str, Any]:
        return self.given.parameters

    @property
    def remarks(self) -> tuple[str, ...]:
        said = [*(self.given.source.notes if self.given.text else ()), *super().remarks]
        if self.cut:
            ends = (self.origin + side * tails.MIDDLE * self.length for side in SIDES)
            said.append(
                "q₀ has a slow tail, and is cut off smoothly near x = {:.4g} and {:.4g}".format(
                    *ends
                )
                + f", where it is below {self.cut.size:.0e}. The error estimate of q covers that."
                " The spectrum is that of the cut data."
            )
        return tuple(said)


class LineSamples(LineInitial):
    """From one smooth fit to all the samples."""

    given: Samples
    smoothed: Smoothed

    def __init__(self, samples: Samples) -> None:
        origin, centred = origin_of(samples.x, np.abs(samples.q)), samples
        if origin:
            centred = Samples(samples.x - origin, samples.q, decays=samples.decays)
        fits = halves_of(centred)
        self._set(given=samples, origin=origin, halves=dict(zip(SIDES, fits, strict=True)))
        for name in ("length", "peak", "width", "scale", "uncertainty", "overall_doubt"):
            self._set(**{name: max(getattr(fit, name) for fit in fits)})
        self._set(smoothed=max(fits, key=lambda fit: fit.uncertainty).smoothed)

    def doubt(self, x: Array, t: Array) -> Array:
        return self.smoothed.doubt(t)

    @property
    def description(self) -> str:
        """Sentences for the user: how the samples were read, and the accuracy that they allow."""
        x, noise = self.given.x, self.smoothed.noise
        sentences = (
            self.given.notes,
            f"Noise of about {noise:.1e} was smoothed away." if noise else "",
            f"With no wall, all {len(x)} samples on [{x[0]:g}, {x[-1]:g}] fix q₀ to about"
            f" {self.uncertainty:.1e}; q is no more accurate than that.",
        )
        return " ".join(filter(None, sentences))

    @property
    def remarks(self) -> tuple[str, ...]:
        left, right = self.about_origin([-BESIDE * self.width, 0])
        if abs(left - right) <= 2 * self.uncertainty:
            return super().remarks
        return (
            f"The samples stop at x = 0, where q₀ is still {abs(left - right):.3g} in size. It is"
            " taken to jump to 0 there.",
        )


def line_initial(source: Source | Samples, parameters: Parameters) -> LineInitial:
    """As at a wall, the latest ones are kept."""
    if isinstance(source, Samples):
        return _of_samples(source)
    if isinstance(source, str):
        return _of_formula(source, tuple(parameters.items()))
    return LineProfile(source, parameters)


_of_samples = lru_cache(maxsize=8)(LineSamples)


@lru_cache(maxsize=64)
def _of_formula(text: str, parameters: tuple[tuple[str, complex], ...]) -> LineProfile:
    return LineProfile(text, dict(parameters))
