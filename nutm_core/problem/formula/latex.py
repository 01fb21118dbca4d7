"""A tree as LaTeX. It is written from the tree alone, so none of the user's text gets through."""

import re

from nutm_core.problem.formula.tree import GREEK, E, Node

LONGEST_EXPONENT = 60  # characters of LaTeX; a longer one is set as exp(…)


def number(value: complex, digits: int = 6) -> str:
    value = complex(value)
    if value.imag and value.real:
        imaginary = number(1j * abs(value.imag), digits)
        return f"{number(value.real, digits)} {'-' if value.imag < 0 else '+'} {imaginary}"
    if value.imag:
        size = number(abs(value.imag), digits)
        return "-" * (value.imag < 0) + ("i" if size == "1" else f"{size} i")
    mantissa, _, exponent = f"{value.real + 0:.{digits}g}".partition("e")
    if not exponent:
        return mantissa
    return ("" if mantissa == "1" else rf"{mantissa} \cdot ") + f"10^{{{int(exponent)}}}"


def name(text: str) -> str:
    """xi1 as ξ₁, and a word in upright letters."""
    stem, index = re.findall(r"([A-Za-z]+)(.*)", text)[0]
    if stem in GREEK.values():
        stem = "\\" + stem
    elif len(stem) > 1:
        stem = rf"\mathrm{{{stem}}}"
    index = index.strip("_").replace("_", ",")
    return f"{stem}_{{{index}}}" if index else stem


def _bracketed(inside: str) -> str:
    """Plain brackets are set tighter, so only what is tall gets growing ones."""
    return (
        rf"\left({inside}\right)" if re.search(r"\\(frac|sqrt|left\()", inside) else f"({inside})"
    )


def _is_exponential(node: Node) -> bool:
    return (node.kind, node.value) == ("call", "exp") or (
        node.kind == "power" and node.parts[0] == E
    )


def _factors(nodes: list[Node], small: bool) -> str:
    text = ""
    for node in nodes:
        piece = latex(node, small)
        if node.kind == "sum" and not text and node.value == "-":
            pass
        elif (
            len(nodes) > 1
            and (node.kind == "sum" or (text and piece[0] == "-"))
            or len(nodes) > 1
            and small
            and node.kind == "product"
            and "/" in node.value
        ):
            piece = _bracketed(piece)
        if text:
            text += r" \cdot " if piece[0].isdigit() else " " if small else r"\,"
        text += piece
    return text


def _product(node: Node, small: bool) -> str:
    above, below = (
        [part for sign, part in zip(node.value, node.parts, strict=True) if sign == side]
        for side in "*/"
    )
    top = _factors(above, small)
    if not below:
        return top
    bottom = _factors(below, small)
    if not small:
        return rf"\frac{{{top}}}{{{bottom}}}"
    if len(above) == 1 and above[0].kind == "sum" and above[0].value != "-":
        top = _bracketed(top)
    simple = len(below) == 1 and below[0].kind in ("name", "power", "call", "number")
    return f"{top}/{bottom if simple and ' ' not in bottom else _bracketed(bottom)}"


def _sum(node: Node, small: bool) -> str:
    text = ""
    for sign, part in zip(node.value, node.parts, strict=True):
        piece = latex(part, small)
        if (text or sign == "-") and (piece[0] == "-" or (part.kind == "sum" and sign == "-")):
            piece = _bracketed(piece)
        text += f" {sign} {piece}" if text else sign.strip("+") + piece
    return text


def _call(function: str, argument: Node, small: bool, power: str = "") -> str:
    inside = latex(argument, small)
    special = {
        "sqrt": rf"\sqrt{{{inside}}}",
        "abs": rf"\left|{inside}\right|",
        "conj": rf"\overline{{{inside}}}",
    }
    if function in special:
        return special[function] + power
    label = {"re": "Re", "im": "Im"}.get(function, function)
    return rf"\operatorname{{{label}}}{power}{_bracketed(inside)}"


def latex(node: Node, small: bool = False) -> str:
    """`small` is for exponents, where a fraction is set on one line."""
    if node.kind == "number":
        return number(node.value, 10)
    if node.kind == "name":
        return name(node.value)
    if node.kind == "sum":
        return _sum(node, small)
    if node.kind == "product":
        return _product(node, small)
    if _is_exponential(node):
        exponent = latex(node.parts[-1], True)
        if len(exponent) > LONGEST_EXPONENT:
            return r"\exp" + _bracketed(exponent)
        return f"e^{{{exponent}}}"
    if node.kind == "call":
        return _call(node.value, node.parts[0], small)
    base, power = node.parts[0], f"^{{{latex(node.parts[1], True)}}}"
    if base.kind == "call" and base.value != "exp" and re.fullmatch(r"\^\{\d+\}", power):
        return _call(base.value, base.parts[0], small, power)
    text = latex(base, small)
    return (text if base.kind == "name" or text.isdigit() else _bracketed(text)) + power
