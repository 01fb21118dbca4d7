"""A tree as LaTeX. It is written from the tree alone, so none of the user's text gets through."""

import re
from dataclasses import replace

from nutm_core.problem.formula.cases import as_cases
from nutm_core.problem.formula.tree import GREEK, PI, E, Node, walk

LONGEST_EXPONENT = 60  # characters of LaTeX; a longer one is set as exp(…)
RELATIONS = {"<": "<", ">": ">", "<=": r"\leq", ">=": r"\geq"}


def number(value: complex, digits: int = 6) -> str:
    value = complex(value)
    if value.imag and value.real:
        imaginary = number(1j * abs(value.imag), digits)
        return f"{number(value.real, digits)} {'-' if value.imag < 0 else '+'} {imaginary}"
    if value.imag:
        size = number(abs(value.imag), digits)
        return ("-" if value.imag < 0 else "") + ("i" if size == "1" else f"{size} i")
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
        rf"\left({inside}\right)"
        if re.search(r"\\(frac|sqrt|left\(|begin)", inside)
        else f"({inside})"
    )


def _is_exponential(node: Node) -> bool:
    return (node.kind, node.value) == ("call", "exp") or (
        node.kind == "power" and node.parts[0] == E
    )


def _factors(nodes: list[Node], small: bool) -> str:
    text = ""
    for node in nodes:
        piece = latex(node, small)
        leading_minus = node.kind == "sum" and node.value == "-" and not text
        loose = node.kind == "sum" or (text and piece[0] == "-") or piece.startswith(r"\begin")
        inline_fraction = small and node.kind == "product" and "/" in piece
        if len(nodes) > 1 and not leading_minus and (loose or inline_fraction):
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
        signed = piece[0] == "-" or (part.kind == "sum" and sign == "-")
        if ((text or sign == "-") and signed) or piece.startswith(r"\begin"):
            piece = _bracketed(piece)
        text += f" {sign} {piece}" if text else sign.strip("+") + piece
    return text


def _condition(node: Node) -> str:
    if node.kind == "logic":
        parts = (
            _bracketed(_condition(p)) if p.kind == "logic" else _condition(p) for p in node.parts
        )
        return rf" \text{{ {node.value} }} ".join(parts)
    if node.kind != "compare":
        return latex(node, True)
    signs = ["", *(f" {RELATIONS[sign]} " for sign in node.value)]
    return "".join(sign + latex(part, True) for sign, part in zip(signs, node.parts, strict=True))


def _cases(parts: tuple[Node, ...], small: bool) -> str:
    pairs = zip(parts[:-1:2], parts[1::2], strict=True)
    rows = [f"{latex(value, small)} & {_condition(condition)}" for condition, value in pairs]
    rows.append(rf"{latex(parts[-1], small)} & \text{{otherwise}}")
    return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"


def _spelled_out(node: Node) -> Node:
    """cis and sinc by their definitions. Nested sincs are not, for each doubles the text."""
    if node.kind != "call" or node.value not in ("cis", "sinc"):
        return node
    argument = node.parts[0]
    if node.value == "cis":
        return Node("call", "exp", (Node("product", "**", (Node("name", "i"), argument)),))
    if any(part.value == "sinc" for part in walk(argument)):
        return node
    angle = Node("product", "**", (PI, argument))
    return Node("product", "*/", (Node("call", "sin", (angle,)), angle))


def _call(function: str, arguments: tuple[Node, ...], small: bool, power: str = "") -> str:
    inside = ", ".join(latex(argument, small) for argument in arguments)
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
    node = replace(node, parts=tuple(map(_spelled_out, node.parts)))
    node = _spelled_out(node)
    if cases := as_cases(node):
        return _cases(cases, small)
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
        return _call(node.value, node.parts, small)
    base, power = node.parts[0], f"^{{{latex(node.parts[1], True)}}}"
    function = base.kind == "call" and base.value != "exp" and not as_cases(base)
    if function and re.fullmatch(r"\^\{\d+\}", power):
        return _call(base.value, base.parts, small, power)
    text = latex(base, small)
    return (text if base.kind == "name" or text.isdigit() else _bracketed(text)) + power
