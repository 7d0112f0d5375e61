"""Gains and losses that differ only by a number, and so become one term as they are read.

The dynamics stay the same, but R0 counts gains and losses apart.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.evaluation import evaluated
from checks.formulas.printing import to_text
from checks.formulas.trees import names_in, verbatim
from epimodels.structure.flows import value_at
from epimodels.structure.model import Model


def merged_terms(model: Model, state: Symbol, typed: Expr) -> Iterator[str]:
    """A warning for each such group of terms in an infected class's equation, as it was typed."""
    alike: dict[object, list[tuple[Expr, bool]]] = defaultdict(list)
    for term in sp.Add.make_args(typed):
        factors = sp.Mul.make_args(term)
        numbers = [factor for factor in factors if factor.is_number]
        shape = Counter(factor for factor in factors if not factor.is_number)
        is_gain = sum(value_at(number, {}) < 0 for number in numbers) % 2 == 0
        alike[frozenset(shape.items())].append((term, is_gain))
    for group in alike.values():
        if len({is_gain for _, is_gain in group}) == 2:
            total = verbatim(sp.Add, *(term for term, _ in group))
            needed = names_in(*(model.definitions.get(x, x) for x in names_in(total)))
            if not needed.isdisjoint(model.infected):
                yield (
                    f"equations.{state}: {to_text(total)} is read as {to_text(evaluated(total))}, "
                    "which can change R0; to keep the gain and the loss apart, give their rates "
                    "different names, or give `new_infections`"
                )
