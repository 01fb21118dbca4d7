"""The arguments of a boundary, as saved problems, the command line and the sidebar see them."""

import math
from dataclasses import dataclass
from typing import Any

from nutm_core.problem.encoding import decode_function, encode_function


@dataclass(frozen=True)
class Field:
    """One argument of a kind of boundary, and the attribute that holds it.

    `name` is also its JSON entry, its option and its key in a link. A control is captioned `label`,
    explained by `help` and starts at `start`. `usage` is the command line's help, in ASCII.
    """

    name: str
    label: str = ""
    help: str = ""
    usage: str = ""
    start: Any = None

    required = True

    def encode(self, value: Any) -> Any:
        """The attribute as JSON data."""
        return value

    def decode(self, data: Any) -> Any:
        """The argument that JSON data stands for. The boundary checks it."""
        return data


@dataclass(frozen=True)
class NumberField(Field):
    """A real number, whose slider covers `span` in steps of `step`."""

    span: tuple[float, float] = (0, 1)
    step: float = 0.01


class FunctionField(Field):
    """A function of t."""

    def encode(self, value: Any) -> Any:
        return encode_function(value)

    def decode(self, data: Any) -> Any:
        return decode_function(data, self.name)


class EndField(Field):
    """The time at which the condition ends. If it never does, that is null in JSON."""

    required = False

    def encode(self, value: float) -> float | None:
        return value if math.isfinite(value) else None

    def decode(self, data: Any) -> Any:
        return math.inf if data is None else data


END = EndField(
    "T",
    "T",
    "What is given at the wall holds for t < T. With inf it must decay as t grows.",
    "what is given at the wall holds for t < T (inf)",
    math.inf,
)
