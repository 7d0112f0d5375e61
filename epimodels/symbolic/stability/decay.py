"""When a linear system of infections dies out, and the left vector that shows it.

The weight of a class is the number of infections that one member goes on to cause (Shuai and
van den Driessche 2013).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.ratio import Ratio
from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from epimodels.symbolic.stability.incidence import Majorant
from epimodels.symbolic.stability.rates import added
from epimodels.symbolic.stability.weights import Naming, decay_condition, left_solution, mean_times

Vector = dict[Symbol, Ratio]


@dataclass(frozen=True)
class _Force:
    """A force of infection: how much each class adds to it, and which classes it fills."""

    carriers: Vector
    targets: Vector


@dataclass(frozen=True)
class Decay:
    """The system is stable if ``condition`` holds and each of ``numbers`` is below 1."""

    condition: Basic
    numbers: tuple[Expr, ...]
    weights: dict[Symbol, Expr]
    """With these, w A is the last number less 1, times a vector that is not negative."""
    matrix: tuple[tuple[Expr, ...], ...] = ()
    """How much of each force one unit of each causes."""
    by_force: tuple[dict[Symbol, Expr], ...] = ()


def find_decay(system: Majorant, naming: Naming) -> Decay:
    frame, rows = naming.frame, system.transitions
    condition = decay_condition(frame, rows)
    if condition is sp.false:
        raise NotDerivedError("the infected classes were not shown to empty without new infections")
    forces = _forces(system)
    if not forces:
        times = mean_times(rows, naming) if len(rows) > 1 else dict.fromkeys(rows, sp.S.One)
        return Decay(condition, (), times)
    vectors = []
    for k, force in enumerate(forces):
        stem = f"c{k + 1}" if len(forces) > 1 else "c"
        along = f" along route {k + 1}" if len(forces) > 1 else ""
        gains = {x: tidy(c) for x, c in force.carriers.items()}
        into = f" into {next(iter(force.targets))}" if len(force.targets) > 1 else ""
        meaning = f"infections{into} that one in {{}} can cause{along}"
        vectors.append(left_solution(rows, gains, naming, stem, meaning))
    matrix = tuple(
        tuple(sp.Add(*(w[x] * tidy(c) for x, c in force.targets.items())) for force in forces)
        for w in vectors
    )
    numbers, shares = _eliminated(matrix)
    weights = {x: sp.Add(*(u * w[x] for u, w in zip(shares, vectors, strict=True))) for x in rows}
    return Decay(condition, numbers, weights, matrix, tuple(vectors))


def _forces(system: Majorant) -> list[_Force]:
    """As few as there can be: routes are merged where their carriers are in proportion."""
    by_class = {
        x: added(rates for to, rates in system.infections if to == x) for x in system.transitions
    }
    return min(
        _merged([(x, rates) for x, rates in by_class.items() if rates]),
        _merged(system.infections),
        key=len,
    )


def _merged(routes: Sequence[tuple[Symbol, Vector]]) -> list[_Force]:
    forces: list[_Force] = []
    for x, rates in routes:
        first = next(iter(rates))
        for force in (force for force in forces if force.carriers.keys() == rates.keys()):
            share = rates[first] / force.carriers[first]
            if all(c == share * force.carriers[y] for y, c in rates.items()):
                force.targets[x] = force.targets[x] + share if x in force.targets else share
                break
        else:
            forces.append(_Force(rates, {x: rates[first].ring.one}))
    return forces


def _eliminated(matrix: Sequence[Sequence[Expr]]) -> tuple[tuple[Expr, ...], list[Expr]]:
    """The type reproduction numbers of the forces, one by one, and the weight of each force."""
    left = {i: dict(enumerate(row)) for i, row in enumerate(matrix)}
    numbers, done = [], []
    while len(left) > 1:
        k = min(left, key=lambda i: left[i][i] != 0)
        row = left.pop(k)
        own = row.pop(k)
        numbers.append(own)
        shares = {i: other.pop(k) / (1 - own) for i, other in left.items()}
        for i, share in shares.items():
            left[i] = {j: entry + share * row[j] for j, entry in left[i].items()}
        done.append((k, shares))
    ((last, row),) = left.items()
    weights = {last: sp.S.One}
    for k, shares in reversed(done):
        weights[k] = sp.Add(*(weights[i] * share for i, share in shares.items()))
    return tuple(n for n in (*numbers, row[last]) if n != 0), [weights[i] for i in sorted(weights)]
