"""What reads well enough, but is seldom what a printed page means."""

import re
from contextlib import suppress

from sympy import Add, Rational, Symbol

from checks.errors import InputError
from checks.formulas.parser import parse_expression
from checks.formulas.spelling import spelt_out
from checks.formulas.terms import Term
from epimodels.readers.listing import Listing, Warn


def refuse_doubtful_number(term: Term) -> None:
    """Refuse a range, and a power of ten whose exponent came down from a PDF."""
    if power := re.fullmatch(r"((?:[\d.]+\*)?10) - (\d+)|([\d.]+\*10)([2-9])", term.text):
        meant = f"{power[1]}^(-{power[2]})" if power[1] else f"{power[3]}^{power[4]}"
        raise InputError(f'this is ambiguous: it may be "{term.text}" or "{meant}"')
    ends = re.fullmatch(r"(?:[\d.]+\*\()?([\d.]+) - \(?-?([\d.]+)\)?", term.text)
    if ends and float(ends[1]) < float(ends[2]):
        raise InputError(f'this is ambiguous: "{term.text}" may be a range or a difference')


def warn_of_doubts(listing: Listing, warn: Warn) -> None:
    """Warn of each name that is read as a constant, though it looks like one that varies."""
    _warn_of_constant_forces(listing, warn)
    _warn_of_constant_totals(listing, warn)
    _warn_of_lost_compartments(listing, warn)
    _warn_of_joined_letters(listing, warn)


def _warn_of_joined_letters(listing: Listing, warn: Warn) -> None:
    """In pasted text βc is one name, which is doubtful if c is one too."""
    for owner, term in (listing.equations | listing.definitions).items():
        for name in (x for x in term.names if re.fullmatch("[Α-ω][a-z]", x)):
            if name in listing.without_meaning and name[1] in listing.names:
                warn(
                    f'line {listing.lines[owner]}: "{name}" is read as one name; for a product, '
                    f'write "{name[0]}*{name[1]}"'
                )


def _warn_of_lost_compartments(listing: Listing, warn: Warn) -> None:
    for total, term in listing.definitions.items():
        parts = {*term.text.split(" + ")}
        if parts == {*term.names} and len(parts & listing.equations.keys()) > 1:
            for name in sorted(x for x in parts & listing.without_meaning if x[0].isupper()):
                warn(f'line {listing.lines[total]}: "{name}" has no equation, so it is a constant')
    states = {state[0] + state[1:].lower(): state for state in listing.equations}
    for name in sorted(listing.without_meaning):
        if state := states.get(name[0] + name[1:].lower()):
            warn(f'line {listing.lines[state]}: "{name}" is read as a parameter, not as "{state}"')


def _warn_of_constant_totals(listing: Listing, warn: Warn) -> None:
    """An N or N_h that divides an incidence is the sum of its classes, unless that is constant."""
    formulas = listing.equations | listing.definitions
    for total in sorted(x for x in listing.without_meaning if x[0] == "N"):
        users = [x for x, term in formulas.items() if re.search(rf"/{total}\b", term.text)]
        classes = [x for x in listing.equations if total == "N" or x[1:] == total[1:]]
        if users and (total == "N" or len(classes) > 1) and _changes(listing, total, classes):
            warn(
                f'line {listing.lines[users[0]]}: "{total}" is read as a constant, though the '
                f'population changes; if it is the total, define it as "{total} = '
                f'{" + ".join(classes)}"'
            )


def _changes(listing: Listing, total: str, classes: list[str]) -> bool:
    with suppress(InputError):
        terms = [listing.equations[name] for name in classes]
        for _ in listing.definitions:
            terms = [term.replaced(listing.definitions) for term in terms]
        everyone = {Symbol(total): sum(map(Symbol, classes))}
        growth = Add(*(parse_expression(term.text) for term in terms)).xreplace(everyone)
        point = {
            x: Rational(1, 2 + i * i) for i, x in enumerate(sorted(growth.free_symbols, key=str))
        }
        return bool(growth.xreplace(point) != 0)
    return False


def _warn_of_constant_forces(listing: Listing, warn: Warn) -> None:
    """A lambda that only multiplies one compartment has most likely lost its definition."""
    states = {Symbol(name) for name in listing.equations}
    for name in listing.names:
        if name in listing.lines or not spelt_out(name).startswith("lambda"):
            continue
        users = [state for state, term in listing.equations.items() if name in term.names]
        try:
            slopes = [parse_expression(listing.equations[x].text).diff(Symbol(name)) for x in users]
        except InputError:
            return
        if len(users) > 1 and all(
            slope.free_symbols & states
            and not any(slope.diff(x).free_symbols & states for x in states & slope.free_symbols)
            for slope in slopes
        ):
            warn(
                f'line {listing.lines[users[0]]}: "{name}" is read as a constant; if it is a force '
                f'of infection, define it as "{name} = …"'
            )
