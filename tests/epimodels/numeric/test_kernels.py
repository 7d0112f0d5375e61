import mpmath
import numpy as np
import pytest
import sympy as sp

from checks.errors import InputError, NotDerivedError
from epimodels import numeric

x, y = sp.Symbol("x"), sp.Symbol("y")


def test_fifty_digits_and_the_callers_precision_is_kept():
    value = numeric.evaluate(sp.sqrt(x) / 3, {x: 2, y: "ignored"})
    assert mpmath.mp.dps == 15
    with mpmath.workdps(70):
        assert abs(value - mpmath.sqrt(2) / 3) < 1e-55


def test_a_float_is_its_decimal():
    assert abs(numeric.evaluate(10 * x - 1, {x: 0.1})) < 1e-55


@pytest.mark.parametrize("formula", [1 / (x - 1), sp.sqrt(-x), sp.log(x - 1)])
def test_no_real_value_is_an_error(formula):
    with pytest.raises(NotDerivedError):
        numeric.evaluate(formula, {x: 1})
    assert not np.isfinite(numeric.numpy_kernel(formula)({x: 1}))


def test_a_missing_value_is_named():
    with pytest.raises(InputError, match="no value for y"):
        numeric.evaluate(x * y, {x: 1})


def test_names_never_become_code():
    odd = [sp.Symbol(name) for name in ("lambda", "1/0", "exp", "_v1")]
    formula = odd[0] + odd[1] * sp.exp(odd[2]) - odd[3]
    assert numeric.mp_kernel(formula)(dict(zip(odd, (1, 2, 0, 7), strict=True))) == -4


def test_unevaluated_formulas_keep_their_brackets():
    half = sp.Pow(sp.S.Half, -1, evaluate=False)
    assert numeric.evaluate(sp.Mul(-1, half, x, evaluate=False), {x: 3}) == -6


def test_numpy_broadcasts_a_matrix_with_constants():
    values = numeric.numpy_kernel(sp.Matrix([[x * y, 1, sp.Max(x, 2)]]))({x: [1, 3], y: 2})
    assert values.tolist() == [[[2, 1, 2]], [[6, 1, 3]]]


@pytest.mark.parametrize("name", ["malaria", "limited treatment", "power", "media"])
def test_field_and_jacobian_match_sympy(named, name):
    model = named(name)
    state = {s: sp.Rational(3 + k, 7) for k, s in enumerate(model.states)}
    point = {**model.values, **state}
    rates = [float(rate.subs(point)) for rate in model.equations.values()]
    slopes = np.array(model.jacobian.subs(point).evalf(), dtype=float)
    assert [float(a) for a in numeric.field(model, None, state).values()] == pytest.approx(rates)
    assert np.array(numeric.jacobian(model, None, state).tolist(), float) == pytest.approx(slopes)
    many = {s: np.full(4, float(a)) for s, a in state.items()}
    assert numeric.numpy_jacobian(model, None, many)[3] == pytest.approx(slopes)
