"""The files of one solution. Each function gives their bytes and a caveat, which may be empty."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import nutm_core as nutm
from dashboard.export.paper import filmed, heat_map, printed
from nutm_core.arrays import Array
from nutm_core.plot.compute.sampling import oscillating_part, under_sampled
from nutm_core.results.grid import provenance

Made = tuple[bytes, str]
SLICE_POINTS = 1201
FRAMES, FRAME_MS = 80, 60
ALIASED = "Re q oscillates too fast for this grid in places, which are left out: narrow the window."


@dataclass(frozen=True)
class Window:
    """The grid, and the chosen point."""

    x: Array
    t: Array
    point: tuple[float, float]


def _regrid(axis: Array, count: int) -> Array:
    return np.linspace(axis[0], axis[-1], count)


def result_bytes(result: Any, suffix: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        nutm.save_result(result, path := Path(folder, f"result.{suffix}"))
        return path.read_bytes()


def data(solution: nutm.Solution, window: Window, suffix: str) -> Made:
    result = nutm.tabulate(solution, window.x, window.t)
    return result_bytes(result, suffix), result.attrs["warning"]


class _Plotter:
    """Evaluates q for the plots, and gathers what a reader must be told about them."""

    def __init__(self, solution: nutm.Solution, window: Window) -> None:
        self.solution, self.window = solution, window
        self.caveats: dict[str, str] = {}

    def source(self) -> dict[str, Any]:
        return provenance(self.solution.problem, self.solution.tol, "figure") | self.caveats

    def grid(self, x: Array, t: Array, dt: float) -> tuple[Array, Array]:
        """|q|, and q with NaN where it would alias; rows are t, which step by dt."""
        values = self.solution.evaluate(x, t[:, None], warn=False)
        aliased = under_sampled(values.q, values.qx, self.solution.problem.lam, x[1] - x[0], dt)
        drawn = oscillating_part(values.q, aliased)
        self.caveats |= {"warning": values.cause} if values.cause else {}
        self.caveats |= {"aliasing": ALIASED} if np.isnan(drawn).any() else {}
        return abs(values.q), drawn

    def maps(self, figure: Any) -> None:
        x, t = self.window.x, self.window.t
        size, q = self.grid(x, t, t[1] - t[0])
        left, right = figure.subplots(1, 2, sharey=True)
        for axes, values, label in ((left, size, "$|q|$"), (right, q.real, "Re $q$")):
            heat_map(axes, x, t, values, label, signed=axes is right)
            axes.set(xlabel="$x$", xlim=x[[0, -1]], ylim=t[[0, -1]])
        left.set_ylabel("$t$")

    def surface(self, figure: Any) -> None:
        x, t = self.window.x, self.window.t
        size, q = self.grid(x, t, t[1] - t[0])
        peak = size.max() or 1
        for place, (values, label) in enumerate(((size, "$|q|$"), (q.real, "Re $q$"))):
            axes = figure.add_subplot(1, 2, place + 1, projection="3d", computed_zorder=False)
            colours = dict(cmap=("viridis", "coolwarm")[place], vmin=-peak * place, vmax=peak)
            mesh = dict(rcount=200, ccount=200, antialiased=False, rasterized=True)
            axes.plot_surface(*np.meshgrid(x, t), values, **colours, **mesh)
            axes.plot(x, t[0] + 0 * x, values[0], color="black", linewidth=0.8)
            axes.set(xlabel="$x$", ylabel="$t$", title=label)
            axes.view_init(38, -65)
            axes.set_box_aspect((4, 4, 2))
            axes.tick_params(pad=0)
            axes.locator_params(nbins=4)
            for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
                axis.pane.set_visible(False)
                axis.labelpad = -2

    def slices(self, figure: Any) -> None:
        x0, t0 = self.window.point
        x, t = (_regrid(ends, SLICE_POINTS) for ends in (self.window.x, self.window.t))
        left, right = figure.subplots(1, 2, sharey=True)
        size, q = self.grid(x, np.array([t0]), 0)
        _curves(left, x, size[0], q[0])
        size, q = self.grid(x0 + np.array([0, 0.01]), t, t[1] - t[0])  # the neighbour gives q_xx
        _curves(right, t, size[:, 0], q[:, 0])
        left.set(xlabel="$x$", title=f"$t$ = {t0:g}")
        right.set(xlabel="$t$", title=f"$x$ = {x0:g}")
        figure.legend(handles=left.lines, loc="outside right upper")

    def contour(self, figure: Any) -> None:
        x, t = self.window.point
        stage, axes = self.solution.contour(x, t), figure.subplots()
        ends = np.array([[piece.start, piece.end] for piece in stage.pieces], complex).reshape(
            -1, 2
        )
        poles = self.solution.spectrum.poles
        poles = np.r_[poles, poles.conj()]
        seen = np.r_[ends.ravel(), poles, stage.k0]
        reach = 1.15 * max(np.ptp(seen.real) / 2, 1.5 * abs(seen.imag).max()) or 1
        across = (seen.real.min() + seen.real.max()) / 2 + reach * np.array([-1, 1])
        # Re 2iθ = −8t (Re k − k₀) Im k; at t = 0 it is −2x Im k.
        turn = stage.k0 if t else across[0]
        axes.fill_between(
            [turn, across[1]], 0, reach, color="0.92", lw=0, label=r"Re $2i\theta < 0$"
        )
        axes.fill_between([across[0], turn], -reach, 0, color="0.92", lw=0)
        axes.plot(ends.real.T, ends.imag.T, color="C0")
        for start, end in ends[abs(ends[:, 1] - ends[:, 0]) > reach / 6]:
            tail, head = start + (end - start) * np.array([0.5, 0.55])
            arrow = dict(arrowstyle="-|>", color="C0", shrinkA=0, shrinkB=0)
            axes.annotate("", (head.real, head.imag), (tail.real, tail.imag), arrowprops=arrow)
        if t:
            axes.plot(stage.k0, 0, "o", color="black", markersize=3, label="$k_0$")
        if poles.size:
            axes.plot(poles.real, poles.imag, "x", color="C3", label="poles")
        axes.set(xlabel="Re $k$", ylabel="Im $k$", title=f"$x$ = {x:g},  $t$ = {t:g}")
        axes.set(xlim=across, ylim=(-reach / 1.5, reach / 1.5), aspect="equal")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
        figure.set_size_inches(5.6, 3.2)


def _curves(axes: Any, along: Array, size: Array, q: Array) -> None:
    axes.plot(along, q.real, linewidth=0.8, label="Re $q$")
    axes.plot(along, q.imag, linewidth=0.8, label="Im $q$")
    axes.plot(along, size, color="black", label="$|q|$")
    axes.set_xlim(along[0], along[-1])


def figure(solution: nutm.Solution, window: Window, kind: str, suffix: str) -> Made:
    """`kind` is maps, surface, slices or contour."""
    plotter = _Plotter(solution, window)
    return printed(getattr(plotter, kind), suffix, plotter.source), " ".join(
        plotter.caveats.values()
    )


def animation(solution: nutm.Solution, window: Window, frames: int = FRAMES) -> Made:
    """A GIF of q(x) as t runs through the window."""
    plotter = _Plotter(solution, window)
    x, t = _regrid(window.x, SLICE_POINTS // 2), _regrid(window.t, frames)
    size, q = plotter.grid(x, t, 0)

    def draw(page: Any) -> Any:
        axes, peak = page.subplots(), 1.05 * size.max() or 1
        _curves(axes, x, size[0], q[0])
        axes.set(xlabel="$x$", ylim=(-peak, peak), title="t")
        page.legend(loc="outside right upper")
        for row, time in enumerate(t):
            for line, values in zip(axes.lines, (q.real, q.imag, size), strict=True):
                line.set_ydata(values[row])
            axes.title.set_text(f"t = {time:.{max(0, 2 - int(np.log10(np.ptp(t))))}f}")
            yield [*axes.lines, axes.title]

    return filmed(draw, FRAME_MS, plotter.source()), " ".join(plotter.caveats.values())
