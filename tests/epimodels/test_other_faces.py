"""Endemic states at which a class is empty that the endemic polynomial takes to be occupied."""

import pytest

from epimodels.structure.building import build_model
from epimodels.structure.domain import NoSuchResultError
from epimodels.structure.faces import invariant_faces
from epimodels.symbolic.compact import compact_form
from epimodels.symbolic.endemic import endemic_polynomial
from epimodels.symbolic.fold import fold_value

pytestmark = pytest.mark.filterwarnings("ignore:.*do not balance")


def with_predator(incidence):
    rates = {"S": f"L - {incidence} - m*S - a*S*P", "I": f"{incidence} - g*I", "P": "e*S*P - k*P"}
    return build_model(rates, ["I"], bifurcation_parameter="b", assume=["e*L > k*m"])


def names(classes):
    return [x.name for x in classes]


def test_the_states_without_a_predator_may_turn():
    """With P = 0, b*(L - g*I)*(1 + c*I) = g*m has a double root if c*L > g."""
    model = with_predator("b*S*I*(1 + c*I)")
    assert names(endemic_polynomial(model).occupied) == ["P"]
    with pytest.raises(NoSuchResultError, match=r"never turns while P > 0$"):
        fold_value(model)


def test_no_state_with_a_predator_does_not_mean_no_turning_point():
    with pytest.raises(Exception, match="only for given values") as raised:
        fold_value(with_predator("b*S*I"))
    assert not isinstance(raised.value, NoSuchResultError)


def test_a_mutant_may_persist_without_the_strain_that_feeds_it():
    rates = {"S": "L - m*S - b*S*I - c*S*J", "I": "b*S*I - (g + u)*I", "J": "c*S*J + u*I - h*J"}
    model = build_model(rates, ["I", "J"], bifurcation_parameter="b")
    assert [names(face) for face in invariant_faces(model)] == [["I"], []]
    assert names(endemic_polynomial(model).occupied) == ["I"]
    assert names(compact_form(model).equilibria.occupied) == ["I"]


def test_hosts_that_the_infection_needs_are_never_empty():
    rates = {"S": "r*S*(1 - S) - b*S*I", "I": "b*S*I - g*I"}
    model = build_model(rates, ["I"], bifurcation_parameter="b")
    assert [names(face) for face in invariant_faces(model)] == [["S"], []]
    assert endemic_polynomial(model).occupied == ()
