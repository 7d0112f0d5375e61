"""Slips in the bookkeeping: totals that drift, flows that get lost, classes that go negative.

An inflow that leaves no class may be a birth or shedding, and an outflow that reaches none may be
a death. So these checks look for a flow whose other half should be there, and they only warn.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import sympy as sp
from sympy import Expr, Symbol

from checks.errors import PlacedError
from checks.formulas.arithmetic import negative_of, product_of, sum_of
from checks.formulas.printing import to_text
from checks.formulas.trees import bottom_up, free_symbols, names_in, verbatim
from epimodels.structure.entries import by_name
from epimodels.structure.flows import Flow, Point, flows, sample_point, terms, value_at
from epimodels.structure.model import Model
from epimodels.structure.sums import head_counts, proposed_sums


def refuse_drifting_totals(model: Model) -> None:
    """Refuse a declared total that the equations plainly do not keep.

    Passing proves nothing. The exact test, ``totals.check_conserved``, needs a time limit.
    """
    if not model.conserved or any(condition.has(sp.Eq) for condition in model.assume):
        return
    surface: dict[Symbol, Expr] = {}
    for number, law in enumerate(model.conserved, 1):
        gap = sum_of(law.lhs, negative_of(law.rhs)).xreplace(surface)
        free = [state for state in model.states if state in free_symbols(gap)]
        if gap.is_number and gap.is_nonzero:
            raise PlacedError(f"conserved[{number}]: this contradicts the totals before it")
        pivot = next((x for x in free if free_symbols(_slope(gap, x)).isdisjoint(free)), None)
        if pivot is not None and (slope := _slope(gap, pivot)) != 0:
            rest = sum_of(*(t.xreplace({pivot: sp.S.Zero}) for t in sp.Add.make_args(gap)))
            solved = {pivot: product_of(negative_of(rest), slope**-1)}
            surface = {x: level.xreplace(solved) for x, level in surface.items()} | solved
        elif free:
            return
    point = sample_point(model)
    point |= {x: value_at(level, point) for x, level in surface.items()}
    for number, law in enumerate(model.conserved, 1):
        counted = (x for x in model.states if x in free_symbols(law.lhs))
        changes = [product_of(_slope(law.lhs, x), model.equations[x]) for x in counted]
        if abs(value_at(verbatim(sp.Add, *changes), point)) > 1e-11:
            drift = to_text(sp.Add(*(term for change in changes for term in terms(change))))
            raise PlacedError(
                f"conserved[{number}]: the equations do not keep {to_text(law)}; the total "
                f"changes at the rate {drift if len(drift) < 200 else drift[:197] + '...'}"
            )


def _slope(total: Expr, state: Symbol) -> Expr:
    """The derivative. Most totals are plain sums, which need no calculus."""
    own = [term for term in sp.Add.make_args(total) if state in free_symbols(term)]
    return sp.S.One if own == [state] else total.diff(state)


def balance_warnings(model: Model, typed: bool) -> list[str]:
    """Likely slips. Flows are matched up only if they were ``typed`` one equation at a time."""
    point = sample_point(model) | {p: value_at(value, {}) for p, value in model.values.items()}
    falling = [state for state in model.states if _falls_when_empty(model, state, point)]
    matched = typed and not _has_eliminated_class(model)
    if not falling and not matched:
        return []
    table = flows(model)
    # A head count such as N is 0 only when all whom it counts are gone.
    counts = head_counts(model, table) if falling else ()
    notes = [
        f'equations.{state}: "{state}" can go negative: it still falls when it is 0; '
        f'each outflow should have the factor "{state}"'
        for state in falling
        if state not in counts
    ]
    if notes or not matched:
        return notes
    uncrowded = _without_crowding(model, table)
    found = [*_contacts(model, uncrowded), *_transfers(model, table)]
    found = found or list(_strays(model, uncrowded)) or _unfed(model, table)
    sums = dict(proposed_sums(model)) if found else {}
    return [f"equations.{x}: flows do not balance: {cause}" for x, cause in found if x not in sums]


def _falls_when_empty(model: Model, state: Symbol, point: Point) -> bool:
    rate, empty = model.equations[state], {**point, state: 0.0}
    lasting = (part for part in sp.Add.make_args(rate) if state not in {*sp.Mul.make_args(part)})
    signed = [(term, value_at(term, empty)) for part in lasting for term in terms(part)]
    outflows = [term for term, value in signed if value < 0]
    if not outflows:
        return False
    valued = free_symbols(rate) <= {*model.states, *model.values}
    # Try each class that drives an outflow on its own; large too, unless a total bounds it.
    scales = (1,) if model.conserved or _has_eliminated_class(model, rate) else (1, 1e6)
    nobody = empty | dict.fromkeys(model.states, 0.0)
    drivers = by_name(names_in(*outflows) & {*model.states} - {state})[:10]
    for trial in (empty, nobody, *(nobody | {x: k * point[x]} for x in drivers for k in scales)):
        # Without values, a sign is only certain if no inflow could make up for it.
        is_certain = valued or not any(value_at(term, trial) > 0 for term, _ in signed)
        if is_certain and value_at(rate, trial) < 0:
            return True
    return False


def _has_eliminated_class(model: Model, *rates: Expr) -> bool:
    """Whether a factor such as ``N - I - R`` stands for a class that has no equation."""
    states, infected = frozenset(model.states), frozenset(model.infected)
    products = (node for node in bottom_up(*(rates or model.equations.values())) if node.is_Mul)
    for factor in (factor for node in products for factor in node.args if factor.is_Add):
        parts = terms(factor) if free_symbols(factor) & infected else []
        if any(
            part.could_extract_minus_sign() and free_symbols(part) & infected for part in parts
        ) and any(states.isdisjoint(free_symbols(part)) for part in parts):
            return True
    return False


def _contacts(model: Model, table: list[Flow]) -> Iterator[tuple[Symbol, str]]:
    """An infection that is written one way where it leaves, and another where it arrives."""
    active = frozenset().union(*map(free_symbols, model.equations.values()))
    for flow in (flow for flow in table if len(flow.needs) > 1):
        # A class that nothing depends on may just count the cases.
        gains = {x: c for x, c in flow.gains.items() if x in active}
        sources = by_name(flow.needs - set(model.infected))
        if not sources or gains.keys().isdisjoint(model.infected):
            continue
        arriving = (sum_of(*gains.values()), sum_of(*flow.gains.values()))
        if any(loss in arriving for loss in (*flow.losses.values(), sum_of(*flow.losses.values()))):
            continue
        twins = (
            f for f in (flow, *table) if f.needs == flow.needs and f.losses.keys() & {*sources}
        )
        twin = next(twins, None)
        ending = f"{_shown(twin, twin.losses)} leaves" if twin else "does not leave"
        yield (
            next(iter(gains)),
            f"{_shown(flow, gains)} enters {_listed(gains)}, but {ending} "
            f"{_listed(twin.losses if twin else sources)}",
        )


def _strays(model: Model, table: list[Flow]) -> Iterator[tuple[Symbol, str]]:
    """An incidence that arrives nowhere, while its rate feeds an infected class in another form."""
    infected = set(model.infected)
    for flow in (flow for flow in table if flow.needs & infected and not flow.gains):
        for host in by_name(flow.needs & flow.losses.keys() - infected):
            if any(host in other.needs and other.gains.keys() & infected for other in table):
                continue
            for other, x in product(table, model.infected):
                if flow.losses[host] in sp.Add.make_args(other.net(x)):
                    enters, leaves = (to_text(flow.losses[host] * f.shape) for f in (other, flow))
                    yield x, f'{enters} enters "{x}", but {leaves} leaves "{host}"'


def _without_crowding(model: Model, table: list[Flow]) -> list[Flow]:
    """The flows less deaths such as ``q*N*S``, which have a term in ``S*I`` and one in ``S^2``."""
    squares = (flow for flow in table if flow.shape.is_Pow and flow.shape.exp == 2)
    crowding = {x: _rates(f.losses[x]) for f in squares if (x := f.shape.base) in f.losses}
    if not crowding:
        return table
    point = sample_point(model)

    def rest(flow: Flow) -> Flow:
        """Crowding may have outweighed a gain, so the signs are read anew."""
        if crowding.keys().isdisjoint({*flow.gains, *flow.losses}):
            return flow
        net = {x: flow.net(x) for x in (*flow.gains, *flow.losses)}
        for x in net.keys() & crowding.keys():
            rates = _rates(net[x]).items()
            net[x] = sum_of(*(product_of(n, r) for r, n in rates if r not in crowding[x]))
        gains = {x: c for x, c in net.items() if value_at(c, point) > 0}
        losses = {x: negative_of(c) for x, c in net.items() if value_at(c, point) < 0}
        return replace(flow, gains=gains, losses=losses)

    return list(map(rest, table))


def _transfers(model: Model, table: list[Flow]) -> Iterator[tuple[Symbol, str]]:
    """A linear flow that arrives without leaving, between classes of one population."""
    linear = {flow.shape: flow for flow in table if flow.shape in model.equations}
    exits = {x: _rates(flow.losses.get(x, sp.S.Zero)) for x, flow in linear.items()}
    births = {
        rate
        for x, flow in linear.items()
        for rate, count in _rates(flow.net(x)).items()
        if rate.is_Symbol and count.p > 0
    }
    for source, flow in linear.items():
        for state, coefficient in flow.gains.items():
            # Classes with a death rate in common are of one population; others may be shed.
            kin = state not in linear or exits[state].keys() & exits[source].keys()
            for rate, count in _rates(coefficient).items() if state != source else ():
                if (leaving := exits[source].get(rate, 0)) == count:
                    continue
                unknown = names_in(rate).isdisjoint(names_in(*exits[source]) | births)
                if 0 < leaving < count or (
                    kin and count > 0 and unknown and rate.is_Symbol and _once(rate, linear)
                ):
                    lost = (
                        f"{to_text(leaving * rate * source)} leaves"
                        if leaving
                        else "does not leave"
                    )
                    yield (
                        state,
                        f'{to_text(count * rate * source)} enters "{state}", but {lost} "{source}"',
                    )


def _once(rate: Expr, linear: Mapping[Symbol, Flow]) -> bool:
    """Whether one class alone flows at this rate; births come from several."""
    return sum(any(rate in _rates(c) for c in flow.gains.values()) for flow in linear.values()) == 1


def _unfed(model: Model, table: list[Flow]) -> list[tuple[Symbol, str]]:
    """A class without any inflow, other than one that infection uses up."""
    point = sample_point(model)
    used_up = {x for flow in table if len(flow.needs) > 1 for x in flow.losses}
    used_up |= {x for flow in table if flow.gains.keys() & {*model.infected} for x in flow.losses}
    return [
        (state, f'nothing enters "{state}"')
        for state, rate in model.equations.items()
        if (state in model.infected or state not in used_up)
        and not any(value_at(term, point) > 0 for term in terms(rate))
    ]


def _rates(coefficient: Expr) -> dict[Expr, Expr]:
    """``3*sigma + mu`` as ``{sigma: 3, mu: 1}``."""
    parts = (term.as_coeff_Mul() for term in sp.Add.make_args(coefficient))
    return {rate: count for count, rate in parts if count is not sp.S.Zero}


def _shown(flow: Flow, shares: Mapping[Symbol, Expr]) -> str:
    return to_text(sp.Add(*shares.values()) * flow.shape)


def _listed(states: Mapping[Symbol, Expr] | list[Symbol]) -> str:
    return " and ".join(f'"{state}"' for state in states)
