"""What the solver raises and warns."""

import numpy as np
from numpy.typing import ArrayLike


class InputError(ValueError):
    """The problem or the request is invalid. `field` names the input at fault, if one is."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class InadmissibleError(InputError):
    """q0, g0 and g1 belong to no one solution. `residual` is the global relation's, at `k`."""

    def __init__(self, message: str, k: ArrayLike = (), residual: ArrayLike = ()) -> None:
        super().__init__(message, "g1")
        self.k = np.asarray(k)
        self.residual = np.asarray(residual)


class AccuracyWarning(UserWarning):
    """Some values miss the tolerance; their error estimates say by how much."""


class CornerWarning(UserWarning):
    """q0 breaks the boundary condition at x = 0. The solution for t > 0 is still computed."""


class AccuracyError(ArithmeticError):
    """No value with a trustworthy error estimate could be computed."""
