"""From text to tokens: the many ways to write one thing end here."""

import difflib
import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from nutm_core.errors import InputError
from nutm_core.problem.formula.tree import CONSTANT_SPELLINGS, GREEK, SPELLINGS

SIGNS = (
    dict.fromkeys("−–—‐", "-")
    | dict.fromkeys("·⋅×∗∙", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | {"**": "^", ".^": "^", ".*": "*", "./": "/"}
    | {sign: sign for sign in "+-*/^()[]{}|"}
)
LETTERS = str.maketrans(
    GREEK | {"ϕ": "phi", "ⅈ": "i", "ⅇ": "e"} | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
)
RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_GREEK = "".join(GREEK) + "ϕⅈⅇ"
WORD = rf"[A-Za-z][A-Za-z0-9_₀-₉]*|[{_GREEK}][0-9_₀-₉]*"
TOKEN = re.compile(
    r"(?P<space>[\s\u200b\ufeff]+)"
    r"|(?P<number>(?:[0-9]+(?:\.(?!\^)[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?[jJ]?)"
    rf"|(?:(?:np|numpy|math|cmath)\.)?(?P<word>{WORD})"
    r"|(?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?P<other>\*\*|\.[*/^]|.)"
)
LONGEST_NAME = 24
SHOWN_AROUND = 24  # characters on each side of a mistake
HINTS = {
    ",": ": write decimals with a point; functions take one argument",
    "=": ": give only the right-hand side",
    "\\": ": write exp(-x^2), without LaTeX's backslashes",
}


class UnknownNameError(InputError):
    """A formula uses a name that has no value."""


class Token(NamedTuple):
    kind: str  # "number", "name", "function", "raised", "end", or the sign itself
    value: Any
    at: int
    spaced: bool = False


def mistake(text: str, at: int, cause: str, kind: type[InputError] = InputError) -> InputError:
    """An error that points at text[at], on one line and in any font."""
    start, end = max(0, at - SHOWN_AROUND), at + SHOWN_AROUND
    excerpt = "…" * (start > 0) + text[start:at] + "▸" + text[at:end] + "…" * (end < len(text))
    excerpt = "".join(c if c.isprintable() else " " for c in excerpt)
    return kind(f"{cause}, at character {at + 1}: {excerpt}")


def plain(name: str) -> str:
    """ξ₁ as xi1."""
    return name.translate(LETTERS)


def _meaning(word: str, known: Collection[str]) -> tuple[str, str] | None:
    if word in known:
        return "name", word
    if word in CONSTANT_SPELLINGS:
        return "name", CONSTANT_SPELLINGS[word]
    if word.lower() in SPELLINGS:
        return "function", SPELLINGS[word.lower()]
    return None


def _split(word: str, known: Collection[str], pieces: int = 4) -> list[tuple[str, str]] | None:
    """A run of letters such as ix, xe or sechx, as a few known names; the longest go first."""
    if meaning := _meaning(word, known):
        return [meaning]
    if pieces > 1 and len(word) <= LONGEST_NAME and word not in GREEK.values():
        for cut in range(len(word) - 1, 0, -1):
            head = _meaning(word[:cut], known)
            if head and (rest := _split(word[cut:], known, pieces - 1)):
                return [head, *rest]
    return None


def _unknown(text: str, at: int, word: str, variable: str, known: Collection[str]) -> InputError:
    word = word[:LONGEST_NAME]
    near = difflib.get_close_matches(word, [*SPELLINGS, *known], 1, 0.7)
    hint = f"did you mean {near[0]}?" if near else f"the variable is {variable}"
    if not near and word not in ("x", "t", "k"):
        hint += "; a named constant needs a value"
    return mistake(text, at, f"unknown name “{word}” ({hint})", UnknownNameError)


def tokens(text: str, variable: str, constants: Collection[str]) -> Iterator[Token]:
    known, spaced = {variable, *constants}, False
    for match in TOKEN.finditer(text):
        at, kind, piece = match.start(), match.lastgroup, match[match.lastgroup or 0]
        if kind == "number":
            size = float(piece.rstrip("jJ").replace("−", "-"))
            if not math.isfinite(size):
                raise mistake(text, at, "this number is too large")
            yield Token("number", size * 1j if piece[-1] in "jJ" else size, at, spaced)
        elif kind == "word":
            meanings = _split(plain(piece), known)
            called = text[match.end() :].lstrip()[:1] in ("(", "[")
            # In sinc(x), with c a constant, the writer did not mean sin(c)·x.
            if not meanings or (called and any(m[0] == "function" for m in meanings[:-1])):
                raise _unknown(text, at, piece, variable, known)
            for index, meaning in enumerate(meanings):
                yield Token(*meaning, at, spaced and not index)
        elif kind == "raised":
            yield Token("raised", float(piece.translate(RAISED)[:20]), at)
        elif piece in SIGNS:
            yield Token(SIGNS[piece], None, at, spaced)
        elif piece == "√":
            yield Token("function", "sqrt", at, spaced)
        elif piece in "½⅓⅔¼¾":
            yield Token("number", unicodedata.numeric(piece), at, spaced)
        elif kind != "space":
            name = f"“{piece}”" if piece.isprintable() else f"U+{ord(piece):04X}"
            raise mistake(text, at, f"{name} has no meaning in a formula{HINTS.get(piece, '')}")
        spaced = kind == "space"
    yield Token("end", None, len(text))
