"""The model problem at the saddle, in ζ: its cross, and how near the true solution is to it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from nutm_core.arrays import Array
from nutm_core.asymptotics import Model
from nutm_core.errors import AccuracyError, InputError
from nutm_core.inverse.descent.stages import Stage
from nutm_core.plot.compute import long_time
from nutm_core.plot.compute.colouring import Colouring, colouring, enlarged
from nutm_core.plot.compute.viewport import Viewport
from nutm_core.rhp import Piece
from nutm_core.solution import Solution, varied

MODEL = "model"  # the name of this step
WINDOW = Viewport(0j, 3.0, 3.0)  # of ζ, in which the two solutions are compared
CROSS_RADIUS = 5.0  # in ζ: the jumps on the cross are I to 1e-5 there
# With x = 0 and this t, k is ζ: the exponent 2iθ is iζ²/2.
UNIT_TIME = 1 / 8
DECADES = 3  # of the colours of a difference
TIMES = np.geomspace(1, 1e6, 13)  # along a ray, in the units of the problem's scale
SIDES, HALVES = {1: "right", -1: "left"}, {1: "upper", -1: "lower"}
JUMP = r"\Psi_+=\Psi_-\begin{pmatrix}\tau(k_0) & R\\ \lambda\bar R & 1\end{pmatrix}"


@dataclass(frozen=True)
class Likeness:
    """One entry of the `true` solution and of the `model`'s, over WINDOW.

    `difference` is the largest entry of their difference at each pixel, and `gap` its maximum.
    `limits` are the ends of its colours, which are the same all along a ray.
    """

    t: float
    true: Colouring
    model: Colouring
    difference: Array
    gap: float
    limits: tuple[float, float]


@dataclass(frozen=True)
class Approach:
    """Along the ray of this `speed`: the `gap` to the model, and the phases of q and β, less x²/4t.

    They are NaN where there is no model, or the solver cannot tell.
    """

    speed: float
    t: Array
    gap: Array
    slope: float
    phase: Array
    model_phase: Array


def _ray_jump(model: Model, side: int, half: int, zeta: Array) -> Array:
    """On the ray right (`side` 1) or left (−1) of the saddle, above (`half` 1) or below ℝ."""
    above = zeta if half > 0 else zeta.conj()
    wave = np.exp(side * (0.5j * above**2 - 2j * model.nu * np.log(above)))
    constant = model.lam * np.conj(model.R) if side > 0 else model.R * np.exp(2 * np.pi * model.nu)
    entry = constant * wave if half > 0 else model.lam * np.conj(constant * wave)
    jump = np.tile(np.eye(2, dtype=complex), (len(zeta), 1, 1))
    jump[:, int(side == half), int(side != half)] = entry
    return jump


def cross(model: Model | None) -> Stage:
    """The model with its lenses open, as a stage in ζ. Without a model it has no pieces."""
    pieces = []
    if model is not None:
        for (side, name), (half, level) in product(SIDES.items(), HALVES.items()):
            start, end = (0j, CROSS_RADIUS * complex(side, half))[::side]
            jump = partial(_ray_jump, model, side, half)
            pieces.append(Piece(start, end, jump, f"{level} {name} lens", JUMP))
    return Stage(MODEL, 0.0, 0.0, tuple(pieces), (), np.empty(0, complex), _unsolved)


def _unsolved(_: object) -> Array:
    raise InputError("the cross of the model is only drawn; `Model.matrix` is its solution")


def folded_stage(solution: Solution, x: float, t: float) -> Stage:
    """The one whose solution the model approximates."""
    return next(stage for stage in solution.stages(x, t) if stage.name == "folded")


def _both(model: Model, folded: Stage, zeta: Array) -> tuple[Array, Array]:
    k = model.k0 + zeta / np.sqrt(8 * model.t)
    return folded.matrix(k), model.matrix(k)


def _rim() -> Array:
    """Round the upper half of WINDOW, where an analytic difference is largest."""
    shares = (np.arange(12) + 0.5) / 12
    along, up = WINDOW.across * (2 * shares - 1), 1j * WINDOW.up * shares
    return np.concatenate([along, along + 1j * WINDOW.up, up - WINDOW.across, up + WINDOW.across])


def gap(model: Model, folded: Stage) -> float:
    """The largest entry of M less the model's, in WINDOW. Below ℝ it is the same by symmetry."""
    true, modelled = _both(model, folded, _rim() + 1e-6j)
    return float(np.nanmax(np.abs(true - modelled)))


def likeness(model: Model, folded: Stage, entry: str, pixels: int, factor: int) -> Likeness:
    """The `entry`, such as "12", is shown without its fast factor e^(±ix²/4t)."""
    row, column = (int(digit) - 1 for digit in entry)
    zeta = WINDOW.pixels(pixels)
    steady = np.exp(4j * model.t * model.k0**2 * (row - column))
    true, modelled = _both(model, folded, zeta[len(zeta) // 2 :])

    def colours(name: str, above: Array) -> Colouring:
        sign = 1 if row == column else -model.lam
        below = sign * above[::-1, :, 1 - row, 1 - column].conj()
        values = steady * np.vstack([below, above[..., row, column]])
        symbol = f"{name} M{'₁₂'[row]}{'₁₂'[column]}"
        return colouring(symbol, WINDOW, enlarged(values, factor, False))

    difference = np.abs(true - modelled).max(axis=(2, 3)).astype("f4")
    top = 10.0 ** np.ceil(np.log10(np.abs(modelled[..., 0, 1]).max()))
    return Likeness(
        t=model.t,
        true=colours("True", true),
        model=colours("Model", modelled),
        difference=np.vstack([difference[::-1], difference]),
        gap=gap(model, folded),
        limits=(top / 10**DECADES, top),
    )


def approach(solution: Solution, speed: float) -> Approach:
    """The phase of q is taken within half a turn of the model's."""
    scale, lenses = solution.problem.scale, varied(solution, solution.tol, "descent")
    times = TIMES / scale**2
    gaps, phase, model_phase = np.full((3, len(times)), np.nan)
    for n, t in enumerate(times):
        with suppress(InputError, AccuracyError):
            x = solution.problem.origin + speed * t
            model = solution.model(x, t)
            slow = model.q * np.exp(-4j * t * model.k0**2) * TIMES[n] ** (1j * model.nu)
            model_phase[n] = np.angle(slow) - model.nu * np.log(TIMES[n])
            gaps[n] = gap(model, folded_stage(solution, x, t))
            found = lenses.evaluate(x, t, warn=False)
            if abs(found.q) > 10 * found.error:
                phase[n] = model_phase[n] + np.angle(found.q / model.q)
    gaps[gaps < solution.tol / scale] = np.nan
    return Approach(speed, times, gaps, long_time.slope(TIMES, gaps), phase, model_phase)


def phase_limits(found: Approach) -> tuple[float, float]:
    """At least a radian apart, so that a phase that stands still looks it."""
    phases = np.concatenate([found.phase, found.model_phase])
    phases = phases[np.isfinite(phases)]
    low, high = (phases.min(), phases.max()) if len(phases) else (0, 0)
    room = max(0.08 * (high - low), (1 - (high - low)) / 2)
    return float(low - room), float(high + room)


def reading(solution: Solution, x: float, t: float) -> str:
    """q beside β/√(2t), to two digits of their difference as far as q is known."""
    found, modelled = solution.evaluate(x, t, warn=False), solution.model(x, t).q
    telling = np.clip(abs(found.q - modelled) / 10, 1e-12 * abs(modelled), 1e-2 * abs(modelled))
    unit = max(float(telling), float(found.error))
    digits = max(1, -int(np.floor(np.log10(unit))))
    spelled = (
        f"{name} = {q.real:z.{digits}f} {'-' if q.imag < 0 else '+'} {abs(q.imag):.{digits}f} i"
        for name, q in (("q", found.q), ("β/\N{WORD JOINER}√(2t)", modelled))
    )
    return ", ".join(words.replace(" ", "\N{NBSP}") for words in spelled).replace("-", "−")
