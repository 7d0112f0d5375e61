"""The parser and the printer against Python's own reading of the same text."""

import contextlib
import re
from fractions import Fraction

import mpmath
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from checks.errors import InputError
from checks.formulas.parser import parse_condition, parse_expression
from checks.formulas.printing import to_text

untimed = settings(deadline=None, suppress_health_check=list(HealthCheck))
numbers = st.sampled_from([Fraction(n, 2) for n in (-4, -2, -1, 0, 1, 2, 6)])
points = st.fixed_dictionaries({"x": numbers, "y": numbers})


def combined(templates):
    return lambda parts: st.builds(str.format, st.sampled_from(templates), parts, parts)


RATIONAL = ["{}+{}", "{}-{}", "{}*{}", "{}/{}", "({})", "-{}", "({})^2", "({})^-1", "({})^0"]
RATIONAL += ["({})/({})", "{}-({})", "({})*({})", "max({}, {})", "min({}, {})"]
atoms = st.sampled_from(["x", "y", "0", "1", "2", "0.5"])
rational = st.recursive(atoms, combined(RATIONAL), max_leaves=10)
quantities = st.recursive(
    atoms,
    combined([*RATIONAL, "sqrt({})", "log({})", "exp(min(2, {}))", "2^min(2, {})"]),
    max_leaves=8,
)
comparisons = combined(["{} < {}", "{} >= {}", "{} == {}", "{} != {}", "0 < {} <= {}"])(rational)
conditions = st.recursive(
    comparisons, combined(["{} and {}", "{} or {}", "not {}", "({})"]), max_leaves=4
)


def value(text, point, number=Fraction):
    """The value of text that these tests made, or None where it is undefined."""

    def real(function):
        def checked(argument):
            if not isinstance(result := function(argument), mpmath.mpf) or mpmath.isinf(result):
                raise ZeroDivisionError
            return result

        return checked

    source = re.sub(r"[\d.]+", lambda digits: f"number('{digits[0]}')", text)
    source = source.replace("^", "**").replace(" = ", " == ")
    names = {name: number(v.numerator) / v.denominator for name, v in point.items()}
    names |= {name: real(getattr(mpmath, name)) for name in ("sqrt", "log", "exp")}
    try:
        with mpmath.workdps(60):
            return eval(source, {"number": number, "true": True, "false": False, **names})
    except ZeroDivisionError:
        return None


@untimed
@given(rational, points)
def test_faithful_printing_keeps_value_and_domain(text, point):
    assert value(to_text(parse_expression(text, evaluate=False)), point) == value(text, point)


@untimed
@given(quantities, points)
def test_faithful_printing_keeps_roots_and_logarithms(text, point):
    printed = to_text(parse_expression(text, evaluate=False))
    for name in ("sqrt", "log", "exp", "min", "max", "x", "y"):
        assert len(re.findall(rf"\b{name}\b", printed)) == len(re.findall(rf"\b{name}\b", text))
    before, after = value(text, point, mpmath.mpf), value(printed, point, mpmath.mpf)
    # Rounding may move an exact zero, and with it the edge of the domain.
    assume(None not in (before, after) and max(abs(before), abs(after)) < 40)
    assert abs(before - after) < 1e-6


@untimed
@given(rational, points)
def test_evaluation_keeps_the_value_where_there_is_one(text, point):
    assume(value(text, point) is not None)
    assert value(to_text(parse_expression(text)), point) == value(text, point)


@untimed
@given(conditions, points)
def test_conditions_keep_their_truth(text, point):
    sides = re.split(r"\band\b|\bor\b", text)
    printed = to_text(parse_condition(text, evaluate=False))
    assert printed.count("x") >= text.count("x") and len(re.split("and|or", printed)) >= len(sides)
    assume(value(text, point) is not None)
    assert value(printed, point) == value(text, point)


@untimed
@given(quantities)
def test_round_trips(text):
    once = to_text(parse_expression(text, evaluate=False))
    try:
        expected = parse_expression(text)
    except InputError:
        return
    for formula in (parse_expression(once), parse_expression(to_text(expected))):
        # Sympy multiplies 2*(x + 1) out, or not, by the order in which a product is built.
        assert formula == expected or (formula - expected).equals(0) is not False


pieces = st.sampled_from(
    [*"+-*/^()[],<>=.ex 019²√½β−'", "**", "sqrt", "max(", "log(", " and ", "not ", "true", "1e9"]
)


@untimed
@given(st.one_of(st.text(), st.lists(pieces, max_size=14).map("".join)), st.booleans())
def test_no_text_gives_a_traceback(text, evaluate):
    for parse in (parse_expression, parse_condition):
        with contextlib.suppress(InputError):
            assert to_text(parse(text, evaluate=evaluate))
