import mpmath
import pytest
from sympy import Rational, Symbol

from checks.errors import InputError, NotDerivedError
from epimodels import numeric
from epimodels.numeric.arithmetic.matrices import leading_rate

S, I, V, R, beta, r, p = map(Symbol, ["S", "I", "V", "R", "beta", "r", "p"])


def test_threshold_of_the_reinfection_model_to_fifty_digits(named):
    model = named("reinfection")
    with mpmath.workdps(60):
        loss = mpmath.mpf("10.015")
        assert abs(numeric.critical_value(model) - loss) < 1e-49
        assert abs(numeric.r0(model) - 2 / loss) < 1e-49
        assert abs(numeric.growth_rate(model) - (2 - loss)) < 1e-49
    assert numeric.growth_rate(model, {beta: 10.015}) == 0
    assert float(numeric.critical_value(model, {beta: 10.015})) == pytest.approx(10.015)


@pytest.mark.parametrize(
    ("offset", "expected"), [(1, "backward"), (0, "degenerate"), (-1, "forward")]
)
def test_direction_on_each_side_of_its_boundary(named, offset, expected):
    boundary = 1 + Rational(15, 10_000)
    assert (
        numeric.direction(named("reinfection"), {r: boundary + Rational(offset, 10**12)})
        == expected
    )


def test_direction_does_not_depend_on_the_parameter(named):
    assert numeric.direction(named("basic"), None, Symbol("c")) == "backward"


def test_no_threshold_without_a_linear_incidence(named):
    model = named("power")
    assert (numeric.r0(model), numeric.critical_value(model), numeric.direction(model)) == (
        0,
        None,
        None,
    )


def test_a_closed_epidemic_has_a_threshold_and_no_branch(named):
    model = named("closed")
    assert numeric.disease_free_state(model) == {S: 1000, I: 0, R: 0}
    assert (numeric.r0(model), numeric.direction(model)) == (2, None)


def test_critical_coverage_close_to_the_edge_of_its_range(typed):
    model = typed(
        "S = 1 - p - S - beta*S*I; V = p - V; I = beta*S*I - 2*I", "I", "p = 0.6; beta = 50"
    )
    assert float(numeric.critical_value(model)) == pytest.approx(0.96, rel=1e-14)


def test_an_unknown_parameter_is_refused(named):
    with pytest.raises(InputError, match="not a parameter"):
        numeric.critical_value(named("basic"), None, S)


def test_infected_immigrants_leave_no_disease_free_state(named):
    with pytest.raises(numeric.NoDiseaseFreeStateError):
        numeric.r0(named("immigrants"))
    assert float(numeric.r0(named("immigrants"), {p: 0})) == pytest.approx(16 / 39)


def test_a_continuum_needs_a_choice(named):
    with pytest.raises(numeric.ContinuumError):
        numeric.disease_free_state(named("sis"))
    assert numeric.r0(named("sis"), disease_free={S: 5}) == 3


def test_of_several_states_the_stable_one_is_taken(typed):
    equations = "S = S*(1 - S/9)*(S - a) - beta*S*I; I = beta*S*I - I"
    model = typed(equations, "I", "beta = 1; a = 2")
    assert numeric.disease_free_state(model, {Symbol("a"): -1})[S] == 9
    with pytest.raises(NotDerivedError, match="3 disease-free states, and 2"):
        numeric.disease_free_state(model)
    assert numeric.r0(model, disease_free={S: 9}) == 9
    with pytest.raises(NotDerivedError, match="not an equilibrium"):
        numeric.r0(model, disease_free={S: 8})


def test_a_disease_free_state_that_is_not_algebraic(typed):
    model = typed("S = b*S*exp(-S) - S - beta*S*I; I = beta*S*I - I", "I", "beta = 1; b = 5")
    assert float(numeric.r0(model)) == pytest.approx(float(mpmath.log(5)), rel=1e-14)


def test_a_corner_at_zero_is_taken_from_the_infected_side(typed):
    model = typed("I = beta*max(I, 0)*(1 - I) - I", "I", "beta = 3")
    assert float(numeric.growth_rate(model)) == pytest.approx(2)


def test_infected_births_are_new_and_the_split_can_be_given(typed):
    model = typed(
        "S = mu - p*mu*I - beta*S*I - mu*S; E = beta*S*I + p*mu*I - 2*E; I = E - I",
        "E I",
        "beta = 3; p = 0.5; mu = 1",
    )
    assert numeric.r0(model) == 1.75
    assert float(numeric.r0(model, new_infections={Symbol("E"): beta * S * I})) == pytest.approx(2)


def test_a_split_that_leaves_growth_behind_is_refused(named):
    with pytest.raises(NotDerivedError, match="do not empty"):
        numeric.r0(named("reinfection"), {beta: 20}, new_infections={I: 0})


def test_fifty_stages(named):
    expected = 0.8 * (1 - (50 / 50.02) ** 50) / 0.02
    assert float(numeric.r0(named("chain of 50"))) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("corner", [3, -3, "1e-30"])
def test_the_leading_rate_of_a_long_cycle(corner):
    # The eigenvalues are -1 plus the 20th roots of the corner. With -3 the matrix is not Metzler.
    with mpmath.workdps(60):
        rows = [[mpmath.mpf((i == j + 1) - (i == j)) for j in range(20)] for i in range(20)]
        rows[0][-1] = mpmath.mpf(corner)
        assert abs(leading_rate(rows) - (mpmath.root(rows[0][-1], 20).real - 1)) < 1e-50


def test_the_critical_value_of_fifty_stages(named):
    with mpmath.workdps(60):
        mu = mpmath.mpf("0.02")
        duration = (1 - (50 / (50 + mu)) ** 50) / mu
        assert abs(numeric.critical_value(named("chain of 50")) * duration - 1) < 1e-49
