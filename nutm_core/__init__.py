"""The nonlinear Schrödinger equation on the half-line, by the Numerical Unified Transform Method."""

from nutm_core.errors import AccuracyError, AccuracyWarning, InadmissibleError, InputError

__version__ = "0.1.0"

__all__ = ["AccuracyError", "AccuracyWarning", "InadmissibleError", "InputError"]
