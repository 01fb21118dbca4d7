"""What every kind of file is turned into: columns of numbers, each with its heading."""

from dataclasses import dataclass

import numpy as np

from nutm_core.arrays import Array
from nutm_core.errors import InputError

MOST_COLUMNS = 64
LONGEST_HEADING = 60  # characters


@dataclass(frozen=True, eq=False)
class Column:
    """`values` is NaN where a cell holds no number, and `fault` describes the first such cell.

    `number` counts from 1. `source` names the sheet or the matrix that the column is part of.
    """

    number: int
    heading: str
    values: Array
    source: str = ""
    fault: str = ""

    @property
    def label(self) -> str:
        """As in: column 2 “Re(psi)”."""
        heading = f" “{self.heading}”" if self.heading else ""
        source = f" (in {self.source})" if self.source else ""
        return f"column {self.number}{heading}{source}"

    @property
    def is_complex(self) -> bool:
        return bool(np.any(self.values.imag))

    @property
    def is_constant(self) -> bool:
        return bool(np.all(self.values == self.values[0]))

    @property
    def counts_rows(self) -> bool:
        count = np.arange(len(self.values))
        return np.array_equal(self.values, count) or np.array_equal(self.values, count + 1)

    @property
    def is_grid(self) -> bool:
        """Whether it rises steadily, and does not fade away as a field does."""
        if self.fault or self.is_complex or not np.isfinite(self.values).all():
            return False
        values = self.values.real
        return bool(np.all(values[1:] > values[:-1]) and values[-1] > abs(values[0]) / 2)

    def numbers(self) -> Array:
        if self.fault:
            raise InputError(self.fault)
        return self.values


@dataclass(frozen=True)
class Table:
    """`title` is text above the numbers that could not be matched to the columns."""

    columns: list[Column]
    title: str = ""


def tidy(heading: str) -> str:
    """A user's heading, fit to be quoted in a message."""
    return "".join(c for c in " ".join(heading.split()) if c.isprintable())[:LONGEST_HEADING]


def check_width(count: int) -> None:
    if count > MOST_COLUMNS:
        raise InputError(
            f"the file has {count} columns, and the limit is {MOST_COLUMNS}; keep x and one profile"
        )
