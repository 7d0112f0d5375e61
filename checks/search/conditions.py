"""Sign conditions as the search holds them: the checker's, with polynomials of a ``Ring``."""

from collections.abc import Callable, Iterator

from checks.checker import ZERO, Address, Condition, Signs
from checks.factoring import Raw

Choices = dict[Address, Condition]
"""Conditions by their place in the denial of a goal, which is how a proof cites them."""
TRUE: Condition = ("and",)


def conjuncts(condition: Condition, address: Address = ()) -> Iterator[tuple[Address, Condition]]:
    """The comparisons and the ``or``s that it asserts outright, each with its place."""
    if condition[0] == "and":
        for i, part in enumerate(condition[1:]):
            yield from conjuncts(part, (*address, i))
    else:
        yield address, condition


def atoms(condition: Condition) -> list[tuple[Raw, Signs]]:
    """The comparisons that it asserts outright."""
    return [(part[1], part[2]) for _, part in conjuncts(condition) if part[0] == "sign"]


def converted(condition: Condition, change: Callable[[Raw], Raw]) -> Condition:
    """With each polynomial changed."""
    op, *parts = condition
    if op == "sign":
        return (op, change(parts[0]), parts[1])
    return (op, *(converted(part, change) for part in parts))


def without_equations(condition: Condition) -> Condition:
    """Without the equations that it asserts outright."""
    op, *parts = condition
    if op == "sign" and parts[1] == ZERO:
        return TRUE
    return (op, *map(without_equations, parts)) if op == "and" else condition


def settled(possible: Signs, wanted: Signs) -> bool | None:
    """The truth of a comparison, if the signs that are possible decide it."""
    return False if not possible & wanted else True if possible <= wanted else None
