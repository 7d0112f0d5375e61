"""A compartmental model: its equations, and what its author says about them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.calculus import Field
from checks.formulas.exact import exact
from checks.formulas.trees import bottom_up, free_symbols

_TABLES = (
    "equations",
    "disease_free",
    "new_infections",
    "values",
    "initial",
    "definitions",
    "written",
)
_LISTS = ("infected", "assume", "nonnegative", "conserved")


@lru_cache(maxsize=1024)
def _is_plain_formula(formula: Basic) -> bool:
    return not any(
        node.is_Float or (type(node) is Symbol and len(node.assumptions0) > 1)
        for node in bottom_up(formula)
    )


@dataclass(frozen=True, eq=False)
class Model:
    """An autonomous system of differential equations with some infected compartments.

    Every symbol is a plain ``Symbol(name)``: signs are hypotheses (see ``domain``), never
    sympy assumptions, so that sympy cannot decide a condition behind the prover's back.

    Strings, floats and symbols with assumptions are accepted too. They are converted and checked
    as a model file is, by ``building.build_model``.

    >>> Model({"S": "g*I - b*S*I", "I": "b*S*I - g*I"}, infected=["I"]).parameters
    (b, g)
    """

    equations: Mapping[Symbol, Expr]
    """The time derivative of each compartment, with definitions expanded."""
    infected: tuple[Symbol, ...] = ()
    bifurcation_parameter: Symbol | None = None
    name: str = "Model"
    source: str = ""
    assume: tuple[Basic, ...] = ()
    """Conditions on the parameters, beyond their signs."""
    nonnegative: tuple[Symbol, ...] = ()
    """Parameters that may be zero. All others are positive."""
    conserved: tuple[Basic, ...] = ()
    """Equations ``Eq(total, value)`` for totals that are constant or invariant."""
    disease_free: Mapping[Symbol, Expr] = field(default_factory=dict)
    """Coordinates that pick one disease-free state out of several."""
    new_infections: Mapping[Symbol, Expr] = field(default_factory=dict)
    """If given, the rate of new infections into each infected class (zero where absent)."""
    values: Mapping[Symbol, Expr] = field(default_factory=dict)
    """Exact numbers for some or all parameters."""
    initial: Mapping[Symbol, Expr] = field(default_factory=dict)
    """An initial state, which picks the disease-free state from a continuum."""
    definitions: Mapping[Symbol, Expr] = field(default_factory=dict)
    """The author's named groups, each fully expanded."""
    written: Mapping[Symbol, Expr] = field(default_factory=dict)
    """Each definition and each equation with the author's names still in it, if there are any."""
    seeded_from_outside: bool = False
    """Whether an epidemic without births is read as SBML files have it: those who start infected
    are no part of the population at rest."""

    _build: ClassVar[Callable[..., "Model"]]

    @classmethod
    def read_with(cls, build: Callable[..., "Model"]) -> None:
        """Name the function that reads and checks fields that are not plain.

        Its checks work on a ``Model``, so it stands above this module.
        """
        cls._build = build

    def __post_init__(self) -> None:
        given = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        if self._is_plain():
            given |= {key: tuple(given[key]) for key in _LISTS}
            given |= {key: {k: exact(v) for k, v in given[key].items()} for key in _TABLES}
        else:
            built = Model._build(**{key: given[key] for key in described_fields()})
            given |= {key: getattr(built, key) for key in (*described_fields(), "written")}
        for key, value in given.items():
            object.__setattr__(self, key, value)

    def _is_plain(self) -> bool:
        """Whether the fields are what the engine works with, so that nothing needs reading."""
        tables, lists = ([getattr(self, key) for key in keys] for keys in (_TABLES, _LISTS))
        if not all(isinstance(table, dict | Mapping) for table in tables):
            return False
        if not all(isinstance(entries, tuple | list) for entries in lists):
            return False
        parts = [part for table in tables for pair in table.items() for part in pair]
        parts += [part for entries in lists for part in entries]
        parts += [] if self.bifurcation_parameter is None else [self.bifurcation_parameter]
        return all(
            _is_plain_formula(x) if isinstance(x, Basic) else isinstance(x, int | float | Fraction)
            for x in parts
        )

    @cached_property
    def states(self) -> tuple[Symbol, ...]:
        return tuple(self.equations)

    @cached_property
    def uninfected(self) -> tuple[Symbol, ...]:
        infected = set(self.infected)
        return tuple(state for state in self.equations if state not in infected)

    @cached_property
    def parameters(self) -> tuple[Symbol, ...]:
        """Every name that is not a compartment, in alphabetical order."""
        parts = (*self.equations.values(), *self.conserved, *self.disease_free.values())
        names = set().union(*map(free_symbols, (*parts, *self.assume)))
        return tuple(sorted(names - set(self.equations), key=lambda symbol: symbol.name))

    @cached_property
    def domain(self) -> tuple[Basic, ...]:
        """The admissible parameter values: signs, then ``assume``."""
        signs = (p >= 0 if p in self.nonnegative else p > 0 for p in self.parameters)
        return (*signs, *self.assume)

    @cached_property
    def vector_field(self) -> Field:
        return Field.of(self.equations)

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        return sp.ImmutableMatrix(
            [[rate.diff(state) for state in self.states] for rate in self.equations.values()]
        )

    def without(self, gone: Mapping[Symbol, Expr]) -> "Model":
        """The model without some compartments, each replaced by its value wherever it stood."""

        def kept(table: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
            return {x: value.xreplace(gone) for x, value in table.items() if x not in gone}

        return replace(
            self,
            equations=kept(self.equations),
            infected=tuple(x for x in self.infected if x not in gone),
            disease_free=kept(self.disease_free),
            new_infections=kept(self.new_infections),
            initial=kept(self.initial),
            written=kept(self.written),
        )

    def substitute(self, substitution: Mapping[Symbol, Any]) -> "Model":
        """The model with some parameters replaced by numbers or expressions."""
        new = {name: exact(value) for name, value in substitution.items()}

        def each(mapping: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
            return {name: value.xreplace(new) for name, value in mapping.items()}

        conditions = (condition.xreplace(new) for condition in self.assume)
        parameter = self.bifurcation_parameter
        return replace(
            self,
            equations=each(self.equations),
            bifurcation_parameter=None if parameter in new else parameter,
            assume=tuple(condition for condition in conditions if condition is not sp.true),
            nonnegative=tuple(p for p in self.nonnegative if p not in new),
            conserved=tuple(law.xreplace(new) for law in self.conserved),
            disease_free=each(self.disease_free),
            new_infections=each(self.new_infections),
            values={p: value for p, value in self.values.items() if p not in new},
            initial=each(self.initial),
            definitions=each(self.definitions),
            written=each(self.written),
        )


def described_fields() -> list[str]:
    """The fields that an author gives. The readers work out the others."""
    return [key.name for key in fields(Model) if key.name not in ("written", "seeded_from_outside")]
