"""Initial data that is known only at some points."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.problem.checking import Immutable
from nutm_core.problem.limits import FEWEST_SAMPLES, HIGHEST, MOST_SAMPLES
from nutm_core.problem.smoothing import Smooth, smooth


def _refusal(cause: str) -> InputError:
    return InputError(cause, "q0")


def _checked(x: ArrayLike, q: ArrayLike) -> tuple[Array, Array]:
    """The samples in the order of x, each once."""
    try:
        points, values = np.asarray(x), np.asarray(q)
        if points.dtype.kind not in "iuf" or values.dtype.kind not in "iufc":
            raise ValueError
    except ValueError:
        raise _refusal("the samples must be numbers, and x must be real") from None
    if points.ndim != 1 or points.shape != values.shape:
        raise _refusal(f"x and q must be lists of one length, not {points.shape}, {values.shape}")
    if (bad := ~(np.isfinite(points) & np.isfinite(values))).any():
        raise _refusal(f"sample {bad.argmax() + 1} (x = {points[bad][0]:g}) is not finite")
    order = np.argsort(points, kind="stable")
    points, values = points[order].astype(float), values[order].astype(complex)
    new = np.diff(points, prepend=-np.inf) > 0
    if (clash := ~new & (values != np.roll(values, 1))).any():
        raise _refusal(f"x = {points[clash][0]:g} is given twice, with different values")
    points, values = points[new], values[new]
    if not FEWEST_SAMPLES <= len(points) <= MOST_SAMPLES:
        raise _refusal(
            f"there are {len(points)} samples; give between {FEWEST_SAMPLES} and {MOST_SAMPLES}"
        )
    if points[0] < 0:
        raise _refusal(f"the samples start at x = {points[0]:g}, but the half-line is x ≥ 0")
    if points[0] > 1.01 * np.diff(points[:9]).max():
        raise _refusal(
            f"the samples start at x = {points[0]:g}; they must start at the wall, x = 0"
        )
    if np.abs(values).max() > HIGHEST:
        raise _refusal(f"the samples reach {np.abs(values).max():.3g}; the limit is {HIGHEST:g}")
    points.flags.writeable = values.flags.writeable = False
    return points, values


class Samples(Immutable):
    """q0 from its values `q` at the points `x`, in any order and spacing.

    It is called like a function: a smooth fit, which is within about `uncertainty` of the data that
    was sampled. `name` says where the samples came from.
    """

    x: Array
    q: Array
    name: str
    key: str
    identity: str
    length: float
    peak: float
    uncertainty: float
    _fit: Smooth

    def __init__(self, x: ArrayLike, q: ArrayLike, name: str = "") -> None:
        points, values = _checked(x, q)
        fit, length, peak, uncertainty = smooth(points, values)
        key = hashlib.sha256(points.tobytes() + (values + 0).tobytes()).hexdigest()
        self._set(x=points, q=values, name=str(name)[:200], key=key, identity=key, _fit=fit)
        self._set(length=length, peak=peak, uncertainty=uncertainty)

    def __call__(self, x: ArrayLike) -> Any:
        points = np.asarray(x, dtype=float)
        return self._fit(points.ravel()).reshape(points.shape)[()]

    @property
    def description(self) -> str:
        """A sentence for the user, with the accuracy that the samples allow."""
        return (
            f"{len(self.x)} samples on [{self.x[0]:g}, {self.x[-1]:g}] fix q₀ to about"
            f" {self.uncertainty:.1e}; q is no more accurate than that."
        )

    def latex(self, symbol: str) -> str:
        return rf"{symbol}\ \text{{from {len(self.x)} samples}}"

    def __repr__(self) -> str:
        return f"<{len(self.x)} Samples {self.name!r}>"
