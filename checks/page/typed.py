"""A statement that a user has typed, as a claim."""

from collections.abc import Iterable

from sympy import Basic, Symbol

from checks.errors import InputError, place
from checks.formulas.edges import with_edge
from checks.formulas.parser import parse_condition
from checks.formulas.printing import to_text
from checks.formulas.spelling import did_you_mean, parse_name, quoted
from checks.page.claims import Claim
from checks.page.statements import Holds


def typed_claim(statement: str, assume: Iterable[str] = (), real: Iterable[str] = ()) -> Claim:
    """Every name is positive, unless it is listed in ``real`` or assumed to reach 0."""
    conclusion = _read("the statement", statement)
    hypotheses = [_read(f"assumption {i}", text) for i, text in enumerate(assume, 1)]
    names = set().union(*(part.free_symbols for part in (conclusion, *hypotheses)))
    signless = {Symbol(parse_name(name)) for listed in real for name in listed.split(",")}
    for name in sorted(map(str, signless - names)):
        raise InputError(f"real: {quoted(name)} is not in the statement{did_you_mean(name, names)}")
    signs = tuple(with_edge(name > 0, hypotheses) for name in sorted(names - signless, key=str))
    title = to_text(conclusion)
    if hypotheses:
        title += f", given {', '.join(map(to_text, hypotheses))}"
    return Claim("statement", title, lambda d: Holds(conclusion), standing=(*signs, *hypotheses))


def _read(where: str, text: str) -> Basic:
    with place(where):
        return parse_condition(text, evaluate=False)
