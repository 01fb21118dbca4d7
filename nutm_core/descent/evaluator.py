"""q at any set of points: they are sorted into tiles, and a miss is given its cause."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.descent.checked import (
    Checked,
    first_deformation,
    first_fits,
    first_goal,
    solve_band,
    solve_tile,
)
from nutm_core.descent.deformation import Deformation
from nutm_core.descent.tiles import groups, moved_times, tiles
from nutm_core.errors import AccuracyError
from nutm_core.scattering.spectrum import Spectrum
from nutm_core.threads import one_blas_thread, spread

MANY = 500  # points, past which tiles are worth a thread each
CAUSES = {
    "fit": "no rational function fits the reflection coefficient well enough, because the data is"
    " rough, or far from the wall for its bandwidth. Smooth it, move it closer, or raise tol",
    "rounding": "the rounding of the phases x²/4t and 4z²t limits the accuracy. Take a smaller t"
    " or a larger tol; |q| is better than its phase",
    "barrier": "the defocusing data is so strong (τ falls to {tau:.0e}) that it magnifies rounding"
    " errors. Reduce its amplitude or its width, or raise tol",
    "birth": "Δ, a or d has a real zero (a soliton is being born), and the data had to be changed a"
    " little to move it. Change the amplitude slightly, or raise tol",
    "contour": "two independent contours disagree, even after refinement. Raise tol, or simplify"
    " the data",
    "data": "the data itself is only good to {doubt:.1e}. Give better data, or raise tol",
}


@dataclass(frozen=True)
class Evaluation:
    """q, q_x, and the estimated absolute error in q. If that exceeds tol, `cause` says why."""

    q: Array
    qx: Array
    error: Array
    cause: str | None = None


@dataclass(frozen=True)
class Evaluator:
    """Values from `spectrum` to `tol`, where the data itself leaves an error `doubt` in q."""

    spectrum: Spectrum
    tol: float
    doubt: float = 0.0

    @property
    def _goal(self) -> float:
        return max(self.tol, 10 * self.doubt)

    @property
    def band(self) -> float:
        return self.spectrum._band_limit(first_goal(self._goal))

    def prepare(self) -> None:
        with np.errstate(all="ignore"), suppress(AccuracyError, np.linalg.LinAlgError):
            first_fits(self.spectrum._scattering, self._goal)

    def groups(self, x: Array, t: Array) -> list[Array]:
        return [index for index, _ in groups(x, moved_times(x, t), self.band)]

    def deformation(self, x: Array, t: Array, checked: bool) -> Deformation:
        """The one that gives q at these points, or unless `checked` the first one tried."""
        t = moved_times(x, t)
        if not checked:
            with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
                return first_deformation(self.spectrum._scattering, x, t, self._goal)
        return self._tile(x, t).deformation

    def _tile(self, x: Array, t: Array) -> Checked:
        # Overflow and breakdown show as non-finite values, which are refused below.
        with np.errstate(all="ignore"):
            try:
                tile = solve_tile(self.spectrum._scattering, x, t, self._goal)
            except np.linalg.LinAlgError:
                tile = None
        if tile is None or not np.isfinite(tile.error).all():
            raise AccuracyError(
                f"the Riemann–Hilbert problem is singular near x = {x[0]:g}, t = {t[0]:g}: the"
                " solution may blow up there, or the data is too strong."
            )
        return tile

    def _group(self, x: Array, t: Array, band: float) -> list[tuple[Array | slice, Checked]]:
        """The tiles of one of the `groups`, each with its part of the points."""
        if not band:
            return [(slice(None), self._tile(x, t))]
        if merged := solve_band(self.spectrum._scattering, x, t, self._goal, band):
            return [(slice(None), merged)]
        return [(part, self._tile(x[part], t[part])) for part in tiles(x, t)]

    def _cause(self, tile: Checked) -> str:
        amplification = tile.deformation.data.log_tau.amplification
        if 10 * self.doubt > self.tol and tile.error.max() < 1e3 * self.doubt:
            return CAUSES["data"].format(doubt=self.doubt)
        if self.spectrum._notes:
            return CAUSES["birth"]
        if amplification > 1e3 and tile.limit != "fit":
            return CAUSES["barrier"].format(tau=amplification**-2)
        return CAUSES[tile.limit]

    def __call__(self, x: Array, t: Array) -> Evaluation:
        """At vectors x and t."""
        moved = moved_times(x, t)
        q, qx, error = np.empty(len(x), complex), np.empty(len(x), complex), np.empty(len(x))

        def fill(group: tuple[Array, float]) -> Counter[str]:
            (points, band), missed = group, Counter[str]()
            for part, tile in self._group(x[points], moved[points], band):
                index = points[part]
                q[index], qx[index], error[index] = tile.q, tile.qx, tile.error + self.doubt
                missed[self._cause(tile)] += int((error[index] > self.tol).sum())
            return missed

        with one_blas_thread() as threads:
            work = groups(x, moved, self.band if len(x) > 1 else 0.0)
            causes = sum(spread(fill, work, threads if len(x) > MANY else 1), Counter[str]())
        if not causes:
            return Evaluation(q, qx, error)
        worst = error.argmax()
        cause = (
            f"{causes.total()} of {len(x)} values miss the tolerance {self.tol:g}, by up to"
            f" {error[worst]:.1e} at x = {x[worst]:g}, t = {t[worst]:g}:"
            f" {causes.most_common(1)[0][0]}."
        )
        return Evaluation(q, qx, error, cause)
