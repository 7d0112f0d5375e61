"""Models built from the usual parts: each compact formula against the numeric route."""

import random
from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epimodels.readers import build_model
from epimodels.symbolic.preparation import prepare
from epimodels.topics import compact, compact_comparison, endemic, turning
from epimodels.topics.comparing import CrossCheck
from epimodels.topics.numbers import Numbers

PARTS = (
    *("latent", "asymptomatic", "hospital", "relapse", "deaths", "vaccine", "waning"),
    *("reinfection", "vector", "reservoir", "treatment", "standard", "definitions"),
)


def model_of(parts, seed):
    rates, values, draw = defaultdict(list), {}, random.Random(seed)

    def rate(name, low=0.1, high=1.0):
        values.setdefault(name, round(draw.uniform(low, high), 3))
        return name

    def flow(source, target, amount):
        for x, sign in ((source, "-"), (target, "+")):
            if x:
                rates[x].append(f"{sign} {amount}")

    infectious = ["I", *["A"] * ("asymptomatic" in parts), *["H"] * ("hospital" in parts)]
    infected = [*["E"] * ("latent" in parts), *infectious]
    hosts = ["S", *["V"] * ("vaccine" in parts), *infected, "R"]
    total = f"({' + '.join(hosts)})" if "standard" in parts else "1"
    cases = " + ".join(x if x == "I" else f"{rate(f'eta_{x}')}*{x}" for x in infectious)
    force = f"{rate('beta', 1, 4)}*({'Y' if 'vector' in parts else cases})/{total}"
    if "reservoir" in parts:
        force += f" + {rate('beta_W')}*W"
        flow(None, "W", f"{rate('xi')}*I - {rate('decay', 1, 2)}*W")
    definitions = {"lam": force} if "definitions" in parts else {}
    force = "lam" if definitions else f"({force})"

    def fall_ill(source, amount):
        share = rate("p", 0.1, 0.9) if "A" in infectious else None
        flow(source, None, amount)
        flow(None, "I", f"(1 - p)*{amount}" if share else amount)
        flow(None, "A" if share else None, f"p*{amount}")

    def infect(source, amount):
        if "latent" in parts:
            flow(source, "E", amount)
        else:
            fall_ill(source, amount)

    flow(None, "S", rate("Lambda"))
    infect("S", f"{force}*S")
    for x in hosts:
        flow(x, None, f"{rate('mu', 0.01, 0.2)}*{x}")
    for x in infectious:
        flow(x, "R", f"{rate(f'gamma_{x}')}*{x}")
    if "latent" in parts:
        fall_ill("E", f"{rate('sigma')}*E")
    if "vaccine" in parts:
        flow("S", "V", f"{rate('phi')}*S")
        flow("V", "S", f"{rate('omega', 0.01, 0.2)}*V")
        infect("V", f"(1 - {rate('eps', 0.1, 0.9)})*{force}*V")
    if "reinfection" in parts:
        infect("R", f"{rate('r', 0.2, 5)}*{force}*R")
    for part, source, target, amount in (
        ("hospital", "I", "H", "h*I"),
        ("relapse", infectious[-1], infected[0], f"rho*{infectious[-1]}"),
        ("deaths", "I", None, "delta*I"),
        ("waning", "R", "S", "w*R"),
        ("treatment", "I", "R", "c*I/(1 + k*I)"),
    ):
        if part in parts and source != target:
            flow(source, target, amount)
            rate(amount.split("*")[0])
            if part == "treatment":
                rate("k", 1, 20)
    if "vector" in parts:
        flow(None, "X", f"{rate('Pi')} - {rate('nu')}*X")
        flow("X", "Y", f"{rate('beta_v')}*({cases})*X/{total}")
        flow("Y", None, "nu*Y")
    infected += [x for x in "WY" if x in rates]
    equations = {x: "0 " + " ".join(terms) for x, terms in rates.items()}
    return build_model(
        equations, infected, bifurcation_parameter="beta", values=values, definitions=definitions
    )


def compared(parts, seed):
    setting = prepare(model_of(parts, seed)).generic
    states, folds = endemic.measure(setting)[0], turning.measure(setting)[0]
    found = compact.derive(setting)
    check = CrossCheck(setting, Numbers(endemic=states, folds=folds), {"compact": found})
    assert compact_comparison.compare(check, found)
    assert found.formulas.keys() >= {"r0", "critical_value", "backward_iff"}, found.undecided
    assert found.centre
    if "treatment" not in parts:
        assert found.equilibria, found.undecided
        assert found.equilibria.polynomial.has(found.reproduction.symbol)
    assert compact.compare_causes(check, compact.derive_causes(setting)) != 0
    return found


@settings(max_examples=max(6, settings.default.max_examples // 10))
@given(st.integers(0, 10**6))
def test_each_formula_agrees_with_the_numeric_route(seed):
    draw = random.Random(seed)
    compared({part for part in PARTS if draw.random() < 0.4}, seed)


@pytest.mark.parametrize(
    ("parts", "degree", "may_be_backward"),
    [
        ({"latent", "waning", "standard", "deaths"}, 1, False),
        ({"latent", "treatment"}, 2, True),
        ({"vector", "standard", "deaths"}, 2, True),
        ({"vector", "standard"}, 1, False),
    ],
)
def test_textbook_cases(parts, degree, may_be_backward):
    found = compared(parts, 0)
    assert len(found.equilibria.coefficients) == degree + 1
    assert bool(found.backward_iff.args) == may_be_backward
    assert ("fold" in found.formulas) == may_be_backward


def test_an_immune_response_that_has_not_started_is_empty_on_the_branch():
    """For R0 just above 1 the only endemic state has z = 0."""
    rates = {"x": "s - d*x - b*x*v", "y": "b*x*v - a*y - p*y*z", "v": "k*y - u*v"}
    model = build_model(rates | {"z": "c*y*z - e*z"}, ["y", "v"], bifurcation_parameter="b")
    found = compact.derive(prepare(model).generic)
    assert [x.name for x in found.equilibria.absent] == ["z"]
    assert [(str(row.condition), row.roots) for row in found.equilibria.counts] == [
        ("R0 > 1", (1,)),
        ("None", (0,)),
    ]
    assert found.nonexistent["turning"].endswith("while z = 0")


def test_no_count_leaves_out_the_states_without_a_predator():
    rates = {"S": "s - d*S - b*S*I - p*S*P", "I": "b*S*I - a*I", "P": "c*S*P - e*P"}
    model = build_model(rates, ["I"], assume=["c*s > d*e"], bifurcation_parameter="b")
    found = compact.derive(prepare(model).generic)
    assert found.reproduction.disease_free[model.states[2]] != 0
    assert "with and without P" in found.undecided["equilibria"]
