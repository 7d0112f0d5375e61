"""What the symbolic methods share: a model's ring, its signs, and a memory of its results."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from sympy import Symbol

from checks.algebra.ratio import Ring
from checks.algebra.signs import Signs
from checks.errors import NotDerivedError
from epimodels.structure.model import Model

BY_ZERO = "its derivation meets a division by zero"

P = ParamSpec("P")
T = TypeVar("T")

_MEMORIES: dict[object, WeakKeyDictionary[Model, Any]] = {}


class NoSuchResultError(NotDerivedError):
    """The result does not exist, for example the turning point of a branch that never turns."""


class AmbiguousError(NotDerivedError):
    """The model leaves open a choice that its author must make."""


def per_model(function: Callable[Concatenate[Model, P], T]) -> Callable[Concatenate[Model, P], T]:
    """Remember a function's results for as long as the model lives."""
    memory: WeakKeyDictionary[Model, dict[object, T]] = WeakKeyDictionary()

    @wraps(function)
    def remembered(model: Model, /, *args: P.args, **kwargs: P.kwargs) -> T:
        results, key = memory.setdefault(model, {}), (args, tuple(kwargs.items()))
        if key not in results:
            try:
                results[key] = function(model, *args, **kwargs)
            except ZeroDivisionError:
                raise NotDerivedError(BY_ZERO) from None
        return results[key]

    _MEMORIES[remembered] = memory
    return remembered


def carry_over(old: Model, new: Model, functions: Iterable[Callable[..., object]]) -> None:
    """Let a changed model keep the results of those functions that the change does not touch."""
    for memory in (_MEMORIES[function] for function in functions):
        if old in memory:
            memory[new] = memory[old]


@per_model
def signs_of(model: Model) -> Signs:
    """The model's domain, over a ring of its compartments and parameters."""
    ring = Ring((*model.states, *model.parameters), spare=48 + 3 * len(model.states))
    # The relations of `model.domain` cost more to build than a small model's whole R0.
    return Signs.on(ring, model.parameters, model.nonnegative).assuming(model.assume)


def fresh_symbol(model: Model, *names: str, besides: tuple[Symbol, ...] = ()) -> Symbol:
    """The first of these names that the model does not use, or else a variant of the last."""
    taken = {s.name for s in (*model.states, *model.parameters, *model.definitions, *besides)}
    variants = (f"{names[-1]}{k}" for k in range(2, len(taken) + 3))
    return Symbol(next(name for name in (*names, *variants) if name not in taken))
