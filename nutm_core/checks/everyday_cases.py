"""What students type beyond the sliders: barriers, plateaus, far packets and chirps."""

from nutm_core.problem.families import Family, Range


def _kind(title: str, formula: str, **ends: tuple[float, float]) -> Family:
    ranges = {name: Range(name, "", low, high, low) for name, (low, high) in ends.items()}
    return Family(title, formula, ranges)


_PLATEAU = "A*(1-tanh(s*(x-L)))/2"
_EITHER_SIGN = {
    "far": _kind("Far packet", "A*exp(-(x-c)^2+i*kappa*x)", A=(0.5, 2), c=(10, 20), kappa=(-5, 1)),
    "chirp": _kind(
        "Chirp", "A*sech(x-c)*exp(i*beta*(x-c)^2)", A=(0.3, 1.2), c=(0, 4), beta=(-1.5, 1.5)
    ),
}
EVERYDAY = {
    1: _EITHER_SIGN | {"plateau": _kind("Plateau", _PLATEAU, A=(0.3, 2), s=(1, 4), L=(2, 8))},
    -1: _EITHER_SIGN
    | {
        "plateau": _kind("Dam break", _PLATEAU, A=(0.3, 1.1), s=(1, 4), L=(2, 4.5)),
        "barrier": _kind("Tall barrier", "A*exp(-x^2)", A=(2, 5)),
        "hump": _kind("Hump", "A*exp(-(x-c)^2)", A=(1.5, 3), c=(3, 10)),
    },
}
