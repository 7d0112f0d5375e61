"""What a topic is: one result, with its formulas, its numbers and the claims about it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy import Basic

from epimodels.claims.open_claim import OpenClaim
from epimodels.topics.comparing import CrossCheck


@dataclass(frozen=True)
class Guarded:
    """A formula, and where on the domain it is meant."""

    formula: Basic
    condition: Basic = sp.true


@dataclass(frozen=True)
class Part:
    """Something that an analysis works out, in a process and with a time limit of its own."""

    name: str
    find: Callable[..., Any]
    """Takes the ``Setting``, then each result under ``needs``. Raises ``NoSuchResultError`` if it
    has proved that there is none, and ``NotDerivedError`` if it finds none."""
    needs: tuple[str, ...] = field(default=(), kw_only=True)
    to_json: Callable[[Any], dict[str, Any]] | None = field(default=None, kw_only=True)
    """The fields that it adds to the document, or to ``numeric``. It gets None for no result."""
    is_optional: bool = field(default=False, kw_only=True)
    """Whether most models have no such result, so that its absence needs no reason."""


@dataclass(frozen=True)
class Formula(Part):
    """A result for all admissible parameter values."""

    compare: Callable[[CrossCheck, Any], int | None]
    """At how many points a numeric route agrees, or None if the result asserts nothing. Raises
    ``DisagreementError`` if a route does not agree."""
    compare_absence: Callable[[CrossCheck], int] | None = None
    """The same, for the finding that there is no such result."""
    needs_rest: bool = False
    """Whether it has no meaning without a disease-free state."""
    is_long: bool = False
    """Whether it grows so fast with the model that a large one derives it only on demand."""


@dataclass(frozen=True)
class Measure(Part):
    """A result at the model's values. Its name begins with ``numeric.``."""


@dataclass(frozen=True)
class ClaimKind:
    """A key of ``[[claims]]``. The readers know the form of its value."""

    key: str
    title: str
    """With ``{}`` for the value, or its keys; perhaps ``{parameter}`` or the name of an option."""
    establish: Callable[[OpenClaim], None]
    """Writes the derivation, for a manuscript or for one of the papers."""
    is_certified: bool = True
    """Whether a claim that is right gets a certificate. One that is only reproduced does not."""


@dataclass(frozen=True)
class Topic:
    formulas: tuple[Formula, ...] = ()
    numbers: tuple[Measure, ...] = ()
    claims: tuple[ClaimKind, ...] = ()
