"""From text to tokens: the many ways to write one thing end here."""

import difflib
import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from nutm_core.errors import InputError
from nutm_core.problem.formula.tree import (
    COMPARISONS,
    CONSTANT_SPELLINGS,
    GREEK,
    SPELLINGS,
    YIELDING,
)

SIGNS = (
    dict.fromkeys("−–—‐", "-")
    | dict.fromkeys("·⋅×∗∙", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | {"**": "^", ".^": "^", ".*": "*", "./": "/", ".+": "+", ".-": "-"}
    | {sign: sign for sign in "+-*/^()[]{}|,"}
    | {"&&": "and", "&": "&", ".&": "and", "∧": "and", "∨": "or", "\\\\": "row"}
    | {"\\{": "(", "\\}": ")"}
)
RELATIONS = {"≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">="} | {
    dot + sign: sign for sign in COMPARISONS for dot in ("", ".")
}
KEYWORDS = {"and": "and", "or": "or", "if": "if", "for": "if", "else": "else", "otherwise": "else"}
# LaTeX's commands, as the text that they stand for. Others are names, such as \sin or \pi.
COMMANDS = (
    dict.fromkeys(("cdot", "times", "ast"), "*")
    | dict.fromkeys(("le", "leq", "leqslant"), "<=")
    | dict.fromkeys(("ge", "geq", "geqslant"), ">=")
    | {"lt": "<", "gt": ">", "land": "∧", "wedge": "∧", "lor": "∨", "vee": "∨", "div": "/"}
    | dict.fromkeys(("vert", "lvert", "rvert"), "|")
    | dict.fromkeys(("overline", "bar"), "conj")
    | {"varphi": "phi", "varepsilon": "epsilon", "vartheta": "theta", "imath": "i"}
)
LETTERS = str.maketrans(
    GREEK
    | {"ϕ": "phi", "ⅈ": "i", "ⅇ": "e", "ℯ": "e"}
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
)
RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_GREEK = "".join(GREEK) + "ϕⅈⅇℯ"
WORD = rf"[A-Za-z][A-Za-z0-9_₀-₉]*|[{_GREEK}][0-9_₀-₉]*"
_GAP = r"(?:\s|\\[,;:! ])*+"
_UPRIGHT = r"\\(?:operatorname\*?|math(?:rm|it|sf)|text(?:rm)?|mbox)\s*\{|\{\\rm\b"
_SUBSCRIPT = r"(?:_(?:\{[A-Za-z0-9, ]+\}|[A-Za-z0-9]))"
PATTERNS = {
    "bar": r"\\(?:left|right)\s*(?:\||\\[lr]?vert)",
    "space": r"[\s\u200b\ufeff~]+|\\[,;:! ]|\.(?=\()"  # the dot is Julia's, in cosh.(x)
    r"|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle)(?![A-Za-z])",
    "number": r"(?:[0-9]+(?:\.(?!\^)[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?[jJ]?",
    "fraction": r"\\[dtc]?frac(?![A-Za-z])(?:\s*[0-9]){0,2}",
    "cases": r"\\(?:begin|end)\{d?cases\}",
    "upright": rf"(?:{_UPRIGHT}){_GAP}[A-Za-z0-9]+{_GAP}\}}{_SUBSCRIPT}?",
    "command": rf"\\[A-Za-z]+{_SUBSCRIPT}?",
    "word": rf"(?:(?:np|numpy|c?math|sp|sympy|jnp)\.)?(?:{WORD})(?:(?<=_)\{{[A-Za-z0-9, ]+\}})?",
    "raised": r"[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+",
    "other": r"\*\*|&&|\.?[<>]=?|\.[-+*/^&]|\\[\\{}]|.",
}
TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in PATTERNS.items()))
LONGEST_NAME = 24
SHOWN_AROUND = 24  # characters on each side of a mistake
HINTS = {"=": ": give only the right-hand side, and compare with < or >"}


class UnknownNameError(InputError):
    """A formula uses a name that has no value."""


class Token(NamedTuple):
    kind: str  # "number", "name", "function", "raised", "compare", "end", or a sign or keyword
    value: Any
    at: int
    spaced: bool = False


def mistake(text: str, at: int, cause: str, kind: type[InputError] = InputError) -> InputError:
    """An error that points at text[at], on one line and in any font."""
    start, end = max(0, at - SHOWN_AROUND), at + SHOWN_AROUND
    before, after = "…" if start > 0 else "", "…" if end < len(text) else ""
    excerpt = f"{before}{text[start:at]}▸{text[at:end]}{after}"
    excerpt = "".join(c if c.isprintable() else " " for c in excerpt)
    return kind(f"{cause}, at character {at + 1}: {excerpt}")


def plain(name: str) -> str:
    """ξ₁ as xi1."""
    return name.translate(LETTERS)


def _meaning(word: str, known: Collection[str]) -> tuple[str, str] | None:
    if word in known:
        return "name", word
    if "_" in word:  # LaTeX's x_{0} is x0
        alike = [name for name in known if name.replace("_", "") == word.replace("_", "")]
        if len(alike) == 1:
            return "name", alike[0]
        if word == "log_10":
            return "function", "log10"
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
            if (
                head
                and head[1] not in YIELDING - {*known}
                and (rest := _split(word[cut:], known, pieces - 1))
            ):
                return [head, *rest]
    return None


def _unknown(text: str, at: int, word: str, variable: str, known: Collection[str]) -> InputError:
    word = word[:LONGEST_NAME]
    near = difflib.get_close_matches(word, [*SPELLINGS, *known], 1, 0.7)
    hint = f"did you mean {near[0]}?" if near else f"the variable is {variable}"
    if not near and word not in ("x", "t", "k"):
        hint += "; a named constant needs a value"
    return mistake(text, at, f"unknown name “{word}” ({hint})", UnknownNameError)


class _Lexer:
    """`text` is what the user gave, and `bare` the same with its surroundings blanked."""

    def __init__(self, text: str, bare: str, variable: str, constants: Collection[str]) -> None:
        self.text, self.bare, self.variable = text, bare, variable
        self.known = {variable, *constants}

    def read(self, match: re.Match[str]) -> list[tuple[str, Any]]:
        kind, piece = match.lastgroup, match[0]
        if kind == "number":
            size = float(piece.rstrip("jJ").replace("−", "-"))
            if not math.isfinite(size):
                raise mistake(self.text, match.start(), "this number is too large")
            return [("number", size * 1j if piece[-1] in "jJ" else size)]
        if kind == "raised":
            return [("raised", float(piece.translate(RAISED)[:20]))]
        if kind == "fraction":  # \frac12 has two arguments
            return [("fraction", None), *(("number", float(d)) for d in piece if d.isdigit())]
        if kind == "bar":
            return [("left|" if piece.startswith("\\left") else "right|", None)]
        if kind == "cases":
            return [("cases" if "begin" in piece else "end of cases", None)]
        if kind == "other":
            return [self.sign(piece, match.start())]
        word = re.sub(rf"^(?:{_UPRIGHT})|^\w+\.|\\[,;:! ]|[\\{{}}\s]", "", piece).replace(",", "_")
        if kind == "command":
            stem, mark, index = word.partition("_")
            word = COMMANDS.get(stem, stem) + mark + index
            if not word[0].isalpha():
                return [self.sign(word, match.start())]
        return self.word(plain(word), match, whole=kind != "word")

    def sign(self, piece: str, at: int) -> tuple[str, Any]:
        if piece in SIGNS:
            return SIGNS[piece], None
        if piece in RELATIONS:
            return "compare", RELATIONS[piece]
        if piece == "√":
            return "function", "sqrt"
        if piece in "½⅓⅔¼¾":
            return "number", unicodedata.numeric(piece)
        name = f"“{piece}”" if piece.isprintable() else f"U+{ord(piece[0]):04X}"
        raise mistake(self.text, at, f"{name} has no meaning in a formula{HINTS.get(piece, '')}")

    def word(self, word: str, match: re.Match[str], whole: bool) -> list[tuple[str, Any]]:
        if word.lower() in KEYWORDS and word not in self.known:
            return [(KEYWORDS[word.lower()], None)]
        following = self.bare[match.end() :].lstrip().removeprefix(".(").removeprefix("\\left")
        called = following[:1] in ("(", "[") or self.bare.startswith(".(", match.end())
        meanings = _split(word, self.known, 1 if whole else 4)
        # In sinb(x), with b a constant, the writer did not mean sin(b)·x.
        if not meanings or (called and any(kind == "function" for kind, _ in meanings[:-1])):
            shown = word if whole else match[0].rpartition(".")[2]
            raise _unknown(self.text, match.start(), shown, self.variable, self.known)
        if not whole and ("function", "im") in meanings and "im" in word and "imag" not in word:
            return self.im(word, match, called, following)
        return list(meanings)

    def im(self, word: str, at: re.Match[str], called: bool, rest: str) -> list[tuple[str, Any]]:
        """Julia's imaginary unit, or the imaginary part."""
        after_number = self.bare[: at.start()][-1:] in tuple("0123456789.")
        if word == "im" and called and not after_number:
            return [("function", "im")]
        if word == "im" and "m" not in self.known and re.match(r"$|[-+*/^)\]},]|\.[-+*/^]", rest):
            return [("name", "i")]
        cause = "im is ambiguous here: write i for the imaginary unit, or Im(…) for the part"
        raise mistake(self.text, at.start(), cause)


def tokens(text: str, bare: str, variable: str, constants: Collection[str]) -> Iterator[Token]:
    lexer, spaced = _Lexer(text, bare, variable, constants), False
    for match in TOKEN.finditer(bare):
        if match.lastgroup != "space":
            for index, (kind, value) in enumerate(lexer.read(match)):
                yield Token(kind, value, match.start(), spaced and not index)
        spaced = match.lastgroup == "space"
    yield Token("end", None, len(bare.rstrip()))
