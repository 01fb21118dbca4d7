"""Rational functions that continue spectral data off the axes and carry its 1/k tail.

They are kept in the Malmquist–Takenaka basis

    φ_j(k) = 1/(k − p_j) · Π_{l<j} (k − mirror p_l)/(k − p_l),

which is orthogonal on the line in which the poles are mirrored. Unlike the barycentric form it can
be evaluated far from the samples, and unlike partial fractions it survives multiple poles and data
that oscillates. `fitting` finds the poles and the coefficients.

See Bultheel, González-Vera, Hendriksen and Njåstad, *Orthogonal Rational Functions* (Cambridge,
1999).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from nutm_core.arrays import Array

OFF_AXES = 2 - 2j  # a point that is clear of every sampled axis, and of every lens


class Sums(NamedTuple):
    """`values` that are sums, and for each the sum of its terms' moduli.

    The rounding error of a value is about 1e-16 of its `terms`, however much they cancel.
    """

    values: Array
    terms: Array


def _basis(k: Array, poles: Array, mirrors: Array) -> Array:
    """The φ_j, a row for each k. `poles` and `mirrors` have a row for each chain."""
    column = k[:, None, None]
    inverse = np.reciprocal(column - poles)
    inverse[..., 1:] *= ((column - mirrors[:, :-1]) * inverse[..., :-1]).cumprod(axis=-1)
    return inverse.reshape(len(k), poles.size)


@dataclass(frozen=True)
class Chain:
    """The basis of the `poles` on one side of the samples, with their `mirrors` on the other."""

    poles: Array
    mirrors: Array

    def basis(self, k: Array) -> Array:
        """The φ_j, a row for each k."""
        return _basis(k, self.poles[None], self.mirrors[None])

    def residues(self) -> Array:
        """Entry (j, m) is the residue of φ_m at p_j."""
        inverse = 1 / (self.poles[:, None] - self.poles + np.eye(len(self.poles)))
        ratios = ((self.poles[:, None] - self.mirrors) * inverse)[:, :-1]
        inverse[:, 1:] *= np.cumprod(ratios, axis=1)
        return np.triu(inverse)


@dataclass(frozen=True)
class Rational:
    """A rational function that vanishes at infinity, with a chain for each side of its samples.

    `coefficients` are those of the first chain, then those of the second. `misfit` is
    ∫|fit − data| past the goal, and 0 for a fit that has met it.
    """

    chains: tuple[Chain, Chain]
    coefficients: Array
    misfit: float = 0.0

    @cached_property
    def poles(self) -> Array:
        return np.concatenate([chain.poles for chain in self.chains])

    @cached_property
    def _padded(self) -> tuple[Array, Array, Array]:
        """Poles, mirrors and coefficients, so that both chains are evaluated in one pass.

        The shorter chain is padded with terms whose coefficient is 0.
        """
        shape = 2, max(len(chain.poles) for chain in self.chains)
        poles, mirrors = np.full(shape, OFF_AXES), np.full(shape, OFF_AXES)
        coefficients = np.zeros(shape, dtype=complex)
        parts = np.split(self.coefficients, [len(self.chains[0].poles)])
        for row, (chain, part) in enumerate(zip(self.chains, parts, strict=True)):
            own = row, slice(len(part))
            poles[own], mirrors[own], coefficients[own] = chain.poles, chain.mirrors, part
        return poles, mirrors, coefficients.ravel()

    def __call__(self, k: Array) -> Array:
        poles, mirrors, coefficients = self._padded
        return _basis(k, poles, mirrors) @ coefficients

    def with_terms(self, k: Array) -> Sums:
        """The values, with the scale of their rounding errors."""
        poles, mirrors, coefficients = self._padded
        basis = _basis(k, poles, mirrors)
        return Sums(basis @ coefficients, np.abs(basis) @ np.abs(coefficients))

    @cached_property
    def residues(self) -> Sums:
        """At `poles`."""
        terms = linalg.block_diag(*(c.residues() for c in self.chains)) * self.coefficients
        return Sums(terms.sum(axis=1), np.abs(terms).sum(axis=1))
