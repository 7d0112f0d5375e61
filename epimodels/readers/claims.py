"""The ``[[claims]]`` of a model file, read but not yet decided."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Basic, Expr, Symbol

from checks.errors import InputError, place
from checks.formulas.evaluation import check_limits
from checks.formulas.logic import conjuncts
from checks.formulas.spelling import did_you_mean, quoted
from checks.formulas.trees import names_in, substitute
from epimodels.structure import entries
from epimodels.structure.building import allowed_zero
from epimodels.structure.entries import by_name
from epimodels.structure.model import Model

CLAIM_KINDS = (
    "r0",
    "disease_free",
    "equilibrium",
    "backward_iff",
    "fold",
    "rc",
    "endemic_count",
    "lyapunov",
    "holds",
)


@dataclass(frozen=True)
class ClaimSpec:
    """One claim about a model. Its formulas are not simplified (see ``checks.formulas.trees``)."""

    id: str
    kind: str
    """One of ``CLAIM_KINDS``."""
    assume: tuple[Basic, ...]
    value: Any
    """A state (``dict[Symbol, Expr]``) for ``disease_free`` and ``equilibrium``, a condition for
    ``backward_iff`` and ``holds``, an ``int`` for ``endemic_count``, and otherwise an ``Expr``.
    Only a ``lyapunov`` function mentions compartments."""


def build_claims(
    claims: Any,
    model: Model,
    definitions: Mapping[Symbol, Expr] | None = None,
    warn: Callable[[str], None] = lambda warning: None,
) -> tuple[ClaimSpec, ...]:
    """Claims from dicts with the keys of ``[[claims]]``, such as ``{"id": "a", "r0": "b/g"}``.

    ``definitions`` replaces the model's own, which sympy has simplified.
    """
    reader = _Reader(model, model.definitions if definitions is None else definitions, warn)
    specs: dict[str, ClaimSpec] = {}
    for number, claim in enumerate(entries.as_list(claims), 1):
        with place(f"claims[{number}]"):
            spec = claim if isinstance(claim, ClaimSpec) else reader.claim(claim)
            if spec.id in specs:
                raise InputError(f"another claim has the id {quoted(spec.id)}")
        specs[spec.id] = spec
    return tuple(specs.values())


@dataclass(frozen=True)
class _Reader:
    model: Model
    definitions: Mapping[Symbol, Expr]
    warn: Callable[[str], None]

    def claim(self, table: Any) -> ClaimSpec:
        if not isinstance(table, Mapping):
            raise InputError("expected a table; start each claim with [[claims]]")
        table = entries.known_keys(table, ("id", "assume", *CLAIM_KINDS))
        name = table.get("id")
        if isinstance(name, bool) or not isinstance(name, str | int) or not str(name).strip():
            raise InputError('a claim needs an id, such as id = "eq-5"')
        name = str(name).strip()
        if len(name) > 100 or not name.isprintable():
            raise InputError("an id is one line of at most 100 characters")
        kinds = [kind for kind in CLAIM_KINDS if kind in table]
        if len(kinds) != 1:
            raise InputError(
                f"{' and '.join(kinds)} need a claim each"
                if kinds
                else f"a claim needs one of {', '.join(CLAIM_KINDS)}"
            )
        where = f"claims.{name}"
        with place(f"{where}.assume"):
            typed = entries.as_list(table.get("assume"))
            assume = tuple(self.expand(entries.as_condition(text)) for text in typed)
        for part in conjuncts(assume):
            if (zero := allowed_zero(part)) and zero not in self.model.nonnegative:
                self.warn(
                    f'{where}.assume: "{zero}" is still taken to be positive; to allow 0, '
                    f'put "{zero} >= 0" in the model\'s own assume'
                )
        with place(f"{where}.{kinds[0]}"):
            value = self.value(kinds[0], table[kinds[0]], f"{where}.{kinds[0]}")
        return ClaimSpec(name, kinds[0], assume, value)

    def value(self, kind: str, entry: Any, where: str) -> Any:
        if kind == "endemic_count":
            if not (str(entry).strip().isdecimal() and len(str(entry)) < 7):
                raise InputError(f"expected a whole number, such as 2, found {quoted(entry)}")
            return int(entry)
        if kind in ("disease_free", "equilibrium"):
            return self.state(entry, where, complete=kind == "equilibrium")
        read = entries.as_condition if kind in ("backward_iff", "holds") else entries.as_quantity
        return self.expand(read(entry), states=kind == "lyapunov")

    def state(self, entry: Any, where: str, complete: bool) -> dict[Symbol, Expr]:
        typed = entries.as_table(entry, where, lambda x: self.expand(entries.as_quantity(x), True))
        entries.require_known(typed, self.model.states, "a compartment")
        missing = [state.name for state in self.model.states if state not in typed]
        if not typed or (complete and len(missing) > len(self.model.conserved)):
            raise InputError(f"give every compartment; missing: {', '.join(missing)}")
        return entries.as_table(entries.resolved(typed, where), where, self.expand)

    def expand(self, typed: Basic, states: bool = False) -> Basic:
        formula = substitute(typed, self.definitions)
        check_limits(formula)
        model = self.model
        for name in by_name(names_in(formula) - set(model.parameters)):
            if name not in model.equations:
                known = (*model.parameters, *model.definitions, *model.states)
                hint = did_you_mean(name.name, known) or "; define it under [definitions]"
                raise InputError(f'"{name}" is not in the model{hint}')
            if not states:
                raise InputError(
                    f'this depends on the compartment "{name}", but may use only parameters'
                )
        return formula
