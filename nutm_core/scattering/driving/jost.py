"""B and A of a driven wall, for all time, from a march that ends with the drive.

Once f has died out, at t = T, the wall is linearizable. With φ(t, k) = (b, a) of q(·, t) and
σ = diag(v*, u*), the solution of the t-part that is bounded in the third quadrant is then
σφ(T, −k). It is carried back to t = 0, which is the stable direction.

The global relation says that carrying φ(T, −k) back at −k gives φ(0, −k). At large k, what it
misses by comes from the first instants of the computed boundary value, which enter (B, A) in the
same way. So the miss is taken off there, and an abrupt start leaves hardly any error. Near the
poles it is not: only the exact solution of one equation, however slightly wrong its coefficients,
gives close poles and their constants errors that cancel.
"""

import numpy as np

from nutm_core.arrays import Array
from nutm_core.problem import Wall
from nutm_core.scattering.driving.drive import too_sharp
from nutm_core.scattering.driving.march import Marched
from nutm_core.scattering.jost import FEWEST_K, WORK, SpaceJost, TimeJost

ONSET = 8.0  # of the correction in |k|, for each unit of 1 + |g₀|: well past every pole
MOST_PANELS = 600  # each holds some waves of Γ, and a fit could not follow more
NEAR = 4.0  # where 4|k|²T is smaller, the t-part can be integrated forwards with no loss


def resolving_breaks(marched: Marched) -> Array:
    """The march's, halved until a wave made in any step is resolved all the way back to t = 0."""
    widths = np.diff(marched.breaks)
    pieces = np.round(widths / np.minimum.accumulate(widths[::-1])[::-1]).astype(int)
    if pieces.sum() > MOST_PANELS:
        raise too_sharp(marched.breaks[np.argmax(marched.breaks[:-1] / widths)])
    parts = zip(marched.breaks[:-1], marched.breaks[1:], pieces, strict=True)
    inner = [np.linspace(start, end, n, endpoint=False) for start, end, n in parts]
    return np.concatenate([*inner, marched.breaks[-1:]])


class DrivenJost(TimeJost):
    """(B, A) in the closed third quadrant. `initial` gives (b, a) of q₀."""

    def __init__(
        self, marched: Marched, wall: Wall, lam: int, initial: SpaceJost, order: int
    ) -> None:
        super().__init__([marched.g0, marched.g1], lam, resolving_breaks(marched), order)
        self.marched, self.wall, self.initial = marched, wall, initial
        self._onset = ONSET * (1 + np.abs(marched.g0(marched.breaks)).max())

    def _mirror(self, k: Array) -> Array:
        """The diagonal of σ."""
        return np.conj(self.wall.uv(k.conj())[::-1])

    def left_behind(self, k: Array) -> Array:
        """φ(T, k) in the closed first quadrant, and near it."""
        turns = 4j * k * k * self.breaks[-1]
        near = np.abs(turns) < NEAR
        values = np.empty((2, len(k)), dtype=complex)
        values[:, ~near] = self.marched.path.above(self.marched.last, k[~near])
        if near.any():
            carried = super().meet(k[near], self.initial(k[near]))[1][-1]
            values[:, near] = carried * np.exp(-turns[near])
        return values

    def _back(self, k: Array, last: Array) -> Array:
        """The solution that is `last` at t = T, at every break point."""
        transfer = self._transfer(k)
        states = np.empty((len(transfer) + 1, *last.shape), dtype=complex)
        states[-1] = last
        for p in range(len(transfer) - 1, -1, -1):
            states[p] = transfer[p, :, 0] * states[p + 1, 0] + transfer[p, :, 1] * states[p + 1, 1]
        return states

    def __call__(self, k: Array) -> Array:
        flat = k.ravel()
        mirror, last = self._mirror(flat), self.left_behind(-flat)
        values = self._at_start(flat, mirror * last)
        share = flat**2 / (flat**2 + 1j * self._onset**2)
        share = share**4 * (5 - 4 * share)  # from 0 to 1, and analytic in the third quadrant
        miss = self._at_start(-flat, last) - self.initial(-flat)
        return (values - share * mirror * miss).reshape((2, *k.shape))

    def _at_start(self, k: Array, last: Array) -> Array:
        blocks = np.array_split(
            np.arange(len(k)), 1 + len(k) // max(FEWEST_K, WORK // len(self.breaks))
        )
        return np.hstack([self._back(k[block], last[:, block])[0] for block in blocks])

    def meet(self, k: Array, other: Array) -> tuple[Array, Array]:
        own = self._back(k, self._mirror(k) * self.left_behind(-k))
        return own, super().meet(k, other)[1]
