"""Initial data that is known only at some points."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.problem import scales
from nutm_core.problem.checking import Immutable
from nutm_core.problem.limits import FEWEST_SAMPLES, MOST_SAMPLES
from nutm_core.problem.smoothing import Smoothed, extent, smooth

ROUNDED_ZERO = 1e-6  # of a step: the middle of a symmetric grid may miss 0 by rounding


def _refusal(cause: str) -> InputError:
    return InputError(cause, "q0")


def _half_line(x: Array, q: Array) -> tuple[Array, Array, str]:
    if not len(x) or x[0] >= 0:
        return x, q, ""
    nearest = np.abs(x).argmin()
    if len(x) > 1 and abs(x[nearest]) < ROUNDED_ZERO * np.diff(x).min():
        x[nearest] = 0
    outside = int(np.sum(x < 0))
    if outside == 1 or x[-1] <= 0:  # a stray sample, or a grid that was meant to be shifted
        raise _refusal(f"the samples start at x = {x[0]:g}, but the half-line is x ≥ 0")
    note = f"Only the half x ≥ 0 is used: {outside} samples at x < 0 are left out."
    return x[outside:], q[outside:], note if outside else ""


def _checked(x: ArrayLike, q: ArrayLike) -> tuple[Array, Array, str]:
    """The samples on x ≥ 0 in the order of x, each once, and a note if others were left out."""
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
    points, values, note = _half_line(points, values)
    if not FEWEST_SAMPLES <= len(points) <= MOST_SAMPLES:
        raise _refusal(
            f"there are {len(points)} samples; give between {FEWEST_SAMPLES} and {MOST_SAMPLES}"
        )
    if points[0] > 1.01 * np.diff(points[:9]).max():
        raise _refusal(
            f"the samples start at x = {points[0]:g}; they must start at the wall, x = 0"
        )
    points.flags.writeable = values.flags.writeable = False
    return points, values, note


class Samples(Immutable):
    """q₀, or a drive, from its values at some points. Calling it gives a smooth fit.

    Parameters
    ----------
    x, q : array_like
        Real points in any order and spacing, and the values there. Points at x < 0 are left out.
    name : str, optional
        Where the samples came from.
    notes : str, optional
        How they were read, for the `description`.
    decays : bool, optional
        False for samples in t of a drive that goes on. The fit then holds up to the last of them.

    Attributes
    ----------
    uncertainty : float
        The fit is within about this of the function that was sampled.

    Raises
    ------
    InputError
        If the samples are too few, too rough or not finite, or do not decay.

    Examples
    --------
    >>> x = np.linspace(0, 8, 81)
    >>> samples = nutm.Samples(x, x * np.exp(-(x**2)))
    """

    x: Array
    q: Array
    name: str
    notes: str
    decays: bool
    key: str
    identity: str
    length: float
    peak: float
    uncertainty: float
    smoothed: Smoothed
    width: float
    scale: float
    # As for an InitialProfile.
    breaks = np.zeros(0)
    cut = None
    remarks = ()

    def __init__(
        self, x: ArrayLike, q: ArrayLike, name: str = "", *, notes: str = "", decays: bool = True
    ) -> None:
        points, values, note = _checked(x, q)
        smoothed = smooth(points, values, decays)
        length, peak = extent(smoothed.fit)
        key = hashlib.sha256(points.tobytes() + (values + 0).tobytes()).hexdigest()
        if not decays:
            key, length = f"{key} goes on", float(points[-1])
            peak = float(np.abs(smoothed.fit(points)).max())
        self._set(x=points, q=values, name=str(name)[:200], key=key, identity=key)
        self._set(notes=f"{notes} {note}".strip(), smoothed=smoothed, decays=bool(decays))
        self._set(length=length, peak=peak, uncertainty=smoothed.uncertainty)
        width = scales.width_of(*smoothed.fit.scan())
        self._set(width=width, scale=scales.fitting_scale(peak, width, length))

    def __call__(self, x: ArrayLike) -> Any:
        """The values of the fit.

        Parameters
        ----------
        x : array_like
            Real, and also between or past the samples.

        Returns
        -------
        complex or ndarray

        Examples
        --------
        >>> x = np.linspace(0, 6, 61)
        >>> print(f"{nutm.Samples(x, np.exp(-x**2))(0.55).real:.4f}")
        0.7390
        """
        points = np.asarray(x, dtype=float)
        return self.smoothed.fit(points.ravel()).reshape(points.shape)[()]

    @property
    def overall_doubt(self) -> float:
        """The relative doubt in the height of the whole."""
        return self.smoothed.overall

    def doubt(self, x: Array, t: Array) -> Array:
        """How far q may be moved by the error of the fit, which dispersion soon evens out."""
        lasting, spacing = self.smoothed.lasting, self.smoothed.fit.spacing
        return lasting + (self.uncertainty - lasting) / (1 + t / spacing**2)

    @property
    def description(self) -> str:
        """Sentences for the user: how the samples were read, and the accuracy that they allow."""
        return self.describe("q₀")

    def describe(self, symbol: str) -> str:
        """The `description` of samples of the function called `symbol`."""
        noise = self.smoothed.noise
        sentences = (
            self.notes.replace("q₀", symbol),
            f"Noise of about {noise:.1e} was smoothed away." if noise else "",
            f"{len(self.x)} samples on [{self.x[0]:g}, {self.x[-1]:g}] fix {symbol} to about"
            f" {self.uncertainty:.1e}; q is no more accurate than that.",
        )
        return " ".join(filter(None, sentences))

    def latex(self, symbol: str) -> str:
        """What stands for them in a typeset problem, where they are called `symbol`."""
        return rf"{symbol}\ \text{{from {len(self.x)} samples}}"

    def __repr__(self) -> str:
        return f"<{len(self.x)} Samples {self.name!r}>"
