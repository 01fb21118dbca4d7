"""Formulas from papers and from other programs, and piecewise ones."""

import random
import re

import numpy as np
import pytest

from nutm_core import Formula, InputError

X = np.array([0.3, 1.1, 2.7])
SECH = 1 / np.cosh(X)
CONSTANTS = {"x0": 0.5, "eta": 0.7, "phi_1": 0.2, "amp": 3}
FORMULAS = [
    (r"\frac{1}{2}\operatorname{sech}\left(x\right)", SECH / 2),
    (r"$q(x,0) = \tfrac12\,\mathrm{sech}\,x$.", SECH / 2),
    (r"\[ q_{0}(x) = \sqrt{2}\, {\rm sech}^{2}(x), \]", np.sqrt(2) * SECH**2),
    (r"2\eta\,\text{sech}\big(x - x_{0}\big) \mathrm{e}^{\mathrm{i}\varphi_1}",
     1.4 / np.cosh(X - 0.5) * np.exp(0.2j)),
    (r"\exp\left\{-\frac{x^2}{2}\right\} \cdot x_0", np.exp(-(X**2) / 2) / 2),
    (r"\sech\frac{x}{2} + \sqrt[3]{x}", 1 / np.cosh(X / 2) + X ** (1 / 3)),
    (r"\left|\left|x - 1\right| - 1\right| + \log_{10} x", abs(abs(X - 1) - 1) + np.log10(X)),
    ("q0 = sech(x);", SECH),
    ("u0 = @(x) amp*sech(x).*exp(1i*x);", 3 * SECH * np.exp(1j * X)),
    ("q0 = lambda x: np.power(np.cosh(x), -1)", SECH),
    ("q0[x_] := Sech[x]", SECH),
    ("x -> exp(1im*x) ./ cosh.(x)", np.exp(1j * X) * SECH),
    ("q0(x) = @. exp(-2im * x) + im", np.exp(-2j * X) + 1j),
    ("exp.(im .* (x .- 1))", np.exp(1j * (X - 1))),
    ("im(2i x) + 2Im(i x) + 2*im(i)", 4 * X + 2),
    ("cis(2x) pow(x, 3)", np.exp(2j * X) * X**3),
    ("sinc(x)^2", np.sinc(X) ** 2),
    ("2*(x<1)", [2, 0, 0]),
    ("1<x<2.5", [0, 1, 0]),
    ("(x>1)*(x<=2.5)/2", [0, 0.5, 0]),
    ("x (x ≥ 1 & x < 2 or x < 0.5)", [0.3, 1.1, 0]),
    ("heaviside(2-x) + np.heaviside(x-1, 1) + rect(x-1) + sign(x-2)", [0, 2, 2]),
    ("max(0, 1-|x-1|) + min(x, 1, 2x)", [0.6, 1.9, 1]),
    ("np.where(x < 1, i, x)", [1j, 1.1, 2.7]),
    ("1 if x < 1 else 2 if x < 2 else 0", [1, 2, 0]),
    (r"\begin{cases} x, & \text{if } 0 \le x < 1, \\ 2 & x < 2 \end{cases}", [0.3, 2, 0]),
    ("exp(exp(x^6)) (x<1)", [np.exp(np.exp(0.3**6)), 0, 0]),
]  # fmt: skip


@pytest.mark.parametrize(("text", "expected"), FORMULAS)
def test_its_value_and_that_of_its_latex(text, expected):
    formula = Formula(text, "x", CONSTANTS)
    assert formula(X) == pytest.approx(expected, rel=1e-13)
    assert Formula(formula.latex, "x", CONSTANTS)(X) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("exp(2im(x-1))", "im is ambiguous"),
        ("exp(2im x)", "im is ambiguous"),
        ("exp(imx)", "im is ambiguous"),
        ("1/2im", "ambiguous"),
        ("Sinc[x]", "ambiguous"),
        (r"\cosh^{-1}(x)", "cosh(…)^n"),
        ("lambda t: x", "a function of t"),
        ("x = 1", "right-hand side"),
        ("|q|^2 = sech(x)", "unknown name"),
        ("sech(x); 2", "no meaning"),
        (r"\frac{1}", "“{” is expected"),
        (r"\input{x}", "unknown name"),
        ("pow(x)", "takes 2"),
        ("where(x<1, 1, 2, 3)", "too many"),
        ("x < 1 and 2", "joins comparisons"),
        ("1 if x < 1", "“else” is expected"),
        (r"\frac{" * 500, "nested"),
        (r"\sin\frac{" * 400, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_what_reads_two_ways_or_none(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Formula(text)


def test_a_box_is_typeset_as_cases():
    cases = r"\begin{cases} 2 & x > 1 \text{ and } x < 3 \\ 0 & \text{otherwise} \end{cases}"
    assert Formula("2 heaviside(x-1) (x<3)").latex == cases


def test_nesting_does_not_multiply_the_latex():
    for function in ("sinc(", "max(x,", "sign("):
        assert len(Formula(function * 35 + "x" + ")" * 35).latex) < 3000


def test_conventions():
    assert "sin(πu)/(πu)" in Formula("sinc(x)").notes[0]
    assert Formula("power sign x", "x", {"power": 2, "sign": -1})(3) == -6
    assert np.isnan(Formula("i x < 1")(0.5))
    assert Formula("sin(x)/x*(x<3)")(0) == pytest.approx(1)


def expression(rng, depth):
    if depth == 0:
        return rng.choice(["x", "x", "2.5", "1e-3", "2j", "pi", "(-1)", *CONSTANTS])
    a, b = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    forms = ["{a}+{b}", "{a}-({b})", "-({a})", "({a})*({b})", "({a})/({b})", "exp(i*({a})/({b}))"]
    forms += ["({a})^2", "2^({a})", "abs({a})^3", "sqrt(abs({a}))", "conj({a})", "tanh({a})^2"]
    forms += ["cis({a})", "sinc({a})", "({a})*(re({b})<1.2)", "max(re({a}),im({b})+0.1)"]
    forms += ["where(x>1,{a},{b})", "heaviside(x-1)^2/({a})", "rect(x)*sign(abs({a})-0.9)"]
    return rng.choice(forms).format(a=a, b=b)


def test_our_own_latex_reads_back():
    rng, compared = random.Random(3), 0
    for _ in range(500):
        formula = Formula(expression(rng, 3), "x", CONSTANTS)
        again = Formula(formula.latex, "x", CONSTANTS)
        if np.isfinite(formula(X)).all() and np.isfinite(again(X)).all():
            assert again(X) == pytest.approx(formula(X), rel=1e-7, abs=1e-9), formula.text
            compared += 1
    assert compared > 400


def test_any_text_is_read_or_refused():
    rng = random.Random(4)
    commands = r"\frac \sqrt \left( \right) \left| \right| \begin{cases} \end{cases} \\ \mathrm{"
    signs = "{ } ( ) x x 1 2 , < >= if else and im max where ^ - = $ ; \\ . & _"
    pieces = commands.split() + signs.split()
    for _ in range(8000):
        text = rng.choice(["", " "]).join(rng.choices(pieces, k=rng.randint(1, 7)))
        try:
            formula = Formula(text)
        except InputError:
            continue
        assert formula(X).shape == (3,) and Formula(formula.latex)(X).shape == (3,), text
