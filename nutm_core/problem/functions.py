"""A user's formula or callable as a checked function, and where such a function ends."""

from collections.abc import Callable, Hashable
from numbers import Complex
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.problem.checking import Immutable, number, shown
from nutm_core.problem.formula import Formula, Parameters
from nutm_core.problem.limits import LONGEST, NEGLIGIBLE

Source = str | complex | Callable[[Any], Any]
LONGEST_LATEX = 900  # characters; a longer formula fits on no line, and is set by its name

# Where data is looked at: ever closer to the corner, then finely enough to see a Gaussian of width
# 0.003, then past the limit, to tell what does not decay from what is only too far away.
SCAN = np.concatenate(
    [
        [0],
        np.geomspace(1e-8, 1 / 48, 40),
        np.arange(1 / 32, LONGEST, 1 / 32),
        np.arange(LONGEST, 3 * LONGEST, 1 / 2),
        np.geomspace(3 * LONGEST, 25 * LONGEST, 400),
    ]
)
ZOOMS, ZOOM = 7, np.linspace(0, 1, 33)  # each zoom on a maximum narrows it 16 times
MOST_SPIKES = 32


class Given(Immutable):
    """A vectorized complex function. `text` is its formula, and None for a bare callable."""

    name: str
    variable: str
    source: Any
    text: str | None

    def __init__(self, source: Source, name: str, variable: str, parameters: Parameters) -> None:
        if isinstance(source, Given):
            source = source.source
        if isinstance(source, Formula):
            parameters = {**source.parameters, **parameters}
            source = source.text
        elif isinstance(source, Complex):
            source = repr(number(source, name))
        if isinstance(source, str):
            try:
                source = Formula(source, variable, parameters)
            except InputError as error:
                raise type(error)(f"{name}: {error}", error.field or name) from None
        elif not callable(source):
            raise InputError(
                f"{name} must be a formula or a function of {variable}, not {shown(source)}", name
            )
        text = source.text if isinstance(source, Formula) else None
        self._set(name=name, variable=variable, source=source, text=text)

    @property
    def key(self) -> Hashable:
        return None if self.text is None else self.source.key

    @property
    def identity(self) -> Hashable:
        """Like `key`, but a bare callable is told from others for as long as it lives."""
        return self.key or id(self.source)

    @property
    def parameters(self) -> dict[str, Any]:
        return {} if self.text is None else self.source.parameters

    def latex(self, symbol: str) -> str:
        """The formula, or `symbol` if there is none that fits."""
        typeset = "" if self.text is None else self.source.latex
        return typeset if 0 < len(typeset) <= LONGEST_LATEX else symbol

    def __call__(self, points: ArrayLike) -> Any:
        given = np.asarray(points)
        flat = given.astype(np.result_type(given, float)).ravel()  # a copy: it may be written on
        try:
            with np.errstate(all="ignore"):  # what is not finite is refused by name
                values = np.asarray(self.source(flat))
        except Exception as error:
            raise InputError(
                f"{self.name} failed on an array of {self.variable} ({type(error).__name__}:"
                f" {error}). It must take a NumPy array; numpy.vectorize can make it so.",
                self.name,
            ) from error
        constant = values.shape == () and values.dtype.kind in "biufc"
        if not constant and (values.shape != flat.shape or values.dtype.kind not in "biufc"):
            raise InputError(
                f"{self.name} must return one number for each {self.variable}, but for"
                f" {len(flat)} points it gave {values.dtype} of shape {values.shape}",
                self.name,
            )
        return np.broadcast_to(values, flat.shape).astype(complex).reshape(given.shape)[()]


class Profile(Given):
    """Data on [0, `length`]: at most `peak` in size, and negligible past `length` if it decays."""

    length: float
    peak: float
    uncertainty = 0.0

    def __init__(
        self,
        source: Source,
        name: str,
        variable: str,
        parameters: Parameters,
        highest: float,
        end: float = np.inf,
        remedy: str = "",
    ) -> None:
        super().__init__(source, name, variable, parameters)
        self._set(length=np.inf)
        points = SCAN if np.isinf(end) else np.linspace(0, end, 2049 if self.text else 65)
        size = np.abs(self(points))
        finite = np.isfinite(size)
        # Overflow, as in inf/inf, does no harm once the data has ended.
        gap = len(size) if finite.all() else int(finite.argmin())
        seen = size[:gap]
        ended = np.isinf(end) and gap > 80 and seen[-32:].max() < NEGLIGIBLE * seen.max()
        grows = np.isinf(end) and gap > 80 and seen[-1] > 1e100
        if gap < len(size) and not (ended or grows):
            raise self._refusal(f"is not finite at {variable} = {points[gap]:.6g}")
        size[~finite] = np.inf if grows else 0
        if np.isinf(end):
            end = self._end(size, remedy)
        peak = size.max()
        if self.text or len(points) == len(SCAN):  # a callable on [0, T] may be a costly solver
            peak = self._zoom(points, size)
        if peak > highest:
            raise self._refusal(f"reaches {peak:.3g} in size; the limit is {highest:g}")
        self._set(length=float(end), peak=float(peak))

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self.name} {cause}", self.name)

    def _end(self, size: Array, remedy: str) -> float:
        if not size.any():
            return 1.0
        last = np.flatnonzero(size >= NEGLIGIBLE * size.max())[-1]
        if SCAN[last] < LONGEST and np.isfinite(size.max()):
            return SCAN[last + 1]
        variable, near = self.variable, size[SCAN <= LONGEST].max()
        if size[-100:].max() >= 0.1 * near and last > len(SCAN) - 100:
            raise self._refusal(f"does not decay as {variable} → ∞{remedy}")
        left = size[SCAN >= LONGEST].max() / size.max()
        raise self._refusal(
            f"decays too slowly or too late: past {variable} = {LONGEST:g} it is still {left:.1g}"
            f" of its peak, and must be below {NEGLIGIBLE:g}. That takes exponential decay;"
            f" a power of 1/{variable} is not enough{remedy}"
        )

    def _zoom(self, points: Array, size: Array) -> float:
        """The peak. Each spike is followed too, for a pole may lie between two points."""
        before, after = np.r_[size[0], size[:-1]], np.r_[size[1:], size[-1]]
        spikes = (size >= np.maximum(before, after)) & (size > 1.5 * np.minimum(before, after))
        tops = np.flatnonzero(spikes & (size > NEGLIGIBLE * size.max()))
        tops = np.r_[size.argmax(), tops[np.argsort(-size[tops])[:MOST_SPIKES]]]
        low, high = points[np.maximum(tops - 1, 0)], points[np.minimum(tops + 1, len(size) - 1)]
        rows, heights = np.arange(len(tops)), [size[tops]]
        for _ in range(ZOOMS):
            grid = low[:, None] + (high - low)[:, None] * ZOOM
            values = np.nan_to_num(np.abs(self(grid)), nan=np.inf, posinf=np.inf)
            best = values.argmax(axis=1)
            heights.append(values[rows, best])
            low = grid[rows, np.maximum(best - 1, 0)]
            high = grid[rows, np.minimum(best + 1, len(ZOOM) - 1)]
            if np.isinf(heights[-1]).any() or (values.min(axis=1) >= 0.9 * heights[-1]).all():
                break
        pole = np.isinf(heights[-1]) | (heights[-1] > 1e3 * np.maximum(heights[1], 1e-300))
        if pole.any():
            where = (low + high)[pole][0] / 2
            raise self._refusal(f"is not finite near {self.variable} = {where:.4g}")
        return np.max(heights)

    def __call__(self, points: ArrayLike) -> Any:
        values = super().__call__(points)
        if (bad := ~np.isfinite(values)).any() and np.isfinite(self.length):
            inside = np.asarray(points)[bad & (np.real(points) <= self.length)]
            if inside.size:
                raise self._refusal(f"is not finite at {self.variable} = {inside.flat[0]:.6g}")
            values = np.where(bad, 0, values)[()]
        return values
