"""A parsed formula, and the whitelist of all that one can name."""

import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, pairwise, starmap
from typing import Any

import numpy as np
from scipy import special


@dataclass(frozen=True)
class Node:
    """`kind` is "number", "name", "call", "power", "sum", "product", "logic" or "compare".

    `value` is the number, the name, the function's name, or one sign for each of `parts`: "+" or
    "-" in a sum, "*" or "/" in a product. A comparison has a sign between each two parts, and
    "logic" is "and" or "or". The call "where" has a condition and a value for each case, and then
    the value otherwise.
    """

    kind: str
    value: Any = None
    parts: tuple["Node", ...] = ()


def _sech(z: Any) -> Any:
    small = np.exp(np.where(z.real < 0, z, -z))
    return 2 * small / (1 + small * small)


def _csch(z: Any) -> Any:
    side = np.where(z.real < 0, -1, 1)
    return -2 * side * np.exp(-side * z) / np.expm1(-2 * side * z)


def _in_double(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda z: function(z.astype(complex if np.iscomplexobj(z) else float))


FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "exp": np.exp,
    "log": np.emath.log,
    "log10": np.emath.log10,
    "sqrt": np.emath.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "sec": lambda z: 1 / np.cos(z),
    "csc": lambda z: 1 / np.sin(z),
    "cot": lambda z: 1 / np.tan(z),
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "sech": _sech,
    "csch": _csch,
    "coth": lambda z: 1 / np.tanh(z),
    "arcsin": np.emath.arcsin,
    "arccos": np.emath.arccos,
    "arctan": np.arctan,
    "arcsinh": np.arcsinh,
    "arccosh": lambda z: np.arccosh(z + 0j),
    "arctanh": np.emath.arctanh,
    "erf": _in_double(special.erf),
    "erfc": _in_double(special.erfc),
    "abs": np.abs,
    "re": np.real,
    "im": np.imag,
    "conj": np.conj,
    "cis": lambda z: np.exp(1j * z),
    "sinc": np.sinc,
}
# These compare their arguments, which must therefore be real.
SWITCHES: dict[str, Callable[..., Any]] = {
    "heaviside": lambda u, at_zero=0.5: np.heaviside(u, at_zero),
    "rect": lambda u: np.heaviside(0.5 - np.abs(u), 0.5),
    "sign": np.sign,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
MOST_ARGUMENTS = 20
# The fewest and the most arguments of the functions that do not take just one.
ARGUMENTS = {"heaviside": (1, 2), "pow": (2, 2), "where": (3, 3)} | dict.fromkeys(
    ("min", "max"), (2, MOST_ARGUMENTS)
)
COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
# Functions are matched in any case, under these names too.
SPELLINGS = (
    {name: name for name in (*FUNCTIONS, *SWITCHES, *ARGUMENTS)}
    | {"a" + name[3:]: name for name in FUNCTIONS if name.startswith("arc")}
    | {"ln": "log", "cosech": "csch", "real": "re", "imag": "im", "conjugate": "conj"}
    | {"power": "pow", "sgn": "sign", "minimum": "min", "maximum": "max", "ifelse": "where"}
    | {"heavisidetheta": "heaviside", "unitstep": "heaviside", "unitbox": "rect"}
)
# Functions whose names are also natural for a constant, which then takes their place.
YIELDING = {"cis", "sinc", "pow", "power", "sgn", "minimum", "maximum", "ifelse", "where"} | {
    *SWITCHES,
    *("heavisidetheta", "unitstep", "unitbox"),
}
CONSTANTS = {"pi": np.pi, "e": np.e, "i": 1j}
CONSTANT_SPELLINGS = {"pi": "pi", "Pi": "pi", "PI": "pi", "e": "e", "E": "e"} | dict.fromkeys(
    "iIj", "i"
)
GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθκλμνξπρστφχψω"
}
E, PI = Node("name", "e"), Node("name", "pi")
ZERO, ONE = Node("number", 0.0), Node("number", 1.0)


def names(node: Node) -> set[str]:
    return {part.value for part in walk(node) if part.kind == "name"}


def walk(node: Node) -> Iterator[Node]:
    yield node
    for part in node.parts:
        yield from walk(part)


def is_condition(node: Node) -> bool:
    return node.kind in ("compare", "logic")


def switches(node: Node) -> Iterator[Node]:
    """Expressions at whose zeros the formula may have a jump or a kink."""

    def difference(left: Node, right: Node) -> Node:
        return Node("sum", "+-", (left, right))

    for part in walk(node):
        name = part.value if part.kind == "call" else None
        if part.kind == "compare":
            yield from starmap(difference, pairwise(part.parts))
        elif name in ("min", "max"):
            yield from starmap(difference, combinations(part.parts, 2))
        elif name == "rect":
            yield from (difference(part.parts[0], Node("number", edge)) for edge in (-0.5, 0.5))
        elif name in ("heaviside", "sign", "abs"):
            yield part.parts[0]
