"""A rational function that matches samples along a path.

1. If another fit of the same function is at hand, its poles are tried first.
2. Otherwise AAA chooses poles, from a subset of the samples. It approximates (k − OFF_AXES)·f,
   which tends to a constant, so that the 1/k tail is matched as well as the rest.
3. Least squares on all the samples gives the coefficients. If that misses the tolerance, AAA
   resumes with a tighter goal, and with the samples that fit worst.
4. Poles that are felt nowhere are dropped.

Taking only the poles from AAA is the idea of Costa and Trefethen, "AAA-least squares rational
approximation and solution of Laplace problems" (European Congress of Mathematics, 2021).
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from nutm_core.arrays import Array, Function
from nutm_core.errors import AccuracyError
from nutm_core.scattering.aaa import (
    LARGE,
    MOST_POLES,
    NOISE,
    aaa,
    first_support,
    poles_accurately,
    poles_quickly,
    qr_triangle,
)
from nutm_core.scattering.rational import OFF_AXES, Chain, Rational

# In multiples of the tolerance: the error at which the search ends, and the error that is still
# accepted. Least squares does not minimise the largest error, so it needs some room over AAA's.
GOOD, ACCEPTED = 3, 5
TIGHTENINGS = (1, 3, 10)  # AAA's goal is the tolerance over each of these in turn
MOST_ROUNDS = 4  # in which AAA takes up the samples that it had left out and missed
WORST = 30  # after a miss, AAA also gets the samples within this factor of the largest error
# Samples closer than 1/NARROW count less: an error in so narrow a feature hardly moves an integral.
NARROW = 1e3
# Least squares first tries PLENTY samples for each pole, and no less than the share SPARSEST of any
# stretch of the path.
PLENTY, SPARSEST = 4, 0.1
AS_WELL = 1.5  # the rest must then fit within this factor of those, or within the tolerance
RIDGE = 3e-16  # at the level of rounding, it settles the coefficients that the samples leave open
MANY_POLES = 80  # from which the quick eigenproblem is tried first
# A pole is spurious if it is closer to its own mirror image than this many sample spacings: the
# samples cannot have seen it.
BETWEEN_SAMPLES = 0.2
# A tighter goal is futile for a LARGE fit within NEAR_NOISE times the noise, and for any that has
# this share of the most poles.
NEAR_NOISE, NEARLY_FULL = 30, 0.95


@dataclass(frozen=True)
class PathSamples:
    """A function's `values` at points `k`, in their order along a path.

    Attributes
    ----------
    spacing : ndarray
        Each point's share of the path's length.
    weight : ndarray
        What scales each point's error.
    noise : ndarray
        The rounding error of each value, in that scale.
    essential : ndarray
        A mask of points that should be enough to choose the poles.
    mirror, inside : callable
        The reflections of points in the path, and whether they lie on its left.
    """

    k: Array
    values: Array
    spacing: Array
    weight: Array
    noise: Array
    essential: Array
    mirror: Function
    inside: Function


class Attempt(NamedTuple):
    """A fit, and its weighted error at each sample."""

    rational: Rational
    errors: Array

    @property
    def error(self) -> float:
        return self.errors.max()


def _regression(matrix: Array, target: Array) -> Array:
    """Least squares with a RIDGE. The target is one more column, so that Q is never formed."""
    count = matrix.shape[1]
    stacked = np.zeros((len(target) + count, count + 1), dtype=complex, order="F")
    stacked[count:, :count], stacked[count:, count] = matrix, target
    stacked[np.arange(count), np.arange(count)] = RIDGE
    triangle = qr_triangle(stacked)
    return linalg.solve_triangular(triangle[:count, :count], triangle[:count, count])


def _telling(matrix: Array) -> Array:
    """About PLENTY rows for each column, as dense as the columns' own detail.

    The columns are nearly orthonormal, so a row's squared norm is its share in determining them.
    """
    shares = np.minimum(PLENTY * np.vecdot(matrix, matrix).real + SPARSEST, 1)
    return np.flatnonzero(np.diff(np.floor(np.cumsum(shares)), prepend=0))


class _Search:
    """The steps of one fit.

    AAA sees the `bounded` values, and weights their errors by `importance`. For the values
    themselves, the same errors have the `weight`.
    """

    def __init__(self, samples: PathSamples, tol: float) -> None:
        self.samples, self.tol = samples, tol
        growth = (samples.k - OFF_AXES) / abs(OFF_AXES)
        wide, clean = np.minimum(1, NARROW * samples.spacing), tol / samples.noise
        self.bounded = samples.values * growth
        self.importance = samples.weight * np.minimum(wide, clean)
        self.weight = self.importance * np.abs(growth)

    def least_squares(self, poles: Array) -> Attempt:
        """The best fit with these poles."""
        samples = self.samples
        poles = np.unique(poles)
        poles = poles[np.argsort(np.abs(poles))]
        inside = samples.inside(poles)
        first, second = (Chain(p, samples.mirror(p)) for p in (poles[inside], poles[~inside]))
        matrix = np.hstack([first.basis(samples.k), second.basis(samples.k)])
        matrix *= self.weight[:, None]
        scale = 1 / np.linalg.norm(matrix, axis=0)
        matrix *= scale
        target = samples.values * self.weight

        subsets: list[Array | slice] = [slice(None)]
        if len(telling := _telling(matrix)) < len(target) / 2:
            subsets.insert(0, telling)
        for rows in subsets:
            solution = _regression(matrix[rows], target[rows])
            errors = np.abs(matrix @ solution - target)
            if errors.max() < max(AS_WELL * errors[rows].max(), self.tol):
                break
        return Attempt(Rational((first, second), solution * scale), errors)

    def _barycentric_weights(self, used: Array, support: Array, goal: float) -> Array:
        """AAA on the `used` samples, until the others agree too. Both masks grow in place."""
        k, values, importance = self.samples.k, self.bounded, self.importance
        for _ in range(MOST_ROUNDS):
            found = aaa(k[used], values[used], importance[used], goal, support[used])
            support[used] = found.support
            cauchy = 1 / (k[~used, None] - k[support])
            predicted = cauchy @ (found.weights * values[support]) / (cauchy @ found.weights)
            errors = np.abs(predicted - values[~used]) * importance[~used]
            missed = errors > max(GOOD * goal, NOISE)
            used[~used] = missed
            if not missed.any():
                break
        return found.weights

    def _without_spurious(self, poles: Array) -> Array:
        samples = self.samples
        spacing = samples.spacing[np.abs(poles[:, None] - samples.k).argmin(axis=1)]
        return poles[np.abs(samples.mirror(poles) - poles) > BETWEEN_SAMPLES * spacing]

    def with_new_poles(self) -> Attempt:
        """Steps 2 and 3."""
        k, tol, used = self.samples.k, self.tol, self.samples.essential.copy()
        support = np.zeros(len(k), dtype=bool)
        support[used] = first_support(k[used], self.bounded[used], self.importance[used], tol)
        if support.sum() > MOST_POLES:
            raise AccuracyError(
                "the reflection coefficient oscillates too often for a rational fit of"
                f" {MOST_POLES} poles, which the lenses of steepest descent need. The data has too"
                " many waves: it is strongly chirped, or long or far from the wall for its"
                " bandwidth. Raise tol."
            )
        least = np.inf
        for tightening in TIGHTENINGS:
            weights = self._barycentric_weights(used, support, tol / tightening)
            quick = len(weights) > MANY_POLES and tightening == 1
            poles = (poles_quickly if quick else poles_accurately)(k[support], weights)
            poles = self._without_spurious(poles)
            # Dividing the approximant by k − OFF_AXES adds that pole.
            attempt = self.least_squares(np.append(poles, OFF_AXES))
            if attempt.error < least:
                least, best = attempt.error, attempt
            futile = len(poles) > (
                LARGE if least < NEAR_NOISE * NOISE else NEARLY_FULL * MOST_POLES
            )
            if least < GOOD * tol or futile:
                break
            used |= attempt.errors > attempt.error / WORST
        return best

    def without_idle_poles(self, attempt: Attempt) -> Rational:
        """Step 4. Near an axis, such a pole would only force small panels on the contour."""
        rational = attempt.rational
        distance = np.abs(rational.poles[:, None] - self.samples.k)
        felt = np.abs(rational.residues.values) * (self.weight / distance).max(axis=1) > self.tol
        if felt.any() and not felt.all():
            smaller = self.least_squares(rational.poles[felt])
            if smaller.error < max(GOOD * self.tol, 2 * attempt.error):
                return smaller.rational
        return rational

    def with_misfit(self, rational: Rational) -> Rational:
        """With the integral of the error past what is accepted, for the error estimate of q."""
        samples = self.samples
        gap = np.abs(rational(samples.k) - samples.values) - ACCEPTED * self.tol / self.weight
        misfit = np.sum(gap.clip(0) * samples.weight * samples.spacing)
        return replace(rational, misfit=float(misfit))


def fit(samples: PathSamples, tol: float, guess: Rational | None = None) -> Rational:
    """A fit whose weighted error is about tol/|k| for large k, and `tol` elsewhere.

    The poles of `guess` are kept if they will do. If no fit is so good, the best has a `misfit`.
    Raises AccuracyError if the data plainly needs more than MOST_POLES.
    """
    search = _Search(samples, tol)
    if np.abs(samples.values * search.weight).max() < tol:
        nothing = np.zeros(0, dtype=complex)
        return Rational((Chain(nothing, nothing), Chain(nothing, nothing)), nothing)

    if guess is not None and len(guess.poles):
        attempt = search.least_squares(guess.poles)
        if attempt.error < ACCEPTED * tol:
            return attempt.rational
        if len(guess.poles) > MOST_POLES / 2:  # other poles would take seconds, or be refused
            return search.with_misfit(attempt.rational)

    attempt = search.with_new_poles()
    rational = search.without_idle_poles(attempt)
    return rational if attempt.error < ACCEPTED * tol else search.with_misfit(rational)
