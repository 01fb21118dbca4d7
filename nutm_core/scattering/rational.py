"""Rational functions that continue spectral data off the axes and carry its 1/k tail.

AAA chooses the poles. The function itself is a least-squares fit in the Malmquist–Takenaka basis

    φ_j(k) = 1/(k − p_j) · Π_{l<j} (k − mirror p_l)/(k − p_l),

which is orthogonal on a line. Unlike the barycentric form it can be evaluated far from the
samples, and unlike partial fractions it survives multiple poles and data that oscillates.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import linalg

from nutm_core.arrays import Array, Function
from nutm_core.errors import AccuracyError
from nutm_core.pacing import checkpoint

MOST_POLES = 700
ORIGINS = np.add.outer([-6, -2.3, -0.7], [-0.3j, -0.1j, -0.03j, 0.1j, 0.3j]).ravel()
NOISE = 3e-13  # a large fit is not pushed below this
PLENTY = 6  # samples for each pole
WINDOW = 400  # samples that one local approximant covers
SHIFT = 2 - 2j  # a point off every sampled axis: AAA works with (k − SHIFT)·f, which is bounded


def _basis(k: Array, poles: Array, mirrors: Array) -> Array:
    """The φ_j, a row for each k. `poles` and `mirrors` have a row for each chain."""
    column = k[:, None, None]
    inverse = np.reciprocal(column - poles)
    inverse[..., 1:] *= ((column - mirrors[:, :-1]) * inverse[..., :-1]).cumprod(axis=-1)
    return inverse.reshape(len(k), poles.size)


@dataclass(frozen=True)
class Chain:
    """Poles on one side of the samples, and their mirror images on the other."""

    poles: Array
    mirrors: Array

    def residues(self) -> Array:
        """Entry (j, m) is the residue of φ_m at p_j."""
        inverse = 1 / (self.poles[:, None] - self.poles + np.eye(len(self.poles)))
        ratios = ((self.poles[:, None] - self.mirrors) * inverse)[:, :-1]
        inverse[:, 1:] *= np.cumprod(ratios, axis=1)
        return np.triu(inverse)


@dataclass(frozen=True)
class Rational:
    """A rational function that vanishes at infinity. `misfit` is ∫|fit − data| past the goal."""

    chains: tuple[Chain, Chain]
    coefficients: Array
    misfit: float = 0.0

    @cached_property
    def poles(self) -> Array:
        return np.concatenate([chain.poles for chain in self.chains])

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """Poles, mirrors and coefficients with a row for each chain, padded with idle terms."""
        table = np.zeros((3, 2, max(len(chain.poles) for chain in self.chains)), dtype=complex)
        table[:2] = SHIFT
        parts = np.split(self.coefficients, [len(self.chains[0].poles)])
        for row, (chain, part) in enumerate(zip(self.chains, parts, strict=True)):
            table[:, row, : len(part)] = chain.poles, chain.mirrors, part
        return table[0], table[1], table[2].ravel()

    def __call__(self, k: Array) -> Array:
        poles, mirrors, coefficients = self._table
        return _basis(k, poles, mirrors) @ coefficients

    def with_gross(self, k: Array) -> tuple[Array, Array]:
        """The values, and the sums of their terms' sizes, which scale the rounding errors."""
        poles, mirrors, coefficients = self._table
        basis = _basis(k, poles, mirrors)
        return basis @ coefficients, np.abs(basis) @ np.abs(coefficients)

    @cached_property
    def residues(self) -> tuple[Array, Array]:
        """The residues at `poles`, and the sums of their terms' sizes."""
        terms = linalg.block_diag(*(c.residues() for c in self.chains)) * self.coefficients
        return terms.sum(axis=1), np.abs(terms).sum(axis=1)


@dataclass(frozen=True)
class Samples:
    """Values along a path. `spacing` is each point's share of it; `weight` scales its error.

    `noise` is the rounding error in that scale. `mirror` reflects a point in the path, `inside`
    tells its side, and `lean` marks a subset that is enough to choose the poles.
    """

    k: Array
    values: Array
    spacing: Array
    weight: Array
    noise: Array
    lean: Array
    mirror: Function
    inside: Function


def _triangle(matrix: Array) -> Array:
    """R of the QR decomposition."""
    checkpoint()
    return linalg.qr(matrix, mode="raw", overwrite_a=True, check_finite=False)[1]


def _null_vector(matrix: Array) -> Array:
    """The last right singular vector, by inverse iteration."""
    triangle = _triangle(matrix)
    triangle[np.diag_indices_from(triangle)] += 1e-18
    vector = np.cos(np.arange(len(triangle))) + 0j
    for transposed in ("N", "C", "N", "C", "N"):
        vector = linalg.solve_triangular(triangle, vector, transposed, check_finite=False)
        vector /= np.linalg.norm(vector)
    return vector


def _regression(matrix: Array, target: Array) -> Array:
    """A ridge at the level of rounding settles the coefficients that the samples leave open."""
    count = matrix.shape[1]
    stacked = np.zeros((len(target) + count, count + 1), dtype=complex, order="F")
    stacked[count:, :count], stacked[count:, count] = matrix, target
    stacked[np.arange(count), np.arange(count)] = 3e-16
    triangle = _triangle(stacked)
    return linalg.solve_triangular(triangle[:count, :count], triangle[:count, count])


def _least_squares(samples: Samples, weight: Array, poles: Array) -> tuple[Rational, Array]:
    poles = np.unique(poles)
    poles = poles[np.argsort(np.abs(poles))]
    inside = samples.inside(poles)
    first, second = (Chain(p, samples.mirror(p)) for p in (poles[inside], poles[~inside]))
    matrix = np.hstack([_basis(samples.k, c.poles[None], c.mirrors[None]) for c in (first, second)])
    matrix *= weight[:, None]
    scale = 1 / np.linalg.norm(matrix, axis=0)
    matrix *= scale
    target = samples.values * weight
    # Where samples abound the lean ones may do, if the others then fit as well as they.
    lean = samples.lean
    abound = PLENTY * len(poles) < lean.sum() < len(lean) / 2
    for rows in (lean, slice(None)) if abound else (slice(None),):
        solution = _regression(matrix[rows], target[rows])
        error = np.abs(matrix @ solution - target)
        if error.max() < 1.5 * error[rows].max():
            break
    return Rational((first, second), solution * scale), error


def _poles_by_pencil(support: Array, weights: Array) -> Array:
    """The zeros of Σ weights/(k − support), as eigenvalues in the variable 1/(k − SHIFT)."""
    points = 1 / (support - SHIFT)
    border = np.sqrt(weights * points)
    pencil = np.diag(np.concatenate([[0], points]))
    pencil[0, 1:] = pencil[1:, 0] = border / np.linalg.norm(border)
    mass = np.diag([0.0] + [1.0] * len(points))
    alpha, beta = linalg.eigvals(pencil, mass, homogeneous_eigvals=True, check_finite=False)
    finite = (np.abs(beta) > 1e-13 * np.abs(alpha)) & (alpha != 0)
    return SHIFT + beta[finite] / alpha[finite]


def _poles_by_matrix(support: Array, weights: Array) -> Array:
    """The same about an origin where that sum hardly cancels: six times faster, but less accurate
    for poles far out."""
    terms = weights / (support - ORIGINS[:, None])
    best = np.argmax(np.abs(terms.sum(axis=1) * ORIGINS.imag) / np.abs(terms).sum(axis=1))
    points, root = 1 / (support - ORIGINS[best]), np.sqrt(terms[best] / terms[best].sum())
    zeros = np.linalg.eigvals(np.diag(points) - np.outer(root, root * points))
    zeros = zeros[np.argsort(np.abs(zeros))[1:]]  # the projection adds one at 0
    return ORIGINS[best] + 1 / zeros[zeros != 0]


def _aaa(k: Array, values: Array, weight: Array, tol: float, support: Array) -> tuple[Array, Array]:
    """The support (a mask) and the weights of a weighted AAA approximant, from a first `support`.

    It takes several peaks of the error a step.
    """
    support = support.copy()
    rows = weight * np.abs(k - SHIFT)
    error = np.abs(values - np.median(values.real)) * weight
    best, stalled = np.inf, 0
    while True:
        if support.any():
            free = ~support
            cauchy = (1 / (k[free] - k[support, None])).T  # column-major, as LAPACK wants it
            loewner = (values[free] - values[support, None]).T * cauchy * rows[free, None]
            scale = 1 / np.maximum(np.sqrt(np.vecdot(loewner.T, loewner.T).real), 1e-100)
            weights = _null_vector(loewner * scale) * scale
            error = np.zeros(len(k))
            error[free] = np.abs(loewner @ weights / (cauchy @ weights)) / np.abs(k[free] - SHIFT)
            # Progress may pause while the degree catches up with a wave; near noise it ends.
            stalled = stalled + 1 if best / 2 < error.max() and best < 1e-10 else 0
            if error.max() < best:
                best, chosen = error.max(), (support.copy(), weights)
        size = support.sum()
        if (
            best < max(tol, NOISE * (size > 200))
            or stalled > 2
            or size >= min(MOST_POLES, 0.4 * len(k))
        ):
            return chosen
        padded = np.concatenate([[0], error, [0]])
        peaks = np.flatnonzero((error >= padded[:-2]) & (error >= padded[2:]) & ~support)
        peaks = peaks[np.argsort(-error[peaks])]
        peaks = peaks[error[peaks] >= min(max(0.01 * error[peaks[0]], tol), error[peaks[0]])]
        share = 2 if error.max() > 1e-3 else 4 if error.max() > 1e3 * tol else 10
        support[peaks[: 3 + size // share]] = True


def _first_support(k: Array, values: Array, weight: Array, tol: float) -> Array:
    """For many samples, the support that overlapping windows choose: AAA's cost is cubic."""
    support = np.zeros(len(k), dtype=bool)
    if len(k) < 2 * WINDOW:
        return support
    for start, stop in pairwise(np.linspace(0, len(k), len(k) // WINDOW + 1).astype(int)):
        first = max(start - WINDOW // 3, 0)
        window = slice(first, stop + WINDOW // 3)
        if np.abs(values[window] * weight[window]).max() > tol:
            empty = np.zeros(len(k[window]), dtype=bool)
            local = _aaa(k[window], values[window], weight[window], tol, empty)[0]
            support[start:stop] = local[start - first : stop - first]
        if support.sum() > MOST_POLES:
            break
    return support


def fit(samples: Samples, tol: float, guess: Rational | None = None) -> Rational:
    """A fit whose weighted error is below tol/|k| for large k and `tol` elsewhere, if one is found.

    The poles of `guess` are kept if they will do.
    """
    k = samples.k
    growth = (k - SHIFT) / abs(SHIFT)
    # An error that is confined to a very narrow feature hardly moves an integral.
    care = samples.weight * np.minimum(np.minimum(1, 1e3 * samples.spacing), tol / samples.noise)
    weight = care * np.abs(growth)
    if np.abs(samples.values * weight).max() < tol:
        none = Chain(k[:0] + 0j, k[:0] + 0j)
        return Rational((none, none), none.poles)

    def with_misfit(result: Rational) -> Rational:
        gap = np.abs(result(k) - samples.values) - 5 * tol / weight
        return replace(result, misfit=float(np.sum(gap.clip(0) * samples.weight * samples.spacing)))

    if guess is not None and len(guess.poles):
        attempt, error = _least_squares(samples, weight, guess.poles)
        if error.max() < 5 * tol:
            return attempt
        if len(guess.poles) > MOST_POLES / 2:  # other poles would take seconds, or be refused
            return with_misfit(attempt)

    best = np.inf
    used, bounded = samples.lean.copy(), samples.values * growth
    support = np.zeros(len(k), dtype=bool)
    support[used] = _first_support(k[used], bounded[used], care[used], tol)
    if support.sum() > MOST_POLES:
        raise AccuracyError(
            f"the reflection coefficient oscillates too often for a rational fit of {MOST_POLES}"
            " poles, which the lenses of steepest descent need. The data has too many waves: it"
            " is strongly chirped, or long or far from the wall for its bandwidth. Raise tol."
        )
    for goal in (tol, tol / 3, tol / 10):
        for _ in range(4):  # until the samples that were left out agree too
            support[used], weights = _aaa(k[used], bounded[used], care[used], goal, support[used])
            cauchy = 1 / (k[~used, None] - k[support])
            guessed = cauchy @ (weights * bounded[support]) / (cauchy @ weights)
            missed = np.abs(guessed - bounded[~used]) * care[~used] > max(3 * goal, NOISE)
            used[~used] = missed
            if not missed.any():
                break
        quick = len(weights) > 80 and goal == tol
        poles = (_poles_by_matrix if quick else _poles_by_pencil)(k[support], weights)
        # A pole that falls between two samples is an artefact.
        nearest = np.abs(poles[:, None] - k).argmin(axis=1)
        poles = poles[np.abs(samples.mirror(poles) - poles) > 0.2 * samples.spacing[nearest]]
        attempt, error = _least_squares(samples, weight, np.append(poles, SHIFT))
        if error.max() < best:
            best, result = error.max(), attempt
        if best < 3 * tol or len(poles) > (200 if best < 30 * NOISE else 0.95 * MOST_POLES):
            break
        used |= error > error.max() / 30

    # So is a pole that is felt nowhere; near an axis it would only force small panels.
    reach = np.abs(result.poles[:, None] - k)
    felt = np.abs(result.residues[0]) * (weight / reach).max(axis=1) > tol
    if felt.any() and not felt.all():
        attempt, error = _least_squares(samples, weight, result.poles[felt])
        if error.max() < max(3 * tol, 2 * best):
            result = attempt
    return result if best < 5 * tol else with_misfit(result)
