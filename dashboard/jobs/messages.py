"""What the pool and a worker say to each other. Each message is pickled."""

import enum
from dataclasses import dataclass


@dataclass(frozen=True)
class Start:
    """To a worker: run a job."""

    call: bytes  # (function, arguments, None or (the key of a Solution, its pickled problem))
    solution: bytes | None  # that Solution, as another worker fitted it
    share: bool  # whether to make the fits first, and send them back as `Fitted`


class Order(enum.Enum):
    """To a worker, about its latest job."""

    PAUSE = enum.auto()
    RESUME = enum.auto()
    ABANDON = enum.auto()


@dataclass(frozen=True)
class Ready:
    """From a worker: it has loaded its libraries."""


@dataclass(frozen=True)
class Fitted:
    """From a worker: its job's Solution, pickled with its fits."""

    solution: bytes


@dataclass(frozen=True)
class Answer:
    """From a worker: its job has ended, with this pickled result or exception."""

    succeeded: bool
    payload: bytes
