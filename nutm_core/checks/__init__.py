"""Independent checks of a solution: closed forms, time stepping, conserved quantities."""

from nutm_core.checks import exact
from nutm_core.checks.images import linear
from nutm_core.checks.integrals import conserved
from nutm_core.checks.stepper import time_step

__all__ = ["conserved", "exact", "linear", "time_step"]
