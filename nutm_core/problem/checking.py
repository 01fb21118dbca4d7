"""Small checks that all parts of a problem share."""

import cmath
import reprlib
from numbers import Complex, Real
from typing import Any

from nutm_core.errors import InputError


class Immutable:
    """Attributes are set once, through `_set`: caches are keyed on them."""

    def _set(self, **attributes: Any) -> None:
        vars(self).update(attributes)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; make a new one")


def shown(value: Any) -> str:
    """A short form of a user's value, for a message."""
    try:
        return reprlib.repr(value)
    except ValueError:  # an integer with too many digits to print
        return "a huge number"


def number(value: Any, name: str, field: str | None = None, real: bool = False) -> Any:
    """`value` as a finite float, or as a complex number if it is not real and may be so."""
    if isinstance(value, Real if real else Complex) and not isinstance(value, bool):
        try:
            result = complex(value)
        except OverflowError:
            result = complex("inf")
        if cmath.isfinite(result):
            return result if result.imag else result.real
    kind = "a finite real number" if real else "a finite number"
    raise InputError(f"{name} must be {kind}, not {shown(value)}", field or name)


def sign(lam: Any) -> int:
    if isinstance(lam, bool) or not isinstance(lam, Real) or lam not in (1, -1):
        raise InputError(f"lam must be 1 (focusing) or -1 (defocusing), not {shown(lam)}", "lam")
    return 1 if lam == 1 else -1


def rounded_text(value: complex, noise: float = 0) -> str:
    """`value` to three digits for a message, without a part that is below `noise`."""
    real, imag = (part if abs(part) > noise else 0 for part in (value.real, value.imag))
    return f"{real:.3g}{imag:+.3g}i".removeprefix("0+") if imag else f"{real:.3g}"
