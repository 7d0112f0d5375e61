"""A list of hypotheses, in the short forms α, β > 0 and 0 < σ ≤ 1."""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Basic, true

from checks.formulas.calculus import Ddt
from checks.formulas.logic import conjuncts
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Row
from epiverify.reports.formulas.typesetter import RELATIONS, Evaluated, Typesetter

_MIRROR = {">": "<", ">=": "<=", "<": ">", "<=": ">="}


def condition_rows(conditions: Sequence[Basic], setter: Typesetter) -> list[Row]:
    pending = [c for c in conjuncts(conditions) if c is not true] or list(conditions)
    chains = {}
    for condition in list(pending):
        if condition in pending and (other := _other_bound(condition, pending)) is not None:
            pending.remove(other)
            chains[condition] = _chain(condition, other, setter)
    rows: list[Row] = []
    shared: dict[tuple[str, type], Row] = {}
    for condition in pending:
        if condition in chains:
            rows.append(chains[condition])
            continue
        row = setter.condition(condition, 1 if len(pending) > 1 else -1)
        if not _can_share_a_zero(condition):
            rows.append(row)
        elif (key := (condition.rel_op, condition.lhs.func)) in shared:
            # a, b > 0 and a = b = 0.
            link = boxes.EQUALS if condition.rel_op == "==" else boxes.COMMA
            shared[key][-2:-2] = [link, *boxes.breakable(row[:-2], 1)]
        else:
            rows.append(row)
            shared[key] = row
    return rows


def _can_share_a_zero(condition: Basic) -> bool:
    if not (condition.is_Relational and condition.rhs == 0):
        return False
    side = condition.lhs.args[0] if isinstance(condition.lhs, Evaluated) else condition.lhs
    return bool(side.is_Symbol or (isinstance(side, Ddt) and side.args[0].is_Symbol))


def _is_bound(condition: Basic) -> bool:
    return bool(condition.is_Relational and condition.rel_op in _MIRROR)


def _other_bound(condition: Basic, conditions: Sequence[Basic]) -> Basic | None:
    """A later bound on the same quantity from the other side, of which one is a number."""
    if not _is_bound(condition) or condition.lhs.is_Number:
        return None
    for other in conditions[conditions.index(condition) + 1 :]:
        opposite = _is_bound(other) and other.rel_op[0] != condition.rel_op[0]
        if opposite and other.lhs == condition.lhs and other.rhs.is_Number:
            return other
    return None


def _chain(first: Basic, second: Basic, setter: Typesetter) -> Row:
    lower, upper = (first, second) if first.rel_op[0] == ">" else (second, first)
    left = setter.equation(lower.rhs, lower.lhs, RELATIONS[_MIRROR[lower.rel_op]])
    return [*left, replace(RELATIONS[upper.rel_op], cost=2), *setter.row(upper.rhs)]
