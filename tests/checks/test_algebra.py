import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from checks.algebra.linear import Elimination, characteristic, relations
from checks.algebra.polynomials import factorise
from checks.algebra.ratio import Ring
from checks.algebra.signs import NEGATIVE, NONNEGATIVE, POSITIVE, Signs
from checks.algebra.taylor import Expansion
from checks.algebra.tidy import is_positive, square_root, tidy
from checks.checker import ANY
from checks.errors import NotDerivedError
from checks.formulas.parser import parse_condition, parse_expression

a, b, c, z = NAMES = sp.symbols("a b c z")

formulas = st.recursive(
    st.sampled_from([*NAMES, sp.S.One, sp.Rational(2, 3), sp.sqrt(a + b)]),
    lambda inner: st.builds(
        lambda f, x, y: f(x, y),
        st.sampled_from([sp.Add, sp.Mul, lambda x, y: x - y, lambda x, y: x / (1 + y**2)]),
        inner,
        inner,
    ),
    max_leaves=8,
)
quarters = st.integers(1, 12).map(lambda n: sp.Rational(n, 4))


def domain(*conditions):
    """a, b and c are positive, and z may be zero."""
    return Signs.on(Ring(NAMES), NAMES, [z]).assuming(map(parse_condition, conditions))


@settings(max_examples=120, deadline=None, derandomize=True)
@given(formulas, st.sampled_from([0, 1, 2, 3, 4]), quarters, quarters, st.integers(0, 4))
def test_tidying_and_signs_agree_with_evaluation(formula, gap, b_value, c_value, z_value):
    signs = domain("a >= b", "z <= 1")
    point = {a: b_value + gap, b: b_value, c: c_value, z: sp.Rational(z_value, 4)}
    value = signs.ring(formula)
    exact = formula.xreplace(point).evalf(60, chop=1e-50)
    assert abs(tidy(value).xreplace(point).evalf(60, chop=1e-50) - exact) < 1e-40
    assert int(sp.sign(exact)) in signs.of(value)
    if exact:
        assert bool(is_positive(value, signs).xreplace(point)) == bool(exact > 0)


@pytest.mark.parametrize(
    ("formula", "conditions", "sign"),
    [
        ("a + z", [], POSITIVE),
        ("a*z", [], NONNEGATIVE),
        ("(a - b)^2", [], NONNEGATIVE),
        ("1 - a*z", ["a < 1", "z <= 1"], POSITIVE),
        ("1 - a*z", ["a <= 1", "z <= 1"], NONNEGATIVE),
        ("1 - a*z", ["a < 1"], ANY),
        ("z*(2 - z)", ["z <= 1"], NONNEGATIVE),
        ("b*c - a*c - 1", ["a > b"], NEGATIVE),
        ("1 - a - b*z", ["a + b < 1", "z <= 1"], POSITIVE),
        ("sqrt(a^2 + b) - a", [], POSITIVE),
        ("sqrt(a^2 + z) - a", [], NONNEGATIVE),
        ("sqrt(a + b) - a", [], ANY),
        ("exp(a - b)*(z + 1)", [], POSITIVE),
        ("log(a)", [], ANY),
        ("log(a)", ["a < 1"], NEGATIVE),
        ("a - b", ["(a - b)*(a - c) > 0"], ANY),
    ],
)
def test_a_sign_is_settled_only_by_the_domain(formula, conditions, sign):
    signs = domain(*conditions)
    assert signs.of(signs.ring(parse_expression(formula))) == sign


def test_a_factor_that_may_vanish_stays_in_a_condition():
    signs = domain()
    condition = is_positive(signs.ring(z * c * (a - b) * (a - 1) ** 2), signs)
    point = {a: 3, b: 2, c: 1, z: 1}
    assert condition.xreplace(point) is sp.true
    assert not condition.has(c)
    for change in ({z: 0}, {a: 1, b: sp.S.Half}, {b: 4}):
        assert condition.xreplace(point | change) is sp.false


def test_only_squares_of_known_sign_leave_a_root():
    signs = domain()
    root = tidy(square_root(signs.ring(8 * c**3 * (a - b) ** 2), signs))
    assert root.xreplace({a: 1, b: 4, c: 2}) == 24


def test_factors_with_huge_coefficients():
    ring = Ring(NAMES)
    product = ring((10**30 * a + b) * ((10**30 + 1) * a + b) * -3 * c**2)
    content, factors = factorise(product.num)
    assert (content, sorted(power for _, power in factors)) == (-3, [1, 1, 2])


@pytest.mark.parametrize(
    "formula", ["exp(-a*z)/(1 + b*z)", "log(a + z^2)*z", "(c + z)^a", "sqrt(b + z)", "b^z"]
)
def test_series_agree_with_sympy(formula):
    signs, formula = domain(), parse_expression(formula)
    series = Expansion(signs, {z: {(0,): signs.ring.one}}, 3)(formula)
    for k in range(4):
        expected = formula.diff(z, k).subs(z, 0) / sp.factorial(k)
        gap = tidy(series.get((0,) * k, signs.ring.zero)) - expected
        assert abs(gap.subs({a: 0.7, b: 1.9, c: 2.3})) < 1e-12


@pytest.mark.parametrize(
    "formula",
    ["sqrt(z)", "z^a", "min(a + z, b)", "sqrt(z^2/(1 + z))", "(b*z^2)^a", "sqrt(z^(3/2))"],
)
def test_no_series_where_it_may_not_exist(formula):
    signs = domain()
    with pytest.raises(NotDerivedError):
        Expansion(signs, {z: {(0,): signs.ring.one}}, 1)(parse_expression(formula))


def test_a_power_of_zero_is_dropped_only_if_it_is_of_higher_order():
    signs = domain("a >= 1")
    expand = Expansion(signs, {z: {(0,): signs.ring.one}, c: {}}, 1)
    assert expand(parse_expression("z + (b*z^2)^a + z^(3/2) + sqrt(c)")) == {(0,): 1}


def test_the_prover_is_told_each_known_sign_as_it_is():
    signs = domain()
    for sign, proved in ((POSITIVE, a >= 0), (NEGATIVE, a <= 0), (ANY, None)):
        told = signs.with_signs([signs.ring.index[a]], sign)
        assert [told.proves(s) for s in (a >= 0, a <= 0)] == [proved == s for s in (a >= 0, a <= 0)]


def test_linear_algebra_agrees_with_sympy():
    ring = Ring(NAMES)
    dense = sp.Matrix([[0, a, 1, 0], [b, 0, c, 0], [1, a, z, 0], [1, 0, 0, a + b]])
    rows = {i: {j: ring(x) for j, x in enumerate(dense.row(i)) if x} for i in range(4)}
    solution = Elimination(ring, rows).solve({0: ring.one, 3: ring(c)})
    assert [solution[i] for i in range(4)] == list(map(ring, dense.solve(sp.Matrix([1, 0, 0, c]))))
    assert characteristic(ring, rows) == list(map(ring, dense.charpoly().all_coeffs()))
    with pytest.raises(ZeroDivisionError):
        Elimination(ring, {0: {0: ring(a), 1: ring(b)}, 1: {0: ring(a * c), 1: ring(b * c)}})
    assert relations(ring, [ring(x) for x in (a / b - c, c, -2 * a / b, a)]) == [[2, 2, 1, 0]]


def test_the_derivative_of_a_ratio_agrees_with_sympy():
    ring, formula = Ring(NAMES), (a**2 - b) / (a * c + z) ** 2
    assert ring(formula).derivative(ring.index[a]) == ring(formula.diff(a))
