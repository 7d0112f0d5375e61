"""What reads well enough, but is seldom what a printed page means."""

import re

from sympy import Symbol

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
    ends = re.fullmatch(r"([\d.]+) - \(?-?([\d.]+)\)?", term.text)
    if ends and float(ends[1]) < float(ends[2]):
        raise InputError(f'this is ambiguous: "{term.text}" may be a range or a difference')


def warn_of_constant_forces(listing: Listing, warn: Warn) -> None:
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
