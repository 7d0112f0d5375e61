"""The invariant region, and the conditions under which an equilibrium is stable or attracts it."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import sympy as sp
from sympy import Basic

from checks.formulas.logic import conjuncts, every
from checks.formulas.printing import to_text
from checks.formulas.trees import size
from epimodels import numeric
from epimodels.claims.global_stability import globally_stable
from epimodels.claims.invariance import invariant
from epimodels.claims.stability import stable
from epimodels.numeric.dynamics.descent import holds, rises, states_in
from epimodels.numeric.points import Point
from epimodels.structure.claims import ClaimSpec
from epimodels.symbolic.compact import Compact
from epimodels.symbolic.names import unfolded
from epimodels.symbolic.preparation import Setting
from epimodels.symbolic.stability.extinction import Extinction
from epimodels.symbolic.stability.findings import findings
from epimodels.symbolic.stability.summary import Stability, summarised
from epimodels.topics.comparing import CrossCheck, require
from epimodels.topics.topic import ClaimKind, Formula, Topic

READABLE = 60
CLAIMED = ("region", "extinction", "endemic_stability")
"""The ids of the claims that certify the results."""


def derive(setting: Setting, compact: Compact) -> Stability:
    model, rest = setting.model, setting.rest
    found = findings(model, (*model.conserved, *setting.totals), rest.state if rest else None)
    return summarised(model, found, rest.condition if rest else sp.true, compact)


def to_json(stability: Stability | None) -> dict[str, Any]:
    def text(name: str) -> str | None:
        formula = getattr(stability, name, None)
        return None if formula is None else to_text(formula)

    region = stability.region if stability else None
    conditions = (
        f"{x}_{how}_if" for x in ("disease_free", "endemic") for how in ("local", "global")
    )
    lacking = stability.findings.lacking if stability else {}
    parts = {
        "region": "region",
        "disease_free_global_if": "extinction",
        "endemic_global_if": "attraction",
    }
    fields = {
        "region": None if region is None else list(map(to_text, region)),
        **{name: text(name) for name in conditions},
        "lyapunov": {x: text(f"{x}_function") for x in ("disease_free", "endemic")},
        "not_found": {name: lacking[part] for name, part in parts.items() if part in lacking},
    }
    return {"stability": fields}


def compare(check: CrossCheck, stability: Stability) -> int | None:
    """The flow, in floats, at seeded states: it must not leave the region or raise a function.

    Integration is left to the proofs, since its library takes longer to load than all else.
    """
    model, found, region = check.setting.model, stability.findings, stability.region
    calm = None if stability.disease_free_local_if is None else found.without_infection
    if not region:
        return None if calm is None else _compare_local(check, calm)
    totals = [law.lhs - law.rhs for law in (*model.conserved, *check.setting.totals)]
    own = {name.symbol: name.formula for name in stability.names}

    def agrees(point: Point) -> bool:
        values = {p: float(value) for p, value in point.items()}
        falling = [(c.lts - c.gts, [c.lts - c.gts]) for c in region]
        if (extinction := found.extinction) and extinction.function is not None:
            condition = unfolded(extinction.condition, extinction.names)
            if all(holds(c, values) for c in conjuncts([condition])):
                falling.append((unfolded(extinction.function, extinction.names), []))
        endemic = check.numbers.endemic if check.numbers and point is model.values else None
        if endemic and stability.endemic_function is not None:
            require(
                len(endemic) == 1 and endemic[0].stable, "no one endemic state is stable", point
            )
            values |= {star: endemic[0].state[x] for star, x in own.items() if x in model.states}
            weights = {name: value for name, value in own.items() if value not in model.states}
            falling.append((unfolded(stability.endemic_function, weights), []))
        compared = False
        for function, level in falling:
            for state in states_in(model.states, values, region, [*totals, *level]):
                compared = True
                if rises(model.equations, function, state):
                    require(False, f"{to_text(function)[:60]} rises in the region", point)
        return compared

    return check.count(agrees, most=1) or (0 if calm is None else _compare_local(check, calm))


def _compare_local(check: CrossCheck, calm: Basic) -> int:
    """Where the uninfected classes are stable, the infection alone decides."""
    setting = check.setting

    def agrees(point: Point) -> bool:
        state = check.route(numeric.disease_free_state, point)
        stable = numeric.is_stable(setting.model, point, state, conserved=setting.totals)
        dying = check.route(numeric.growth_rate, point) < 0
        require(stable == dying, "the infection does not decide the stability", point)
        return True

    return check.count(agrees, calm, most=1)


def specs_of(stability: Stability, compact: Compact) -> Iterator[ClaimSpec]:
    """The results as claims. A proof of global stability holds that of the region."""
    own = {name.symbol: name.formula for name in stability.names}
    claims = [
        ("extinction", "globally_stable", "disease_free", stability.disease_free_global_if),
        ("endemic_stability", "globally_stable", "endemic", stability.endemic_global_if),
    ]
    if stability.findings.hurwitz:
        claims.append(("endemic_stability", "stable", "endemic", sp.true))
    extinction = stability.findings.extinction
    if extinction and _is_too_long(extinction):
        claims.pop(0)
    if stability.region and (extinction is None or claims[0][0] != "extinction"):
        ceilings = every(side for side in stability.region if isinstance(side, sp.Le))
        yield ClaimSpec("region", "invariant", (), ceilings)
    for name, kind, which, condition in claims:
        if condition is not None:
            shown = tuple(c for c in conjuncts([condition]) if c is not sp.true)
            assume = tuple(compact.expanded(unfolded(c, own)) for c in shown)
            yield ClaimSpec(name, kind, assume, which, typed=ClaimSpec(name, kind, shown, which))


def _is_too_long(extinction: Extinction) -> bool:
    """Reproduction numbers that divide by 1 less another one multiply out to too many terms."""
    coupled = [b for a, b in combinations(extinction.numbers, 2) if b.has(1 / (1 - a))]
    return any(size(unfolded(number, extinction.names)) > READABLE for number in coupled)


TOPIC = Topic(
    formulas=(Formula("stability", derive, compare, needs=("compact",), to_json=to_json),),
    claims=(
        ClaimKind("invariant", "No solution leaves {}", invariant),
        ClaimKind("stable", "The {} state is locally asymptotically stable", stable),
        ClaimKind("globally_stable", "The {} state is globally stable", globally_stable),
    ),
)
