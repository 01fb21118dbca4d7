"""Jost solutions of the two halves of the Lax pair, by Radau collocation on panels.

Each solution is (0, 1) at the far end and is carried to the corner by one transfer matrix a
panel. Radau collocation is stiffly accurate, so the error is uniform in k, and relative in the
1/k tail of the first component.

A transfer matrix is then a rational function of k, whose denominator is the determinant of the
collocation system. As many solves as its degree give it for every k, in barycentric form.
"""

from abc import ABC, abstractmethod
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from nutm_core.arrays import Array, Function
from nutm_core.errors import AccuracyError
from nutm_core.rhp.panels import Panels, refine, tail

ORDER = 16  # nodes on each panel
MOST_PANELS = 1500  # data that needs more has a kink, or is noise
SMOOTH = 1e-12  # Legendre tail, relative to the data's size, of a resolved panel
RESOLVED = 6  # over a panel's length: the largest wavenumber in q₀ that its nodes can hold
WORK = 8000  # transfer matrices in one block of k values: it stays in cache
FEWEST_K = 256  # in a block, lest Python's overhead take most of the time
PANEL_BLOCK = 16  # panels whose collocation systems are held at once
PROBE_PANELS = 200  # on which the size of the data is read, so that no narrow peak is missed
AT_REST = np.array([[0], [1]])  # the solution where there is no data
OFF_CENTRE = 0.6  # of a step in phase: no two samples are then mirror images, and none is at 0


@cache
def radau(order: int) -> tuple[Array, Array]:
    """The Radau IIA nodes in (0, 1], and the matrix of integration from 0."""
    polynomial = legendre.Legendre([0] * (order - 1) + [-1, 1])
    roots = polynomial.roots().real
    roots -= polynomial(roots) / polynomial.deriv()(roots)
    roots[-1] = 1
    integrals: Array = legendre.legval(roots, legendre.legint(np.eye(order), lbnd=-1))
    vandermonde: Array = legendre.legvander(roots, order - 1)
    return (roots + 1) / 2, np.linalg.solve(vandermonde.T, integrals).T / 2


@cache
def _support(order: int) -> Array:
    """The turns, rate times width, at which to sample a panel. Without data, the phase of the
    determinant moves by π from one to the next, which makes the interpolation orthogonal."""
    turns = np.sinh(np.linspace(-9, 9, 2001))
    phase = np.angle(1 + 1j * np.outer(turns, np.linalg.eigvals(radau(order)[1]))).sum(axis=1)
    return np.interp((np.arange(order) - order / 2 + OFF_CENTRE) * np.pi, phase, turns)


def resolving_panels(
    data: list[Function], edges: Array, rate: Function, smooth: float = SMOOTH
) -> tuple[Panels, bool]:
    """Sorted panels between `edges` for `data` and its turning `rate`, and whether they suffice."""

    def sample(panels: Panels) -> Array:
        return np.stack([panels.sample(f) for f in data], axis=1)

    whole = Panels.along(np.linspace(edges[0], edges[-1], PROBE_PANELS), ORDER)
    scale = max(1.0, np.abs(sample(whole)).max())

    def unresolved(panels: Panels, values: Array) -> Array:
        coarse = tail(values).max(axis=1) * np.minimum(panels.length, 1) > smooth * scale
        return coarse | (rate(np.abs(values).max(axis=2)) * panels.length > 2)

    fewest = 3 if len(edges) == 2 else 2
    starts = [np.linspace(a, b, max(fewest, int((b - a) / 4) + 2))[:-1] for a, b in pairwise(edges)]
    start = Panels.along(np.concatenate([*starts, edges[-1:]]), ORDER)
    panels, _, bad = refine(start, sample, unresolved, MOST_PANELS)
    return panels[np.argsort(panels.start)], not bad.any()


def mesh(
    data: list[Function], length: float, rate: Function, name: str, smooth: float = SMOOTH
) -> Array:
    """Break points on [0, length] that resolve `data`, and the turning `rate` of their values."""
    panels, resolved = resolving_panels(data, np.array([0, length]), rate, smooth)
    # A wave made at some place still has to be resolved all the way from there to the corner.
    # If the data is resolved to rounding, superconvergence allows panels twice as long for that.
    shortest_beyond = np.minimum.accumulate(panels.length[::-1])[::-1]
    allowed = (2.01 if smooth <= SMOOTH else 1.01) * shortest_beyond
    pieces = np.ceil(panels.length / allowed)
    if not resolved or pieces.sum() > MOST_PANELS:
        where = panels.middle[np.argmin(panels.length)]
        raise AccuracyError(
            f"{name} is not smooth, or varies too fast, near {where:.4g}, so its spectral functions"
            " never stop oscillating. Smooth the kink or the jump, for example with tanh."
        )
    parts = zip(panels.start, panels.end, pieces.astype(int), strict=True)
    return np.concatenate([np.linspace(a, b, n, endpoint=False) for a, b, n in parts] + [[length]])


class Jost(ABC):
    """The solution that is (0, 1) at `breaks[-1]`. Its first component turns like e^(−i·rate·s)."""

    def __init__(self, breaks: Array, order: int) -> None:
        self.breaks, self.order = breaks, order
        fractions, integral = radau(order)
        width = np.diff(breaks)[:, None]
        self._nodes = breaks[1:, None] - width * fractions
        self._nodes[:, -1] = breaks[:-1]
        self._integral = integral * width[:, :, None]

    def _sample(self, data: Function) -> Array:
        return np.reshape(data(self._nodes.ravel()), self._nodes.shape)

    @abstractmethod
    def rate(self, k: Array) -> Array: ...

    @abstractmethod
    def _wavenumbers(self, rates: Array) -> Array:
        """Every k that has one of these rates."""

    @abstractmethod
    def _collocate(self, p: Array, k: Array, one: Array) -> tuple[Array, Array]:
        """The transfer matrices of panels p at k/one, less diag(0, 1), and the determinants.

        Both have an axis for p, then one for k. A system is homogeneous in k and `one`, so that
        one = 0 gives its leading coefficient.
        """

    def _solved(self, panels: Array, k: Array, one: Array) -> tuple[Array, Array]:
        blocks = np.array_split(panels, 1 + len(panels) // PANEL_BLOCK)
        matrices, determinants = zip(*(self._collocate(p, k, one) for p in blocks), strict=True)
        return np.concatenate(matrices), np.concatenate(determinants)

    @cached_property
    def _tables(self) -> list[tuple[Array, Array, Array]]:
        """For panels of about one width: which, their samples' k, and the barycentric terms."""
        widths, group = np.unique(np.log(np.diff(self.breaks)).round(2), return_inverse=True)
        tables = []
        for number, width in enumerate(np.exp(widths)):
            k = self._wavenumbers(_support(self.order) / width) + 0j
            unit = np.abs(k).mean()
            gaps = (k[:, None] - k) / unit + np.eye(len(k))
            weights = np.append(unit / gaps.prod(axis=1), 1)
            members, one = np.flatnonzero(group == number), np.append(np.ones(len(k)), 0)
            matrices, determinants = self._solved(members, np.append(k, unit), one)
            weights = weights * determinants / determinants[:, -1:]
            table = np.ones((len(members), 5, len(k) + 1), dtype=complex)
            table[:, :4] = matrices.reshape(len(members), -1, 4).swapaxes(1, 2)
            tables.append((members, k, (table * weights[:, None]).reshape(-1, len(k) + 1)))
        return tables

    def _transfer(self, k: Array) -> Array:
        """Shape (panels, 2, 2, len(k)): the map from a panel's far end to its near end."""
        transfer = np.empty((len(self._nodes), 4, len(k)), dtype=complex)
        for members, support, table in self._tables:
            cauchy = np.ones((len(support) + 1, len(k)), dtype=complex)
            np.reciprocal(k - support[:, None] + (1e-100 + 1e-100j), out=cauchy[:-1])
            sums = (table @ cauchy).reshape(len(members), 5, len(k))
            transfer[members] = sums[:, :4] * np.reciprocal(sums[:, 4:])
        transfer[:, 3] += 1
        return transfer.reshape(len(transfer), 2, 2, len(k))

    def _states(self, transfer: Array, last: Array = AT_REST) -> Array:
        states = np.empty((len(transfer) + 1, 2, transfer.shape[-1]), dtype=complex)
        states[-1] = last
        for p in range(len(transfer) - 1, -1, -1):
            states[p] = transfer[p, :, 0] * states[p + 1, 0] + transfer[p, :, 1] * states[p + 1, 1]
        return states

    def back(self, k: Array, last: Array) -> Array:
        """At `breaks[0]` and a vector k, the solution that is `last` at the far end."""
        step = max(FEWEST_K, WORK // len(self._nodes))
        out = np.empty((2, len(k)), dtype=complex)
        for block in (slice(i, i + step) for i in range(0, len(k), step)):
            out[:, block] = self._states(self._transfer(k[block]), last[:, block])[0]
        return out

    def __call__(self, k: Array) -> Array:
        """The two components at the corner, with shape (2,) + k.shape."""
        return self.back(k.ravel(), np.broadcast_to(AT_REST, (2, k.size))).reshape((2, *k.shape))

    def once(self, k: Array) -> Array:
        """The same for a vector k, where no other call will follow: a few k need no tables."""
        if len(k) > 2 * self.order:
            return self(k)
        matrices, _ = self._solved(np.arange(len(self._nodes)), k, np.ones(len(k)))
        return self._states(np.moveaxis(matrices + np.diag([0, 1]), 1, -1))[0]

    def outward(self, k: Array, start: Array) -> Array:
        """At every break point s, the solution that is `start` at the corner.

        It is divided by e^(−i·rate·s), its growth, and so stays bounded.
        """
        states = np.empty((len(self.breaks), 2, len(k)), dtype=complex)
        states[0] = start
        for p, ((t11, t12), (t21, t22)) in enumerate(self._transfer(k)):
            first, second = states[p]
            states[p + 1] = t22 * first - t12 * second, t11 * second - t21 * first
        return states

    def inward(self, k: Array) -> Array:
        """This solution, at every break point."""
        return self._states(self._transfer(k))


def _eliminated(system: Array, source: Array, last: Array, one: Array) -> tuple[Array, Array]:
    """Solve for the first component, from (1, 0) and from (0, 1); `last` gives the second."""
    y = np.linalg.solve(system, np.stack(np.broadcast_arrays(one[:, None], source), axis=-1))
    return np.concatenate([y[..., -1:, :], last[..., None, :] @ y], axis=-2), np.linalg.det(system)


class SpaceJost(Jost):
    """φ₁' + 2ikφ₁ = q₀φ₂, φ₂' = −λ conj(q₀) φ₁, and (b, a) = φ(0)."""

    def __init__(self, q0: Function, lam: int, breaks: Array, order: int = ORDER) -> None:
        super().__init__(breaks, order)
        self.lam, self._q = lam, self._sample(q0)

    def like(self, q0: Function, order: int) -> "SpaceJost":
        """The solution for other data on the same panels."""
        return SpaceJost(q0, self.lam, self.breaks, order)

    def rate(self, k: Array) -> Array:
        return 2 * k

    def _wavenumbers(self, rates: Array) -> Array:
        return rates / 2

    def _collocate(self, p: Array, k: Array, one: Array) -> tuple[Array, Array]:
        integral, q = self._integral[p, None], self._q[p, None]
        coupling = self.lam * integral * q.conj()[..., None, :]
        fixed = np.eye(self.order) + integral @ (q[..., None] * coupling)
        system = one[:, None, None] * fixed - 2j * k[:, None, None] * integral
        source = -one[:, None] * (integral @ q[..., None])[..., 0]
        return _eliminated(system, source, coupling[:, :, -1], one)


class TimeJost(Jost):
    """The t-part at x = 0, with `data` = [g₀, g₁] and (B, A) = Φ(0):

    Φ₁' = (−4ik² + iλ|g₀|²)Φ₁ + (2k g₀ + i g₁)Φ₂,
    Φ₂' = −λ(2k conj g₀ − i conj g₁)Φ₁ − iλ|g₀|²Φ₂.
    """

    def __init__(self, data: list[Function], lam: int, breaks: Array, order: int = ORDER) -> None:
        super().__init__(breaks, order)
        value, slope = (self._sample(g) for g in data)
        self.lam = lam
        # This phase takes ±iλ|g₀|² off the diagonal.
        gauge = np.exp(-1j * lam * (self._integral @ np.abs(value[:, :, None]) ** 2)[:, :, 0])
        self._gauge = gauge[:, -1]
        self._linear, self._constant = 2 * value / gauge**2, 1j * slope / gauge**2

    def rate(self, k: Array) -> Array:
        return 4 * k * k

    def _wavenumbers(self, rates: Array) -> Array:
        return np.outer([0.5, -0.5], np.sqrt(rates + 0j)).ravel()

    def _collocate(self, p: Array, k: Array, one: Array) -> tuple[Array, Array]:
        integral, k, one = self._integral[p, None], k[:, None], one[:, None]
        linear, constant = self._linear[p, None], self._constant[p, None]
        up = k * linear + one * constant
        coupling = self.lam * integral * (k * linear.conj() + one * constant.conj())[:, :, None]
        system = integral @ (up[..., None] * coupling) - 1j * self.rate(k)[..., None] * integral
        system += one[..., None] * np.eye(self.order)
        source = -(integral @ up[..., None])[..., 0]
        matrices, determinants = _eliminated(system, source, coupling[:, :, -1], one[:, 0])
        matrices[:, :, 0] *= one  # at k = ∞ only the last entry is left
        gauge = self._gauge[p, None, None]
        matrices[:, :, 0] *= gauge
        matrices[:, :, 1] /= gauge
        matrices[:, :, 1, 1] += 1 / gauge[..., 0] - 1
        return matrices, determinants
