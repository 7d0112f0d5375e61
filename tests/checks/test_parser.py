import re
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy as sp

from checks.errors import InputError
from checks.formulas.parser import parse_condition, parse_expression, parse_number
from checks.formulas.printing import to_text
from checks.formulas.spelling import did_you_mean
from checks.formulas.trees import substitute

a, b, x, y = sp.symbols("a b x y")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a - b - x", a - b - x),
        ("a/b*x", a * x / b),
        ("a/b/x", a / (b * x)),
        ("-x^2", -(x**2)),
        ("2^3^2", 512),
        ("x**-1/2", 1 / (2 * x)),
        ("0.1 + 1e-7 + .5 + 2.", sp.Rational(26000001, 10**7)),
        ("[a + b]*{x + y}", (a + b) * (x + y)),
        ("sqrt(x) + exp(y) - log(a)", sp.sqrt(x) + sp.exp(y) - sp.log(a)),
        ("max(1, 2, 3) + min(1/2, 1/3)", sp.Rational(10, 3)),
        ("a·x² − b×y⁻¹", a * x**2 - b / y),
        (r"${(ab)}^2 + {{\left(x - y\right)}}^{2}$", (a * b) ** 2 + (x - y) ** 2),
        (r"${\frac{a}{b}}^2 + {10}^{3} + {\sqrt{xy}}^4$", (a / b) ** 2 + 1000 + (x * y) ** 2),
        ("1.5×10⁻³ ÷ ½", sp.Rational(3, 1000)),
        ("√(x)\u00a0+\n𝑥", sp.sqrt(x) + x),
    ],
)
def test_values(text, expected):
    assert parse_expression(text) == expected


@pytest.mark.parametrize("name", ["S", "I", "E", "N", "lambda", "pi", "β", "order", "expo", "_1"])
def test_every_other_name_is_the_users_own(name):
    assert parse_expression(name) == sp.Symbol(name)


def test_look_alikes_are_one_name_but_spellings_are_two():
    assert parse_expression("\u00b5 - \u03bc + ϕ - φ + R₀ - R0") == 0
    assert parse_expression("β - beta") != 0
    assert did_you_mean("β1", ["beta1", "β2"]) == '; did you mean "beta1"?'
    assert did_you_mean("omega", ["beta", "mu"]) == ""


def test_conditions():
    assert parse_condition("0 < x ≤ 1") == sp.And(sp.Lt(0, x), x <= 1)
    assert parse_condition("not x = 1 and y > 0 or false") == sp.And(sp.Ne(x, 1), y > 0)
    assert parse_condition("true or true and false") is sp.true


@pytest.mark.parametrize(
    "text",
    [
        *("x/x", "x - x", "0*(1/x)", "sqrt(x)^2", "sqrt(x^2)", "1/(1/x)", "1/0", "0/0", "0^0"),
        *("max(1/x, 1/x)", "exp(log(x))", "log(exp(x))", "sqrt(-1)", "(1/x)^0", "mu - beta*S*I"),
        *("x < x", "1/x > 0 or 1/x <= 0", "not (x > 0)", "false and 1/x = 1/x", "not (not true)"),
    ],
)
def test_faithful_trees_print_as_typed(text):
    parse = parse_condition if re.search("[<>=]|true", text) else parse_expression
    tree = parse(text, evaluate=False)
    assert to_text(tree) == text
    assert to_text(substitute(tree, {x: y})) == re.sub(r"\bx\b", "y", text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("beta S I", 'column 6: an operator is missing; for a product, write "beta*S*I"'),
        ("2x", '"2*x"'),
        ("a/b c", 'column 5: this is ambiguous; write "a/(b*c)" or "a/b*c"'),
        ("β² S", "column 4"),
        (r"$1 + {aI}^{2}$", 'that of "(a*I)" or of its last factor'),
        (r"${a(1 - x)}^2$", "do not show in print"),
        (r"${(a - b)(1 - x)}^2$", "do not show in print"),
        (r"${-x}^2$", "do not show in print"),
        ("beta(S + I)", '"beta*(...)"'),
        ("S(t)", 'without "(t)"'),
        ("atan(x)", 'the function "atan" is not known'),
        ("1 + cos(2*(t - 1))", "depends on time"),
        ("b*I(t - tau)", "is a delay"),
        ("Exp(x)", 'did you mean "exp"'),
        ("1,5", '"1.5"'),
        ("x +", "ends after"),
        ("(x]", 'expected ")"'),
        ("x²^3", "needs brackets"),
        ("xⁿ", "a power with ^"),
        ("√x", "write sqrt("),
        ("max(x)", "two or more"),
        ("log(x, 2)", "one argument"),
        ("x > 0", "is a condition"),
        ("1 + (x > 0)", "needs quantities"),
        ("__import__('os')", "column"),
        ("", "empty"),
        ("x/(1 - 1)", "column 2: this divides by zero"),
        ("sqrt(1 - 2)", "not real"),
        ("(-8)^(1/3)", "not real"),
        ("log(0)", "not positive"),
    ],
)
def test_refusals_name_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_expression(text)


@pytest.mark.parametrize(
    "text", ["x", "x > 0 and y", "x > 0 && y > 0", "x =< 1", "x > 0 AND y > 0"]
)
def test_refused_conditions(text):
    with pytest.raises(InputError):
        parse_condition(text)


@pytest.mark.parametrize("evaluate", [True, False])
@pytest.mark.parametrize(
    "text",
    [
        "9^9^9^9",
        "(((9^99)^99)^99)^99",
        "((x + 1)^99 + 1)^99",
        "1e999999999",
        "exp(1e300*log(9))",
        "exp(exp(exp(9)))",
        "2^(x + 1e99)",
        "12^0.9999999997",
        "(" * 10_000 + "x" + ")" * 10_000,
        "-" * 1000 + "x",
        "x+" * 20_000 + "x",
        "(1 - exp(1)*" * 40 + "2" + ")" * 40,
    ],
    ids=lambda text: text[:20],
)
def test_limits(text, evaluate):
    with pytest.raises(InputError, match=r"more than|above|at most|too many"):
        parse_expression(text, evaluate=evaluate)


def test_large_real_formulas_pass():
    assert len(parse_expression(" + ".join(f"beta{i}*S*I{i}/N" for i in range(500))).args) == 500
    chain = parse_expression("(1 + a*" * 50 + "1" + ")" * 50)
    assert chain.subs(a, 2) == 2**51 - 1


@pytest.mark.parametrize("value", [0.015, Decimal("15e-3"), Fraction(3, 200), "3/200", " 1.5E−2 "])
def test_numbers_are_exact(value):
    assert parse_number(value) == sp.Rational(3, 200)


@pytest.mark.parametrize("value", [True, float("nan"), float("inf"), "x", "sqrt(2)", [1], None, x])
def test_not_numbers(value):
    with pytest.raises(InputError):
        parse_number(value)


def test_sympys_order_gives_way_to_the_usual_one():
    text = "1 + I10 + I2 - S*beta*I + I2^3"
    assert to_text(parse_expression(text)) == "I2^3 - beta*I*S + I2 + I10 + 1"
    assert to_text(1 - x) == "1 - x"
