"""From tokens to a tree, by recursive descent. What could be read in two ways is refused.

sum     = product {("+" | "-") product}
product = signed {["*" | "/"] signed}
signed  = {"+" | "-"} atom [superscript | "^" signed]
atom    = number | name | bracketed sum | "|" sum "|" | function [power] argument
"""

from collections.abc import Collection

from nutm_core.errors import InputError
from nutm_core.problem.formula.tokens import Token, mistake, tokens
from nutm_core.problem.formula.tree import E, Node
from nutm_core.problem.limits import DEEPEST_FORMULA, LONGEST_FORMULA

CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|"}


def parse(text: str, variable: str, constants: Collection[str]) -> Node:
    if len(text) > LONGEST_FORMULA:
        raise InputError(f"the formula has {len(text)} characters; the limit is {LONGEST_FORMULA}")
    if not text.strip():
        raise InputError("the formula is empty")
    parser = _Parser(text, list(tokens(text, variable, constants)))
    tree = parser.sum()
    if parser.next.kind != "end":
        raise parser.fail(f"this “{parser.next.kind}” closes nothing")
    return tree


class _Parser:
    def __init__(self, text: str, stream: list[Token]) -> None:
        self.text, self.rest = text, stream[::-1]
        self.depth = 0
        self.brackets = [""]

    @property
    def next(self) -> Token:
        return self.rest[-1]

    def fail(self, cause: str, token: Token | None = None) -> InputError:
        return mistake(self.text, (token or self.next).at, cause)

    def factor_follows(self) -> bool:
        """Whether a factor comes next with no sign before it."""
        if self.next.kind == "|":
            return self.brackets[-1] != "|"
        return self.next.kind in ("number", "name", "function", *CLOSING)

    def loose_factor_follows(self) -> bool:
        """The same, but for a function or a power of e, which plainly starts something new."""
        exponential = self.next.value == "e" and self.rest[-2].kind == "^"
        return self.factor_follows() and self.next.kind != "function" and not exponential

    def sum(self) -> Node:
        signs, parts = "+", [self.product()]
        while self.next.kind in ("+", "-"):
            signs += self.rest.pop().kind
            parts.append(self.product())
        return Node("sum", signs, tuple(parts)) if len(parts) > 1 else parts[0]

    def product(self) -> Node:
        signs, parts = "*", [self.signed()]
        while self.next.kind in ("*", "/") or self.factor_follows():
            if self.next.kind in ("*", "/"):
                signs += self.rest.pop().kind
            elif self.next.kind == "number":
                raise self.fail("an operator is missing before this number")
            elif signs[-1] == "/" and (self.loose_factor_follows() or not self.next.spaced):
                raise self.fail("a/bc is ambiguous: write a/(bc) or (a/b)c")
            else:
                signs += "*"
            parts.append(self.signed())
        return Node("product", signs, tuple(parts)) if len(parts) > 1 else parts[0]

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > DEEPEST_FORMULA:
            raise self.fail(f"the formula is nested more than {DEEPEST_FORMULA} deep")
        negative = False
        while self.next.kind in ("+", "-"):
            negative ^= self.rest.pop().kind == "-"
        node = self.power(self.atom())
        self.depth -= 1
        return Node("sum", "-", (node,)) if negative else node

    def power(self, base: Node) -> Node:
        if self.next.kind == "raised":
            exponent = Node("number", self.rest.pop().value)
        elif self.next.kind == "^":
            self.rest.pop()
            first = self.next.kind
            exponent = self.signed()
            plain = first in CLOSING or (first == "number" and base != E)
            if not plain and self.loose_factor_follows():
                raise self.fail("a^bc is ambiguous: write a^(bc) or (a^b)c")
        else:
            return base
        if self.next.kind in ("^", "raised"):
            raise self.fail("a power of a power needs brackets")
        return Node("power", None, (base, exponent))

    def atom(self) -> Node:
        token = self.next
        if token.kind == "end":
            raise self.fail("the formula ends too soon")
        if token.kind not in ("number", "name", "function", *CLOSING):
            raise self.fail("a number, a name or a bracket is missing")
        self.rest.pop()
        if token.kind == "function":
            return self.call(token)
        if token.kind not in CLOSING:
            return Node(token.kind, token.value)
        self.brackets.append(token.kind)
        inside = self.sum()
        if self.next.kind == "end":
            raise self.fail(f"this “{token.kind}” is never closed", token)
        if self.next.kind != CLOSING[self.brackets.pop()]:
            raise self.fail(f"“{CLOSING[token.kind]}” is expected")
        self.rest.pop()
        return Node("call", "abs", (inside,)) if token.kind == "|" else inside

    def call(self, function: Token) -> Node:
        """f(x), f[x], f²(x), f^2(x), and f x or f 2x where the argument's end is plain."""
        exponent = None
        if self.next.kind in ("^", "raised"):
            if self.next.kind == "^":
                self.rest.pop()
            power = self.rest.pop()
            if power.kind not in ("number", "raised") or power.value.real <= 0:
                raise self.fail(f"write {function.value}(…)^n for this power", power)
            exponent = Node("number", power.value)
        if self.next.kind in CLOSING:
            argument = self.atom()
        else:
            parts = [self.atom() for kind in ("number", "name") if self.next.kind == kind]
            if not parts or self.next.kind in ("^", "raised", "/") or self.loose_factor_follows():
                raise self.fail(f"put the argument of {function.value} in brackets", function)
            argument = Node("product", "**", tuple(parts)) if len(parts) > 1 else parts[0]
        node = Node("call", function.value, (argument,))
        return Node("power", None, (node, exponent)) if exponent else node
