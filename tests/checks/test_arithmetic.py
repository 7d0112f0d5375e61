"""The quick routes to sums, products and polynomial facts, against sympy's and flint's own."""

import flint
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from checks.algebra.polynomials import (
    degree,
    factorise,
    gcd,
    monomials,
    powers,
    total_degree,
    variables,
)
from checks.factoring import is_constant
from checks.formulas.arithmetic import all_of, negative_of, power_of, product_of, sum_of
from checks.formulas.trees import bottom_up, free_symbols

x, y, z = sp.symbols("x y Z10")
SIGNED = sp.Symbol("a", positive=True)
numbers = st.sampled_from([*map(sp.Rational, ("0", "1", "-1", "2", "1/2", "-2/3")), sp.sqrt(2)])
exponents = st.sampled_from([-2, -1, 0, 1, 2])
formulas = st.recursive(
    st.sampled_from([x, y, z, SIGNED, sp.Dummy("b"), sp.exp(x), sp.sqrt(y)]) | numbers,
    lambda parts: (
        st.builds(sp.Add, parts, parts)
        | st.builds(sp.Mul, parts, parts)
        | st.builds(sp.Pow, parts.filter(bool), exponents)
    ),
    max_leaves=5,
)


def tree(formula):
    """Unlike printing, this shows the order of the arguments."""
    return (formula.func, *map(tree, formula.args)) if formula.args else formula


@settings(max_examples=300, deadline=None)
@given(st.lists(formulas, max_size=4), exponents)
def test_formulas_are_those_that_sympy_builds(parts, exponent):
    assert tree(sum_of(*parts)) == tree(sp.Add(*parts))
    assert tree(product_of(*parts)) == tree(sp.Mul(*parts))
    for part in parts:
        assert tree(power_of(part, exponent)) == tree(part**exponent)
        assert tree(negative_of(part)) == tree(sp.Mul(-1, part))
        assert free_symbols(part) == part.free_symbols
        assert set(bottom_up(part)) == set(sp.postorder_traversal(part))


@given(st.lists(st.sampled_from([sp.true, sp.false, x > 0, x <= 0, (y > 1) & (z > x)]), max_size=3))
def test_conditions_are_those_that_sympy_builds(parts):
    assert all_of(*parts) == sp.And(*parts)


RING = flint.fmpz_mpoly_ctx.get(("x", 13), "lex")
terms = st.builds(
    lambda c, factors: c * RING.constant(1) * sp.prod([RING.gen(i) ** k for i, k in factors]),
    st.sampled_from([-12, -1, 1, 1, 2]),
    st.lists(
        st.tuples(st.sampled_from([0, 1, 10, 12]), st.sampled_from([1, 1, 1, 11])), max_size=2
    ),
)
polynomials = st.lists(terms, max_size=11).map(lambda some: sum(some, RING.constant(0)))
linear = st.lists(st.integers(-2, 2), min_size=3, max_size=3).map(
    lambda c: c[0] + c[1] * RING.gen(1) + c[2] * RING.gen(10)
)


@given(polynomials)
def test_exponents_are_those_that_flint_lists(poly):
    assert powers(poly) == [tuple((i, k) for i, k in enumerate(m) if k) for m in poly.monoms()]
    assert variables(poly) == [i for i, k in enumerate(poly.degrees()) if k > 0]
    assert [degree(poly, i) for i in range(13)] == list(poly.degrees())
    assert total_degree(poly) == poly.total_degree()
    assert is_constant(poly) == poly.is_constant()
    assert monomials(poly) == [RING.term(c, m) for m, c in poly.terms()]


@given(linear, linear, linear, terms)
def test_divisors_are_those_that_flint_finds(a, b, c, term):
    for first, second in ((a, b * c), (a * b, a), (a, a * term + b), (-a, 2 * a)):
        assert gcd(first, second) == first.gcd(second)
    for poly in filter(None, (a, term, a * term, a * b)):
        (content, factors), (right, theirs) = factorise(poly), poly.factor()
        assert (content, sorted(map(str, factors))) == (right, sorted(map(str, theirs)))
