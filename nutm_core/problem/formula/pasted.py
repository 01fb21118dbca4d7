"""What surrounds a formula that is pasted from a paper or a program, and is no part of it."""

import re

from nutm_core.problem.formula.tokens import mistake

MATH_MODE = re.compile(
    r"^\s*(?:\$\$?|\\[(\[]|\\begin\{(?:equation|align)\*?\})"
    r"|(?:\$\$?|\\[)\]]|\\end\{(?:equation|align)\*?\})[\s.,;]*$"
)
# q0 =, q(x,0) =, q_{0}\left(x\right) &=, q0[x_] :=, but not x == 1 or x <= 1.
LEFT_SIDE = re.compile(
    r"\s*(\\?[^\W\d](?:[\w₀-₉]|\{\w+\})*+)\s*"
    r"(?:(?:\\left)?[(\[](?:[\w\s,=]|\\[,;]|\\right)*[)\]]\s*)?&?:?=(?![=>])"
)
FUNCTION_HEAD = re.compile(r"\s*(?:@\(\s*(\w+)\s*\)|lambda\s+(\w+)\s*:|\(?(\w+)\)?\s*(?:->|↦))")
BROADCAST = re.compile(r"\s*@\.")  # Julia
ENDING = re.compile(r"(?:(?<!\\)[;,]|(?<=[)}\]\s])\.)\s*$")


def _blank(text: str, match: re.Match[str] | None) -> str:
    if match is None:
        return text
    return text[: match.start()] + " " * len(match[0]) + text[match.end() :]


def bare(text: str, variable: str) -> str:
    """The formula with spaces in place of all that, so that mistakes keep their positions."""
    inner = MATH_MODE.sub(lambda match: " " * len(match[0]), text)
    if (left := LEFT_SIDE.match(inner)) and left[1] != variable:
        inner = _blank(inner, left)
    if head := FUNCTION_HEAD.match(inner):
        if (argument := head[head.lastindex or 0]) != variable:
            cause = f"this is a function of {argument[:20]}, but the variable is {variable}"
            raise mistake(text, head.start(head.lastindex or 0), cause)
        inner = _blank(inner, head)
    inner = _blank(inner, BROADCAST.match(inner))
    return _blank(inner, ENDING.search(inner))
