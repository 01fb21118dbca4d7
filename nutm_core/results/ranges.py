"""Lists of numbers as people type them: 1.5, or 0,1,2.5, or start:stop:count."""

import numpy as np

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.problem.checking import shown
from nutm_core.results.grid import MOST_VALUES


def parse_range(text: str, most: int = MOST_VALUES) -> Array:
    """A number, a list, or `count` values from start to stop; with :log, at equal ratios."""
    spaced = ":" in text
    parts = text.replace("−", "-").strip().removesuffix(":log").split(":" if spaced else ",")
    try:
        numbers = np.array([float(part) for part in parts])
        if not np.isfinite(numbers).all() or (spaced and len(numbers) != 3):
            raise ValueError
    except ValueError:
        raise InputError(
            f"{shown(text)} is no number, list (0,1,2.5) or range (start:stop:count)"
        ) from None
    if not spaced:
        return numbers if len(numbers) > 1 else numbers.reshape(())
    start, stop, count = numbers
    if not (count.is_integer() and 1 + (start != stop) <= count <= most):
        raise InputError(
            f"in {shown(text)} the last number is the count of values, not a step: a whole number"
            f" from 2 to {most:,}"
        )
    if not text.strip().endswith(":log"):
        # This way round, 0:1:11 holds 0.3 and not 0.30000000000000004.
        steps = np.arange(count)
        values = (start * steps[::-1] + stop * steps) / max(count - 1, 1)
        values[[0, -1]] = start, stop
        return values
    if start * stop <= 0:
        raise InputError(f"in {shown(text)} the ends of a :log range must have the same sign")
    return np.geomspace(start, stop, int(count))
