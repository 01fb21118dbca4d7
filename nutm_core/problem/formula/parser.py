"""From tokens to a tree, by recursive descent. What could be read in two ways is refused.

choice  = either ["if" either "else" choice]
either  = both {"or" both}
both    = compare {"and" compare}
compare = sum {("<" | "<=" | ">" | ">=") sum}
sum     = product {("+" | "-") product}
product = signed {["*" | "/"] signed}
signed  = {"+" | "-"} atom [superscript | "^" signed]
atom    = number | name | bracketed choice | "|" choice "|" | function [power] arguments
          | fraction atom atom | cases
"""

from collections.abc import Callable, Collection

from nutm_core.errors import InputError
from nutm_core.problem.formula.pasted import bare
from nutm_core.problem.formula.tokens import Token, mistake, tokens
from nutm_core.problem.formula.tree import ARGUMENTS, ONE, ZERO, E, Node, is_condition
from nutm_core.problem.limits import DEEPEST_FORMULA, LONGEST_FORMULA

CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|", "left|": "right|"}
BARS = ("|", "left|")
STARTS = ("number", "name", "function", "fraction", "cases", *CLOSING)  # of an atom
COMMA = "this “,” separates nothing: write decimals with a point"


def parse(text: str, variable: str, constants: Collection[str]) -> Node:
    if len(text) > LONGEST_FORMULA:
        raise InputError(f"the formula has {len(text)} characters; the limit is {LONGEST_FORMULA}")
    if not (formula := bare(text, variable)).strip():
        raise InputError("the formula is empty")
    parser = _Parser(text, list(tokens(text, formula, variable, constants)))
    tree = parser.choice()
    if parser.next.kind == ",":
        raise parser.fail(COMMA)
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
        return self.next.kind in STARTS

    def loose_factor_follows(self) -> bool:
        """The same, but for a function or a power of e, which plainly starts something new."""
        exponential = self.next.value == "e" and self.rest[-2].kind == "^"
        return self.factor_follows() and self.next.kind != "function" and not exponential

    def takes(self, *kinds: str) -> bool:
        """Whether one of `kinds` comes next, which is then passed."""
        return self.next.kind in kinds and bool(self.rest.pop())

    def choice(self) -> Node:
        cases: list[Node] = []
        value = self.either()
        while self.brackets[-1] != "cases" and self.takes("if"):
            cases += [self.either(), value]
            if not self.takes("else"):
                raise self.fail("“else” is expected")
            value = self.either()
        return Node("call", "where", (*cases, value)) if cases else value

    def joined(self, name: str, signs: tuple[str, ...], part: Callable[[], Node]) -> Node:
        parts = [part()]
        while self.takes(*signs):
            parts.append(part())
        if len(parts) > 1 and not all(map(is_condition, parts)):
            raise self.fail(f"“{name}” joins comparisons, as in (x > 1) {name} (x < 2)")
        return Node("logic", name, tuple(parts)) if len(parts) > 1 else parts[0]

    def either(self) -> Node:
        signs = ("and",) if self.brackets[-1] == "cases" else ("and", "&")
        return self.joined("or", ("or",), lambda: self.joined("and", signs, self.comparison))

    def comparison(self) -> Node:
        signs, parts = [], [self.sum()]
        while self.next.kind == "compare":
            signs.append(self.rest.pop().value)
            parts.append(self.sum())
        return Node("compare", tuple(signs), tuple(parts)) if signs else parts[0]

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

    def descend(self) -> None:
        self.depth += 1
        if self.depth > DEEPEST_FORMULA:
            raise self.fail(f"the formula is nested more than {DEEPEST_FORMULA} deep")

    def signed(self) -> Node:
        self.descend()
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
        if token.kind not in STARTS:
            raise self.fail("a number, a name or a bracket is missing")
        self.rest.pop()
        if token.kind == "function":
            return self.call(token)
        if token.kind == "fraction":
            return Node("product", "*/", (self.group(), self.group()))
        if token.kind == "cases":
            return self.cases()
        if token.kind not in CLOSING:
            return Node(token.kind, token.value)
        return self.bracketed(token)[0]

    def group(self) -> Node:
        """An argument of a LaTeX command."""
        if self.next.kind not in ("{", "number", "name"):
            raise self.fail("“{” is expected")
        return self.atom()

    def bracketed(self, opening: Token, most: int = 1) -> list[Node]:
        """Up to `most` expressions between commas, and the closing bracket."""
        self.brackets.append(opening.kind)
        inside = [self.choice()]
        while self.next.kind == ",":
            if len(inside) == most or opening.kind in BARS:
                raise self.fail(COMMA if most == 1 else "there are too many arguments")
            self.rest.pop()
            inside.append(self.choice())
        if self.next.kind == "end":
            raise self.fail(f"this “{opening.kind}” is never closed", opening)
        if not self.takes(closing := CLOSING[self.brackets.pop()]):
            raise self.fail(f"“{closing}” is expected")
        return [Node("call", "abs", tuple(inside))] if opening.kind in BARS else inside

    def cases(self) -> Node:
        """LaTeX's rows of a value and its condition. Where none holds, the value is 0."""
        self.brackets.append("cases")
        parts: list[Node] = []
        otherwise = None
        while otherwise is None and not (parts and self.next.kind == "end of cases"):
            value = self.either()
            self.takes(",")
            if not self.takes("&"):
                raise self.fail("“&” and a condition are expected")
            self.takes("if")
            if self.takes("else"):
                otherwise = value
            else:
                parts += [self.either(), value]
            self.takes(",")
            self.takes("row")
        if not self.takes("end of cases"):
            raise self.fail("the end of the cases is expected")
        self.brackets.pop()
        return Node("call", "where", (*parts, otherwise or ZERO))

    def exponent_of(self, function: Token) -> Node | None:
        """The power in f²(x), f^2(x) or f^{2}(x)."""
        if not self.takes("^") and self.next.kind != "raised":
            return None
        braced, power = self.takes("{"), self.next
        positive = self.takes("number", "raised") and power.value.real > 0
        if not positive or (braced and not self.takes("}")):
            raise self.fail(f"write {function.value}(…)^n for this power", power)
        return Node("number", power.value)

    def bare_argument(self, function: Token) -> Node:
        """That of f x, f 2x or f \\frac{x}{2}, where its end is plain."""
        self.descend()
        kinds = ("number", "name") if self.next.kind != "fraction" else ("fraction",)
        parts = [self.atom() for kind in kinds if self.next.kind == kind]
        self.depth -= 1
        if not parts or self.next.kind in ("^", "raised", "/") or self.loose_factor_follows():
            raise self.fail(f"put the argument of {function.value} in brackets", function)
        return Node("product", "**", tuple(parts)) if len(parts) > 1 else parts[0]

    def call(self, function: Token) -> Node:
        name, exponent = function.value, self.exponent_of(function)
        fewest, most = ARGUMENTS.get(name, (1, 1))
        opening = self.next.kind
        if opening in CLOSING:
            arguments = self.bracketed(self.rest.pop(), most)
        else:
            arguments = [self.bare_argument(function)]
        if len(arguments) < fewest:
            raise self.fail(f"{name} takes {fewest} arguments", function)
        node = Node("call", name, tuple(arguments))
        if name == "pow":
            node = Node("power", None, tuple(arguments))
        elif name == "sinc" and opening == "[":
            raise self.fail("Sinc[u] is ambiguous: write sin(u)/u or sin(πu)/(πu)", function)
        elif name == "sqrt" and opening == "[" and self.next.kind == "{":  # LaTeX's n-th root
            node = Node("power", None, (self.atom(), Node("product", "*/", (ONE, arguments[0]))))
        return Node("power", None, (node, exponent)) if exponent else node
