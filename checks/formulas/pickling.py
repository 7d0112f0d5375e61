"""Pickle formulas as they stand. Sympy's own way rebuilds them, which simplifies, and can fail."""

import io
import pickle
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanFunction

from checks.formulas.trees import verbatim

_REBUILT = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.Max, sp.Min, Relational, BooleanFunction)


def reduced(value: Any) -> Any:
    if isinstance(value, _REBUILT):
        return verbatim, (value.func, *value.args)
    return NotImplemented


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        return reduced(value)


def dumps(value: Any) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(value)
    return buffer.getvalue()
