"""Jost solutions of the two halves of the Lax pair, by Radau collocation on panels.

Each solution is (0, 1) at the far end and is carried to the corner by one transfer matrix a
panel. Radau collocation is stiffly accurate, so the error is uniform in k, and relative in the
1/k tail of the first component.
"""

from abc import ABC, abstractmethod
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import qz

from nutm_core.arrays import Array, Function
from nutm_core.errors import AccuracyError
from nutm_core.rhp.panels import Panels, refine, tail

ORDER = 16
MOST_PANELS = 1500
SMOOTH = 1e-12  # Legendre tail, relative to the data's size, of a resolved panel
WORK = 100_000  # complex numbers in one block of k values: it stays in cache


@cache
def _radau(order: int) -> tuple[Array, Array]:
    """The Radau IIA nodes in (0, 1], and the matrix of integration from 0."""
    polynomial = legendre.Legendre([0] * (order - 1) + [-1, 1])
    roots = polynomial.roots().real
    roots -= polynomial(roots) / polynomial.deriv()(roots)
    roots[-1] = 1
    integrals = legendre.legval(roots, legendre.legint(np.eye(order), lbnd=-1))
    return (roots + 1) / 2, np.linalg.solve(legendre.legvander(roots, order - 1).T, integrals).T / 2


def mesh(
    data: list[Function], length: float, rate: Function, name: str, smooth: float = SMOOTH
) -> Array:
    """Break points on [0, length] that resolve `data`, and the turning `rate` of their values."""

    def sample(panels: Panels) -> Array:
        return np.stack([panels.sample(f) for f in data], axis=1)

    scale = max(1.0, np.abs(sample(Panels.along(np.linspace(0, length, 200), ORDER))).max())

    def unresolved(panels: Panels, values: Array) -> Array:
        rough = tail(values).max(axis=1) * np.minimum(panels.length, 1) > smooth * scale
        return rough | (rate(np.abs(values).max(axis=2)) * panels.length > 2)

    start = Panels.along(np.linspace(0, length, max(3, int(length / 4) + 2)), ORDER)
    panels, _, bad = refine(start, sample, unresolved, MOST_PANELS)
    # A wave made at some place still has to be resolved all the way from there to the corner.
    # If the data is resolved to rounding, superconvergence allows panels twice as long for that.
    panels = panels[np.argsort(panels.start)]
    allowed = (2.01 if smooth <= SMOOTH else 1.01) * np.minimum.accumulate(panels.length[::-1])[
        ::-1
    ]
    pieces = np.ceil(panels.length / allowed)
    if bad.any() or pieces.sum() > MOST_PANELS:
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
        fractions, integral = _radau(order)
        width = np.diff(breaks)[:, None]
        self._nodes = breaks[1:, None] - width * fractions
        self._nodes[:, -1] = breaks[:-1]
        self._integral = integral * width[:, :, None]

    def _sample(self, data: Function) -> Array:
        return np.reshape(data(self._nodes.ravel()), self._nodes.shape)

    @abstractmethod
    def rate(self, k: Array) -> Array: ...

    @abstractmethod
    def _transfer(self, k: Array) -> Array:
        """Shape (panels, 2, 2, len(k)): the map from a panel's far end to its near end."""

    def _states(self, transfer: Array) -> Array:
        states = np.zeros((len(transfer) + 1, 2, transfer.shape[-1]), dtype=complex)
        states[-1, 1] = 1
        for p in range(len(transfer) - 1, -1, -1):
            states[p] = transfer[p, :, 0] * states[p + 1, 0] + transfer[p, :, 1] * states[p + 1, 1]
        return states

    def __call__(self, k: Array) -> Array:
        """The two components at the corner, with shape (2,) + k.shape."""
        flat = k.ravel()
        step = max(32, WORK // self._nodes.size)
        out = np.empty((2, len(flat)), dtype=complex)
        for i in range(0, len(flat), step):
            out[:, i : i + step] = self._states(self._transfer(flat[i : i + step]))[0]
        return out.reshape((2, *k.shape))

    def meet(self, k: Array, other: Array) -> tuple[Array, Array]:
        """This solution, and the one that is `other` at the corner, at every break point s.

        The second is divided by e^(−i·rate·s), its growth, and so stays bounded.
        """
        transfer = self._transfer(k)
        outward = np.empty((len(transfer) + 1, 2, len(k)), dtype=complex)
        outward[0] = other
        for p, ((t11, t12), (t21, t22)) in enumerate(transfer):
            first, second = outward[p]
            outward[p + 1] = t22 * first - t12 * second, t11 * second - t21 * first
        return self._states(transfer), outward


class SpaceJost(Jost):
    """φ₁' + 2ikφ₁ = q₀φ₂, φ₂' = −λ conj(q₀) φ₁, and (b, a) = φ(0).

    Once φ₂ is eliminated, a panel's matrix is linear in k. One QZ decomposition a panel then
    leaves a triangular solve for each k.
    """

    def __init__(self, q0: Function, lam: int, breaks: Array, order: int = ORDER) -> None:
        super().__init__(breaks, order)
        q = self._sample(q0)
        coupling = lam * self._integral * q.conj()[:, None, :]
        pencils = zip(
            np.eye(order) + self._integral @ (q[:, :, None] * coupling), self._integral, strict=True
        )
        factors = [qz(*pencil, output="complex", check_finite=False) for pencil in pencils]
        first, second, left, right = (np.array(f) for f in zip(*factors, strict=True))
        self._rows = np.stack([first, second], axis=2)
        sources = np.stack([np.ones_like(q), -(self._integral @ q[:, :, None])[:, :, 0]], axis=2)
        self._input = left.conj().swapaxes(1, 2) @ sources
        self._output = np.stack([right[:, -1], (coupling[:, -1:] @ right)[:, 0]], axis=1)

    def rate(self, k: Array) -> Array:
        return 2 * k

    def _transfer(self, k: Array) -> Array:
        count, shift = len(self._rows), 2j * k
        y = np.empty((count, self.order, 2, len(k)), dtype=complex)
        rows = y.reshape(count, self.order, -1)
        pivots = np.diagonal(self._rows, axis1=1, axis2=3)[..., None]
        pivots = 1 / (pivots[:, 0] - shift * pivots[:, 1])
        for i in range(self.order - 1, -1, -1):
            known = (self._rows[:, i, :, i + 1 :] @ rows[:, i + 1 :]).reshape(count, 2, 2, -1)
            rest = shift * known[:, 1] - known[:, 0] + self._input[:, i, :, None]
            np.multiply(rest, pivots[:, i, None], out=y[:, i])
        transfer = (self._output @ rows).reshape(count, 2, 2, -1)
        transfer[:, 1, 1] += 1
        return transfer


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

    def _transfer(self, k: Array) -> Array:
        transfer = np.empty((len(self._nodes), 2, 2, len(k)), dtype=complex)
        step = max(1, WORK // (self.order**2 * len(k)))
        column = k[:, None, None]
        for i in range(0, len(transfer), step):
            p = slice(i, i + step)
            up = column * self._linear[p] + self._constant[p]
            down = self.lam * (column * self._linear[p].conj() + self._constant[p].conj())
            coupling = self._integral[p] * down[:, :, None, :]
            system = self._integral[p] @ (up[..., None] * coupling) + np.eye(self.order)
            system -= 1j * self.rate(column)[..., None] * self._integral[p]
            source = -(self._integral[p] @ up[..., None])
            rhs = np.concatenate([np.ones_like(source), source], axis=-1)
            y = np.linalg.solve(system, rhs)
            second = (coupling[:, :, -1:] @ y)[:, :, 0] + [0, 1]
            gauge = self._gauge[p, None]
            transfer[p] = np.moveaxis(np.stack([y[:, :, -1] * gauge, second / gauge], 2), 0, -1)
        return transfer
