"""The disease-free state."""

from collections.abc import Mapping

from sympy import Expr, Symbol

from epimodels import numeric
from epimodels.claims import states
from epimodels.numeric.points import Point, precise
from epimodels.symbolic.preparation import Setting
from epimodels.topics.comparing import CrossCheck, require, state_at
from epimodels.topics.measuring import at_rest, floats
from epimodels.topics.numbers import State
from epimodels.topics.topic import ClaimKind, Formula, Measure, Topic


def derive(setting: Setting) -> Mapping[Symbol, Expr]:
    assert setting.rest
    return setting.rest.state


def measure(setting: Setting) -> State:
    return floats(at_rest(numeric.disease_free_state, setting, {}))


@precise
def compare(check: CrossCheck, state: Mapping[Symbol, Expr]) -> int:
    def agrees(point: Point) -> bool:
        found = state_at(state, point)
        require(check.is_equilibrium(found, point), "the state is not at rest", point)
        return True

    return check.count(agrees)


TOPIC = Topic(
    formulas=(Formula("disease_free", derive, compare, needs_rest=True),),
    numbers=(Measure("numeric.disease_free", measure),),
    claims=(
        ClaimKind("disease_free", "The disease-free state has {}", states.disease_free),
        ClaimKind("equilibrium", "There is an equilibrium with {}", states.equilibrium),
    ),
)
