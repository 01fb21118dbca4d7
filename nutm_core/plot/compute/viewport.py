"""A rectangle of the k-plane."""

from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array

# A narrower viewport runs out of digits; no saddle that a user can choose is much further away.
FINEST, FARTHEST = 1e-10, 1e12

Disc = tuple[float, float, float]  # the centre's real and imaginary parts, and the radius


def stepped(need: float, least: float, growth: float) -> float:
    """The first of least·growth^n, n ≥ 0, that is at least `need`."""
    return float(least * growth ** np.ceil(np.log(max(need / least, 1)) / np.log(growth)))


@dataclass(frozen=True)
class Viewport:
    """`across` and `up` are half the width and half the height."""

    centre: complex
    across: float
    up: float

    @classmethod
    def around(cls, centre: complex, radius: float, aspect: float) -> "Viewport":
        """The least viewport of this height-to-width ratio that holds the disc."""
        across = radius / min(aspect, 1)
        return cls(complex(centre), across, across * aspect)

    @classmethod
    def free(cls, disc: Disc, aspect: float) -> "Viewport":
        """The viewport round a disc from the user, brought within what can be drawn."""
        re, im = np.clip(disc[:2], -FARTHEST, FARTHEST)
        centre = complex(re, im)
        return cls.around(centre, min(max(disc[2], FINEST * (1 + abs(centre))), FARTHEST), aspect)

    @property
    def edges(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top."""
        re, im = self.centre.real, self.centre.imag
        return re - self.across, re + self.across, im - self.up, im + self.up

    def pixels(self, count: int) -> Array:
        """The centres of about `count` square pixels, bottom row first. None is on the centre."""
        side = np.sqrt(self.across * self.up / count)
        columns, rows = (2 * max(round(half / side / 2), 1) for half in (self.across, self.up))
        return self.grid(columns, rows)

    def grid(self, columns: int, rows: int) -> Array:
        re, im = ((2 * np.arange(n) + 1) / n - 1 for n in (columns, rows))
        return self.centre + self.across * re + 1j * self.up * im[:, None]

    def clip(self, start: complex, step: complex, low: float, high: float) -> tuple[float, float]:
        """The s in [low, high] for which start + s·step is inside; none if the pair is reversed."""
        offset = start - self.centre
        for at, speed, half in (
            (offset.real, step.real, self.across),
            (offset.imag, step.imag, self.up),
        ):
            if speed:
                enter, leave = sorted(((-half - at) / speed, (half - at) / speed))
                low, high = max(low, enter), min(high, leave)
            elif abs(at) > half:
                return 1.0, 0.0
        return low, high
