import cmath
import random
import re

import numpy as np
import pytest
from matplotlib.mathtext import MathTextParser

from nutm_core import Formula, InputError
from nutm_core.problem.formula.tree import FUNCTIONS

X = np.array([0.3, 1.1, 2.7])
HUMP = 2 * X * np.exp(-(X**2))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2x exp(-x^2)", HUMP),
        ("2*x*e^(-x^2)", HUMP),
        ("2·x·Exp(−x²)", HUMP),
        ("2*x*np.exp(-x**2)", HUMP),
        ("2xe^-x^2", HUMP),
        ("2 x E^{-x.^2}", HUMP),
        ("Sech[x]", 1 / np.cosh(X)),
        ("½ sech x", 0.5 / np.cosh(X)),
        ("1/2 sech 2x", 0.5 / np.cosh(2 * X)),
        ("sech²(x) + sech^2 x + sech(x)^2", 3 / np.cosh(X) ** 2),
        ("i x + I + 2j + 3i + ix", 2j * X + 6j),
        ("exp(-2ix)", np.exp(-2j * X)),
        ("2πx", 2 * np.pi * X),
        ("-x^2", -(X**2)),
        ("2^3^2", 512),
        ("2^-1", 0.5),
        ("1/2/4*x", X / 8),
        ("1-2-x", -1 - X),
        ("1e-3x + 2e", 1e-3 * X + 2 * np.e),
        ("x⁻¹", 1 / X),
        ("(x+1)(x-1)", X**2 - 1),
        ("2|x-1| |x|", 2 * abs(X - 1) * X),
        ("√(-x)", 1j * np.sqrt(X)),
        ("(-x)^0.5", 1j * np.sqrt(X)),
        ("ln(-x)", np.log(X) + 1j * np.pi),
        ("csch(-x) + csch(i x)", -1 / np.sinh(X) - 1j / np.sin(X)),
    ],
)
def test_notation(text, expected):
    assert Formula(text)(X) == pytest.approx(expected + 0 * X, rel=1e-14)


def test_named_constants():
    formula = Formula("2η sech(2 eta (x − x₀)) Ax", "x", {"eta": 0.5, "x0": 1, "A": 1j, "B": 7})
    assert formula(X) == pytest.approx(1j * X / np.cosh(X - 1))
    assert formula.parameters == {"eta": 0.5, "x0": 1, "A": 1j}


@pytest.mark.parametrize(
    "parameters", [{"x": 1}, {"pi": 3}, {"sin": 1}, {"a b": 1}, {"A": "1"}, {"A": np.nan}, [1]]
)
def test_bad_constants(parameters):
    with pytest.raises(InputError) as caught:
        Formula("x", "x", parameters)
    assert caught.value.field == "parameters"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("exp(-x", "never closed, at character 4: exp▸(-x"),
        ("x) + 1", "closes nothing, at character 2"),
        ("exp(-x]", "“)” is expected"),
        ("x + * 2", "x + ▸* 2"),
        ("x +", "ends too soon"),
        ("2 sinn(x)", "did you mean sin?"),
        ("exp(-t)", "the variable is x"),
        ("xi", "unknown name “xi”"),
        ("0,5 x", "decimals with a point"),
        ("1 000", "operator is missing"),
        ("x²3", "operator is missing"),
        ("1/2x", "ambiguous"),
        ("e^-2x", "ambiguous"),
        ("e^ix", "ambiguous"),
        ("sin x/2", "in brackets"),
        ("sin^-1(x)", "sin(…)^n"),
        ("1e999", "too large"),
        (" ", "empty"),
        ("x+" * 3000 + "x", "the limit is 5000"),
        ("(" * 2000 + "x" + ")" * 2000, "nested"),
        ("x^" * 2000 + "x", "nested"),
        ("__import__('os')", "no meaning"),
        ("x.real", "no meaning"),
        ("np.load(x)", "unknown name"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_pointed_at(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Formula(text)


def test_long_flat_formulas_and_huge_powers():
    assert Formula("+".join(["x"] * 2000))(1.0) == 2000
    assert Formula("-" * 4000 + "x")(1.0) == 1
    assert not np.isfinite(Formula("9^9^9^9")(1.0))


def test_decaying_formulas_do_not_overflow():
    assert (Formula("sech(x + i) + csch(x - i)")([-1e4, 1e4]) == 0).all()
    if np.finfo(np.longdouble).maxexp > 1024:
        assert Formula("cosh(3x)/cosh(4x)")(300.0) == pytest.approx(np.exp(-300), abs=0, rel=1e-12)


def test_only_removable_singularities_are_removed():
    assert Formula("sin(3x)/x")(0.0) == pytest.approx(3, abs=1e-13)
    assert Formula("x^2/sinh(x)")(0.0) == pytest.approx(0, abs=1e-13)
    for text in ("1/x", "sin(x)/x^2", "log(x)"):
        assert not np.isfinite(Formula(text)(0.0))


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("2x exp(-x^2)", r"2\,x\,e^{-x^{2}}"),
        ("(1+x)/2", r"\frac{1 + x}{2}"),
        ("(1/x)^2", r"\left(\frac{1}{x}\right)^{2}"),
        ("1-(x-1)", r"1 - (x - 1)"),
        ("x*-2*3", r"x\,(-2) \cdot 3"),
        ("e^(x/(2x))", r"e^{x/(2 x)}"),
        ("(2j)^2 sech(x)^2", r"(2 i)^{2}\,\operatorname{sech}^{2}(x)"),
    ],
)
def test_latex(text, latex):
    assert Formula(text).latex == latex


def expression(rng, depth):
    """A random formula in a random notation, and its value at x = 0.7 by plain Python."""
    if depth == 0:
        return rng.choice([("x", 0.7), ("2.5", 2.5), ("i", 1j), ("I", 1j), ("π", np.pi)])
    (a, u), (b, v) = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    times, minus = rng.choice(["*", " ", "·", ""]), rng.choice("-−")
    return rng.choice(
        [
            (f"{a} + {b}", u + v),
            (f"{a} {minus} ({b})", u - v),
            (f"({a}){times}({b})", u * v),
            (f"({a})/(1 + |({b})|)", u / (1 + abs(v))),
            (f"{minus}({a}){rng.choice(['^2', '**2', '²'])}", -(u**2)),
            (f"{rng.choice(['tanh', 'Tanh', 'np.tanh'])}[{a}]", cmath.tanh(u)),
            (f"e^({minus}|({a})|)", cmath.exp(-abs(u))),
        ]
    )


def test_random_formulas_have_their_value_and_typeset():
    rng, typesetter = random.Random(1), MathTextParser("path")
    for count in range(400):
        text, value = expression(rng, 4)
        formula = Formula(text)
        assert formula(0.7) == pytest.approx(value, rel=1e-8, abs=1e-10), text
        if count < 10:
            assert typesetter.parse(f"${formula.latex}$").width > 0


def test_fuzz_any_text_is_refused_or_safe():
    rng = random.Random(2)
    pieces = [*FUNCTIONS, *"xxxxeiA12.+-*/^()()[]{}| ²⁻√½,_'\"\\<>$%#\n\0\ud800ξ₁٣", "**", "1e9"]
    commands = (
        r"\\(left|right|frac|sqrt|overline|operatorname|exp|cdot|pi|,|begin|end|text|\\)|[<>&] "
    )
    accepted = 0
    for _ in range(15_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        try:
            formula = Formula(text, "x", {"A": 2})
        except InputError as error:
            assert str(error).isprintable()
            continue
        accepted += 1
        assert formula([0.0, 0.5, 800.0]).shape == (3,)
        assert re.fullmatch(r"[A-Za-z0-9 .+\-/^(){}|]+", re.sub(commands, "", formula.latex)), text
        assert formula.latex.count("{") == formula.latex.count("}")
    assert accepted > 300
