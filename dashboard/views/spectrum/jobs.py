"""What workers compute for the tab: poles, spectral functions along the axes, and their colours."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import nutm_core as nutm
from dashboard.views.kplane.window import Disc, Window, enlarged
from nutm_core.arrays import Array

SYMBOLS = {"gamma": "γ", "Gamma": "Γ", "reflection": "r", "Delta": "Δ", "tau": "τ"}
# For each kind of problem, the pages of curves and the colourings that exist; the default first.
PAGES = {
    "wall": ("real", "axes", "tails", "initial"),
    "values": ("real", "axes", "tails", "initial", "boundary"),
    "spectral": ("real", "axes", "tails"),
}
COLOURINGS = {
    "wall": ("Delta", "a", "Gamma", "none"),
    "values": ("d", "a", "Gamma", "none"),
    "spectral": ("Gamma", "none"),
}
# The fitted view has one of the radii RADIUS·GROWTH^n, so that it stands still while poles move.
RADIUS, GROWTH = 1.6, 1.4
# A hump at x = 10 turns r by 40 radians for each unit of k.
POINTS_PER_UNIT, POINTS = 50, (300, 1500)
TAILS = np.geomspace(0.5, 200, 160)
# For a finite T the functions turn like e^(4ik²T), and are drawn up to this many radians.
MOST_RADIANS = 250.0


@dataclass(frozen=True)
class Graph:
    """`values` against `s`, with the large-k `laws` of order 1 and 2 where they are wanted."""

    title: str
    along: str
    s: Array
    values: Array
    laws: tuple[Array, ...] = ()
    poles: bool = False  # whether the line may run through one
    logarithmic: bool = False


@dataclass(frozen=True)
class Poles:
    """`strip` is None where no q₀ is given. `masses` are those of solitons and of radiation."""

    solitons: tuple[Any, ...]
    strip: float | None
    masses: tuple[float, float]
    window: Window


def kind(problem: Any) -> str:
    if isinstance(problem, nutm.SpectralProblem):
        return "spectral"
    return "values" if isinstance(problem.boundary, nutm.BoundaryValues) else "wall"


def framed(poles: Array, disc: Disc | None, aspect: float) -> Window:
    """The user's disc, or else every pole, with a quarter of the height below ℝ."""
    if disc is not None:
        return Window.free(disc, aspect)
    need = 1.25 * max(np.abs(poles.real).max(initial=0), poles.imag.max(initial=0) / aspect / 1.5)
    across = RADIUS * GROWTH ** np.ceil(np.log(max(need / RADIUS, 1)) / np.log(GROWTH))
    return Window(complex(0, across * aspect / 2), float(across), float(across * aspect))


def poles(solution: Any, disc: Disc | None, aspect: float) -> Poles:
    spectrum = solution.spectrum
    return Poles(
        solution.solitons,
        getattr(spectrum, "strip", None),
        (spectrum.soliton_mass, spectrum.radiation_mass),
        framed(spectrum.poles, disc, aspect),
    )


def _reach(problem: Any) -> float:
    end = problem.boundary.T if kind(problem) == "values" else np.inf
    return float(np.sqrt(MOST_RADIANS / (4 * end))) if np.isfinite(end) else np.inf


def in_quadrant(problem: Any, name: str) -> bool:
    """Whether the function is made of A* and B*, which are bounded in the second quadrant."""
    return kind(problem) == "values" and name != "a"


def colours(
    solution: Any, name: str, disc: Disc | None, aspect: float, pixels: int, factor: int
) -> tuple[Window, Array]:
    """The function `name`, blank where it is not known to be analytic."""
    spectrum, problem = solution.spectrum, solution.problem
    window = framed(spectrum.poles, disc, aspect)
    floor, wall, reach = -getattr(spectrum, "strip", np.inf), np.inf, 1e6
    if in_quadrant(problem, name):
        floor, wall, reach = 0.0, 0.0, min(reach, _reach(problem))

    def nearest(k: Array) -> Array:
        k = np.minimum(k.real, wall) + 1j * np.maximum(k.imag, floor)
        return k * np.minimum(reach / np.abs(k + 1e-300), 1)

    k = window.pixels(pixels)
    near = np.abs(nearest(k) - k) < 3 * window.across / k.shape[1]
    values = np.full(k.shape, np.nan, dtype=complex)
    with np.errstate(all="ignore"):  # a formula may overflow
        if near.any():
            values[near] = getattr(spectrum, name)(nearest(k[near]))
    fine = window.grid(k.shape[1] * factor, k.shape[0] * factor)
    return window, np.where(nearest(fine) == fine, enlarged(values, factor), np.nan)


def graphs(solution: Any, page: str, k_max: float) -> list[Graph]:
    """The three graphs of a page."""
    spectrum, reach = solution.spectrum, _reach(solution.problem)
    k_max, tails = min(k_max, reach), page == "tails"
    half = np.linspace(0, k_max, int(np.clip(POINTS_PER_UNIT * k_max, *POINTS)) + 1)[1:]
    half -= half[0] / 2  # Γ may have a pole at 0
    if tails:
        half = TAILS * min(reach / TAILS[-1], 1) ** np.linspace(0, 1, len(TAILS))
    lines = {"ℝ": np.append(-half[::-1], half), "k > 0": half, "k < 0": -half[::-1]}
    folded = "ℝ" if kind(solution.problem) == "wall" and not tails else "k < 0"

    def graph(name: str, line: str, laws: bool = False) -> Graph:
        upright = line == "iℝ"
        k = 1j * half if upright else lines[line] + 0j
        orders = (1, 2) if laws and hasattr(spectrum, "expansion") else ()
        with np.errstate(all="ignore"):  # a formula may overflow
            values = getattr(spectrum, name)(k)
        return Graph(
            SYMBOLS.get(name, name)
            + {"ℝ": " on ℝ", "iℝ": " on the imaginary axis"}.get(line, f" for {line}"),
            "|k|" if tails else "Im k" if upright else "k",
            np.abs(k) if tails or upright else k.real,
            values,
            tuple(spectrum.expansion(name, k, order) + 0 * k for order in orders),
            upright and bool((np.abs(spectrum.poles.real) < 1e-3).any()),
            tails,
        )

    if page == "real":
        return [graph("gamma", "ℝ"), graph("Gamma", folded), graph("reflection", folded)]
    if page == "initial":
        return [graph("a", "ℝ"), graph("b", "ℝ"), graph("tau", folded)]
    if page == "boundary":
        k, residual = spectrum.global_relation()
        relation = Graph("Global relation: residual", "|k|", np.abs(k), residual, logarithmic=True)
        return [graph("A", "ℝ"), graph("B", "ℝ"), relation]
    first = graph("gamma", "k > 0" if tails else "ℝ", True)
    return [first, graph("Gamma", folded, True), graph("Gamma", "iℝ", True)]
