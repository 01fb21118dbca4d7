"""A parsed formula, and the whitelist of all that one can name."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special


@dataclass(frozen=True)
class Node:
    """`kind` is "number", "name", "call", "power", "sum" or "product".

    `value` is the number, the name, the function's name, or one sign for each of `parts`: "+" or
    "-" in a sum, "*" or "/" in a product.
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
}
# Functions are matched in any case, under these names too.
SPELLINGS = (
    {name: name for name in FUNCTIONS}
    | {"a" + name[3:]: name for name in FUNCTIONS if name.startswith("arc")}
    | {"ln": "log", "cosech": "csch", "real": "re", "imag": "im", "conjugate": "conj"}
)
CONSTANTS = {"pi": np.pi, "e": np.e, "i": 1j}
CONSTANT_SPELLINGS = {"pi": "pi", "Pi": "pi", "PI": "pi", "e": "e", "E": "e"} | dict.fromkeys(
    "iIj", "i"
)
GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθκλμνξπρστφχψω"
}
E = Node("name", "e")


def names(node: Node) -> set[str]:
    return {node.value} if node.kind == "name" else set().union(*map(names, node.parts))


def evaluate(node: Node, values: dict[str, Any]) -> Any:
    """Real values stay real, so that roots and logarithms take their principal branch."""
    if node.kind == "number":
        return np.asarray(node.value)
    if node.kind == "name":
        return np.asarray(values[node.value])
    if node.kind == "call":
        return FUNCTIONS[node.value](np.asarray(evaluate(node.parts[0], values)))
    if node.kind == "power":
        base, exponent = (evaluate(part, values) for part in node.parts)
        if node.parts[0] == E:
            return np.exp(exponent)
        if (
            np.isrealobj(base)
            and np.isrealobj(exponent)
            and np.any((base < 0) & (exponent % 1 > 0))
        ):
            base = base + 0j
        return base**exponent
    result: Any = 0.0 if node.kind == "sum" else 1.0
    for operator, part in zip(node.value, node.parts, strict=True):
        result = OPERATORS[operator](result, evaluate(part, values))
    return result


OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
