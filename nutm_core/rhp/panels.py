"""Straight panels with Gauss–Legendre nodes, and their adaptive bisection."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from nutm_core.arrays import Array, Function
from nutm_core.pacing import checkpoint

# Nodes of a panel shorter than this, relative to its distance from 0 or outright, would no longer
# be distinct floating-point numbers.
SHORTEST_RELATIVE, SHORTEST = 1e-12, 1e-15


class Rule:
    """Gauss–Legendre quadrature and interpolation on [−1, 1].

    `gaps[i, j]` is node j less node i, and 1 on the diagonal. `barycentric` are the weights of the
    barycentric formula. Values at the nodes, times `to_legendre`, are Legendre coefficients.
    """

    def __init__(self, order: int) -> None:
        self.nodes, self.weights = legendre.leggauss(order)
        self.gaps = self.nodes[None, :] - self.nodes[:, None] + np.eye(order)
        self.barycentric = -1 / np.prod(-self.gaps, axis=1)
        vandermonde = legendre.legvander(self.nodes, order - 1)
        self.to_legendre = vandermonde * self.weights[:, None] * (np.arange(order) + 0.5)


@cache
def rule(order: int) -> Rule:
    return Rule(order)


@dataclass(frozen=True)
class Panels:
    """Oriented segments of `order` nodes each; `owner` numbers the piece that each came from."""

    start: Array
    end: Array
    owner: Array
    order: int

    @classmethod
    def along(cls, vertices: ArrayLike, order: int, owner: int = 0) -> "Panels":
        """One panel for each edge of a polyline."""
        v = np.asarray(vertices)
        return cls(v[:-1], v[1:], np.full(max(len(v) - 1, 0), owner), order)

    @classmethod
    def join(cls, parts: Sequence["Panels"]) -> "Panels":
        return cls(
            np.concatenate([p.start for p in parts]),
            np.concatenate([p.end for p in parts]),
            np.concatenate([p.owner for p in parts]),
            parts[0].order,
        )

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, index: Array | slice) -> "Panels":
        return Panels(self.start[index], self.end[index], self.owner[index], self.order)

    @cached_property
    def half(self) -> Array:
        """The vector from the middle to the end."""
        return (self.end - self.start) / 2

    @cached_property
    def middle(self) -> Array:
        return (self.end + self.start) / 2

    @cached_property
    def length(self) -> Array:
        return np.abs(self.end - self.start)

    @cached_property
    def nodes(self) -> Array:
        """Shape (panels, order), like `weights` and like values on the panels."""
        return self.middle[:, None] + self.half[:, None] * rule(self.order).nodes

    @cached_property
    def weights(self) -> Array:
        return self.half[:, None] * rule(self.order).weights

    def sample(self, function: Function) -> Array:
        return np.reshape(function(self.nodes.ravel()), self.nodes.shape)

    def with_order(self, order: int) -> "Panels":
        return Panels(self.start, self.end, self.owner, order)

    def halves(self) -> "Panels":
        return Panels(
            np.concatenate([self.start, self.middle]),
            np.concatenate([self.middle, self.end]),
            np.concatenate([self.owner, self.owner]),
            self.order,
        )

    def split(self, which: Array) -> "Panels":
        """With the panels of the mask `which` bisected. The order of the panels is not kept."""
        return Panels.join([self[~which], self[which].halves()])


def tail(values: Array, back: int = 0) -> Array:
    """The size of the last two Legendre coefficients along the last axis: the chopping rule.

    It estimates the error of the interpolant. Two, because a symmetric function lacks every other.
    With `back`, the two that many degrees earlier.
    """
    order = values.shape[-1]
    return np.abs(values @ rule(order).to_legendre[:, order - back - 2 : order - back]).max(axis=-1)


def interpolate(panels: Panels, values: Array, points: Array) -> Array:
    """The interpolant on sorted real panels, and 0 off them."""
    if not len(panels):
        return np.zeros(points.shape, dtype=values.dtype)
    p = np.minimum(np.searchsorted(panels.end, points), len(panels) - 1)
    local = (points - panels.middle[p]) / panels.half[p]
    gauss = rule(panels.order)
    gaps = local[..., None] - gauss.nodes
    terms = gauss.barycentric / np.where(gaps == 0, 1e-200, gaps)
    inside = np.abs(local) < 1 + 1e-9
    total = terms.sum(axis=-1)
    return (terms * values[p]).sum(axis=-1) * inside / np.where(inside, total, 1)


def derivative(panels: Panels, values: Array) -> tuple[Array, complex]:
    """The interpolant's derivative at the nodes, and at the start of the first panel."""
    gauss = rule(panels.order)
    series = legendre.legder(values @ gauss.to_legendre, axis=1) / panels.half[:, None]
    return legendre.legval(gauss.nodes, series.T), legendre.legval(-1, series[0])


def refine(
    panels: Panels,
    sample: Callable[[Panels], Array],
    unresolved: Callable[[Panels, Array], Array],
    most: int,
) -> tuple[Panels, Array, Array]:
    """Bisect until `unresolved(panels, sample(panels))` is false, or there would be over `most`.

    `sample` returns an array whose first axis runs over the panels. The result is the panels,
    their samples, and which of them remain unresolved.
    """
    done: list[tuple[Panels, Array, Array]] = []
    count = len(panels)
    while True:
        checkpoint()
        values = sample(panels)
        bad = unresolved(panels, values)
        split = bad & (panels.length > SHORTEST_RELATIVE * np.abs(panels.middle) + SHORTEST)
        count += int(split.sum())
        if count > most or not split.any():
            done.append((panels, values, bad))
            break
        done.append((panels[~split], values[~split], bad[~split]))
        panels = panels[split].halves()
    if len(done) == 1:
        return done[0]
    parts, samples, flags = zip(*done, strict=True)
    return Panels.join(parts), np.concatenate(samples), np.concatenate(flags)
