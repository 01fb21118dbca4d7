"""One quantity of a sweep, ready to plot: on the page or on paper."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nutm_core.arrays import Array

SLICES = {"along_x": "x", "along_t": "t"}
SYMBOLS = {"asymptotic_amplitude": "α", "pole_count": "poles"}  # else the name's last word
GLYPHS = {"rho": "ρ", "xi": "ξ", "eta": "η", "phi": "φ", "kappa": "κ", "beta": "β"}
SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class Chart:
    """`curves` over `x`; or, if there is a `y`, `image` with a row for each y."""

    title: str
    x_label: str
    x: Array
    curves: dict[str, Array] = field(default_factory=dict)
    y_label: str = ""
    y: Array | None = None
    image: Array = field(default_factory=lambda: np.empty((0, 0)))
    signed: bool = False

    @property
    def empty(self) -> bool:
        return not any(np.isfinite(part).any() for part in (self.image, *self.curves.values()))


def label(name: str) -> str:
    """xi1 as ξ₁."""
    stem = name.rstrip("0123456789")
    return GLYPHS.get(stem, stem) + name[len(stem) :].translate(SUBSCRIPTS)


def is_logarithmic(values: Array) -> bool:
    """Whether rising values are better seen at equal ratios."""
    return bool(
        values[0] > 0 and values[-1] >= 30 * values[0] and values[-1] > 3 * np.median(values)
    )


def _of_solitons(result: Any, name: str, title: str) -> tuple[str, dict[str, Array]]:
    """A curve for each soliton that stays in x > 0; in a heat map, the tallest one's value."""
    values = np.where(np.isfinite(result["position"]), result[name], np.nan)
    if values.ndim == 2:
        paths = [path for path in values.T if np.isfinite(path).any()]
        return title.format("each"), {f"Soliton {n + 1}": path for n, path in enumerate(paths)}
    heights = np.where(np.isfinite(values), result["amplitude"], -1)
    pad = [(0, 0), (0, 0), (0, 1)]  # there may be no pole at all
    tallest = np.pad(heights, pad).argmax(axis=-1)[..., None]
    values = np.take_along_axis(np.pad(values, pad, constant_values=np.nan), tallest, -1)[..., 0]
    return title.format("the tallest"), {"": values}


def _quantity(result: Any, show: str) -> tuple[str, dict[str, Array]]:
    """The title, and the curves; a heat map shows the first."""
    if show == "shift":
        return _of_solitons(result, show, "Shift of {} reflected soliton")
    if show == "amplitude":
        return _of_solitons(result, show, "Amplitude of {} outgoing soliton")
    if show == "pole_count":
        return "Number of poles", {"": result[show].values}
    if show in ("soliton_mass", "radiation_mass"):
        names = dict.fromkeys((show, "soliton_mass", "radiation_mass", "mass"))
        words = {"soliton_mass": "In solitons", "radiation_mass": "In radiation", "mass": "Total"}
        title = "Mass" if result[show].ndim == 1 else f"Mass {words[show].lower()}"
        return title, {words[name]: result[name].values for name in names}
    where = ", ".join(f"{n} = {float(result[n]):g}" for n in "xt" if not result[n].ndim)
    if show == "asymptotic_amplitude":
        ray = float(result["x"]) / float(result["t"]) if result["t"] else np.inf
        return f"Limit of √t |radiation| on x/t = {ray:.4g}", {"": result[show].values}
    q = result["q"].values
    if show == "q" and q.ndim == 1:
        return f"q at {where}", {"|q|": abs(q), "Re q": q.real, "Im q": q.imag}
    return f"|q| at {where}", {"": abs(q)}


def chart(result: Any, show: str) -> Chart:
    title, curves = _quantity(result, show)
    first, *others = result["q" if show in SLICES else "status"].dims
    x = result[first].values
    if not others:
        return Chart(title, label(first), x, curves, SYMBOLS.get(show, show.rpartition("_")[2]))
    image, y = next(iter(curves.values())).T, result[others[0]].values
    return Chart(title, label(first), x, {}, label(others[0]), y, image, signed=show == "shift")


def pole_paths(result: Any) -> tuple[Array, Array]:
    """Rows of poles, each a path along the first parameter with NaN in its gaps; and its values."""
    values = result[result["status"].dims[0]].values
    return np.moveaxis(result["poles"].values, 0, -1).reshape(-1, len(values)), values
