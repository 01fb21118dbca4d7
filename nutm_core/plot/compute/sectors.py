"""How a grid is cut into jobs, along the edges of the solver's groups."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from nutm_core.arrays import Array
from nutm_core.solution import Solution

# Contours, not points, are what costs. A job is large enough to be worth its messages, and small
# enough that a picture has several: they share the cores and show the progress.
JOB_POINTS = 30_000
JOB_CONTOURS = 12
FEWEST_JOBS = 10


def packed(groups: Sequence[Array]) -> Iterator[Array]:
    """The groups' indices, with small neighbours joined."""
    most = min(JOB_CONTOURS, math.ceil(len(groups) / FEWEST_JOBS))
    pack: list[Array] = []
    for group in groups:
        if pack and (len(pack) == most or sum(map(len, pack)) + len(group) > JOB_POINTS):
            yield np.concatenate(pack)
            pack = []
        pack.append(group)
    yield np.concatenate(pack)


def sectors(solution: Solution, x: Array, t: Array) -> list[Array]:
    """For each job, the flat indices of its cells in the grid with columns x and rows t."""
    return [cells.astype(np.int32) for cells in packed(solution.groups(x, t[:, None]))]
