"""The contract of a method: what it would cost for some points, and their values.

Everything here is in standard units, and x and t are vectors of one length.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from nutm_core.arrays import Array
from nutm_core.misses import Reason

AUTO = "auto"  # the name under which the planner chooses
STEPPING = "stepping"  # the one method that solves no Riemann–Hilbert problem

SAFETY = 3.0  # on the difference from a witness: two errors of the same size may partly cancel
NOTABLE = 30  # a part of an estimate within this factor of the whole is named as its reason


@dataclass(frozen=True)
class Values:
    """q, q_x and the estimated error in q.

    `reason` is what would be to blame for a miss, and `method` names what gave the values. Each is
    one word for all points, or an array with a word for each.
    """

    q: Array
    qx: Array
    error: Array
    reason: Reason | Array = Reason.CONTOUR
    method: str | Array = ""

    @classmethod
    def blank(cls, count: int) -> "Values":
        """Nothing yet, at so many points: any value will `improve` on it."""
        q, qx = np.full((2, count), np.nan, dtype=complex)
        reason, method = np.full((2, count), "", dtype=object)  # strings take five times the room
        return cls(q, qx, np.full(count, np.inf), reason, method)

    def improve(self, points: Array, other: "Values") -> None:
        """In values that began `blank`, take the `other` ones for these `points` where better."""
        better = other.error < self.error[points]
        kept = points[better]
        for name, new in vars(other).items():
            getattr(self, name)[kept] = new[better] if np.ndim(new) else new

    def plus(self, error: Array, reason: Reason) -> "Values":
        """With a further `error`, whose `reason` takes the blame wherever it is the larger part."""
        blamed = np.where(error > self.error, reason, self.reason)
        return replace(self, error=self.error + error, reason=blamed)


class Method(ABC):
    """A way to q for one problem, to the tolerance `tol`."""

    name: str
    tol: float

    @abstractmethod
    def cost(self, x: Array, t: Array) -> float:
        """About the seconds that one core would take; infinite if the points are out of reach."""

    @abstractmethod
    def values(self, x: Array, t: Array) -> Values:
        """At the points of one of the `groups`. Raises AccuracyError if none can be trusted."""

    @abstractmethod
    def sketch(self, x: Array, t: Array) -> Values:
        """The same without the check, for a preview. The errors say nothing."""

    def groups(self, x: Array, t: Array) -> list[Array]:
        """The indices of the points, in sets that share their work."""
        return [np.arange(len(x))]

    def prepare(self) -> None:  # noqa: B027 (a method may have nothing to prepare)
        """Do now the set-up that every value needs."""
