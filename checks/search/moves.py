"""The ways to reshape a set of facts, each with a cost that says how promising it is.

Most moves are changes of variable that turn one fact into the sign of a new variable:
``a > b`` becomes ``a = b + t``, and ``0 < x < u`` becomes ``x = u/(1 + t)``. Once no other
facts are left, an inequality that is true usually has coefficients of one sign.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial, reduce
from itertools import combinations
from math import comb, log2

from checks.checker import ANY, NEGATIVE, NONZERO, POSITIVE, ZERO, Signs, sign_product, sign_sum
from checks.factoring import Raw
from checks.search.ring import MAX_TERMS, Polynomial, TooLargeError
from checks.search.state import NONNEGATIVE, NONPOSITIVE, Powers, State, is_strict, scaled

FORCED = 0.0
"""A move at or below this cost loses nothing, so that no other needs to be tried."""
SAFE = 3.9
"""A move at or below this cost neither branches blindly nor trades one fact for another."""
GROWTH = 0.25


@dataclass(frozen=True)
class Split:
    on: Raw
    branches: tuple[Signs, ...] = (NEGATIVE, POSITIVE, ZERO)


@dataclass(frozen=True)
class Move:
    cost: float
    action: Callable[[State], None] | Split


def candidates(state: State) -> list[Move]:
    """Every move that applies, the most promising first."""
    moves = []
    for p in sorted(state.active, key=lambda p: p.size):
        for move in _moves_for(state, p):
            if move.cost <= FORCED:
                return [move]
            moves.append(move)
    unique = {
        state.ring.normal(m.action.on)[1] if isinstance(m.action, Split) else id(m): m
        for m in sorted(moves, key=lambda move: -move.cost)
    }
    return sorted(unique.values(), key=lambda move: move.cost)


def _moves_for(state: State, p: Polynomial) -> Iterator[Move]:
    signs, bulk = state.signs(p), 0.1 * log2(p.size)
    if not p.is_irreducible:
        if signs == ZERO:
            yield Move(1.9 + bulk, Split(_doubtful_factor(state, p.raw), (NONZERO, ZERO)))
        else:
            yield Move(2.8 + bulk, Split(_doubtful_factor(state, p.raw)))
        return
    if len(p.degrees) == 1 and signs != ZERO:
        (x,) = p.degrees
        if all(len(q.degrees) == 1 for q, _ in state.constraints(x)):
            yield Move(FORCED, partial(_forget, x=x))  # Sturm's theorem has found a value for x
            return
    if signs == NONZERO:
        yield Move(7 + bulk, Split(p.raw))
        return
    for x, degree in p.degrees.items():
        elsewhere = sum(q.degrees.get(x, 0) for q in state.active if q is not p)
        cost = bulk + 0.05 * log2(1 + elsewhere)
        if not p.is_variable:
            yield from _by_coefficients(state, p, x, cost, alone=not elsewhere)
        if degree == 1:
            yield from _linear(state, p, x, cost, alone=not elsewhere)
        else:
            yield from _nonlinear(state, p, x, cost, alone=not elsewhere)
        own = state.variable_signs(x)
        if own == NONNEGATIVE:
            yield Move(6.5 + bulk, Split(state.ring.gens[x]))
        elif not own <= NONNEGATIVE and x in p.odd_variables and not p.is_variable:
            yield Move(7 + bulk, Split(state.ring.gens[x], (NEGATIVE, NONNEGATIVE)))
    positive = [state.ring.gens[x] for x in p.degrees if state.variable_signs(x) <= NONNEGATIVE]
    if len(positive) <= 4 and state.gambles < 4:
        for a, b in combinations([*positive, state.ring.constant(1)], 2):
            if len(state.raw_signs(a - b)) == 3:
                yield Move(8 + bulk, Split(a - b, (NEGATIVE, NONNEGATIVE)))


def _doubtful_factor(state: State, raw: Raw) -> Raw:
    """The smallest factor whose sign is not known."""
    factors = [f for f, _ in state.ring.normal(raw)[1].factors if len(state.signs(f)) > 1]
    return min(factors, key=lambda f: (len(state.signs(f)), f.size)).raw if factors else raw


def _linear(state: State, p: Polynomial, x: int, cost: float, alone: bool) -> Iterator[Move]:
    signs, own = state.signs(p), state.variable_signs(x)
    rest, slope = p.coefficients(x)
    slope_signs = state.factored_signs(slope)
    cost += GROWTH * _growth(state, p, x, len(rest) + (signs != ZERO), len(slope))
    if signs == ZERO and slope_signs and slope_signs <= NONZERO:
        value = scaled(sign_product(state.factored_signs(rest), slope_signs), -1)
        free = value <= own or p.is_variable
        cost += 0.3 if free else 0.8
        if _has_root(state, p) and any(_is_plain_equation(state, q) for q in state.active):
            cost += 1.5
        cost = FORCED if free and (alone or len(p.degrees) == 1) else cost
        yield Move(cost, partial(eliminate, equation=p.raw, x=x))
        return
    if not is_strict(slope_signs):
        if slope_signs and slope_signs != ZERO:
            weak = slope_signs != ANY and signs == ZERO
            branches = (NONZERO, ZERO) if weak else (NEGATIVE, POSITIVE, ZERO)
            penalty = 3.5 if weak else 4.5 if len(slope_signs) == 2 else 5.5
            yield Move(penalty + cost, Split(_doubtful_factor(state, slope), branches))
        return
    if state.fresh == len(state.ring.names):
        return
    direction = 1 if signs <= NONNEGATIVE else -1
    rest_signs = scaled(state.factored_signs(rest), direction)
    if p.is_variable or not own <= NONNEGATIVE:
        plain = p.is_variable or (alone and own == ANY)
        yield Move(FORCED if plain else 1 + cost, partial(_shift, p=p, x=x))
    elif scaled(slope_signs, direction) == POSITIVE:
        if rest_signs <= NONPOSITIVE:
            yield Move(FORCED if alone else 1.2 + cost, partial(_shift, p=p, x=x))
        elif alone:
            yield Move(FORCED, partial(_forget, x=x))
        else:
            yield Move(5 + cost, Split(rest * direction, (NEGATIVE, NONNEGATIVE)))
            if state.gambles < 3:
                yield Move(4.2 + cost, partial(_shift, p=p, x=x, gamble=True))
    elif alone and 0 in own and rest_signs <= scaled(signs, direction):
        yield Move(FORCED, partial(_forget, x=x))
    elif is_strict(own) or is_strict(signs):
        bounded = rest_signs == POSITIVE
        cost = FORCED if alone and bounded else cost + (1 if bounded else 2.6)
        yield Move(cost, partial(_rescale, p=p, x=x))
    else:
        yield Move(1.5 + cost if rest_signs == POSITIVE else 4 + cost, Split(state.ring.gens[x]))


def _has_root(state: State, p: Polynomial) -> bool:
    return any(state.ring.names[x].startswith("#") for x in p.degrees)


def _is_plain_equation(state: State, p: Polynomial) -> bool:
    """Solving these first often leaves a perfect square under a root."""
    return state.signs(p) == ZERO and not _has_root(state, p)


def _growth(state: State, p: Polynomial, x: int, above: int, below: int) -> float:
    """How many times the other facts may double, if x becomes a fraction of these sizes."""
    before = after = 10
    for q in state.active:
        if q is p:
            continue
        before += q.size
        if x not in q.degrees:
            after += q.size
        elif not above:
            after += len(q.coefficients(x)[0])
        else:
            for k, c in enumerate(q.coefficients(x)):
                after += (
                    len(c) * comb(above + k - 1, k) * comb(below + q.degrees[x] - k - 1, below - 1)
                )
    return log2(max(after / before, 1))


def _term_signs(state: State, p: Polynomial, x: int) -> list[Signs]:
    """Once two terms may have any sign, the others cannot matter, and are not factored."""
    own, parts = state.variable_signs(x), p.coefficients(x)
    terms, doubtful = [ANY] * len(parts), 0
    for k in range(-1, len(parts) - 1):
        terms[k] = sign_product(state.factored_signs(parts[k]), own, k % len(parts))
        if (doubtful := doubtful + (terms[k] == ANY)) == 2:
            break
    return terms


def _by_coefficients(
    state: State, p: Polynomial, x: int, cost: float, alone: bool
) -> Iterator[Move]:
    """Descartes' rule: the terms in x cannot all have the wrong sign."""
    signs, terms = state.signs(p), _term_signs(state, p, x)
    together = reduce(sign_sum, terms)
    if not together & signs:
        yield Move(FORCED, partial(_isolate, p=p, x=x, k=0))
    elif together <= signs:
        yield Move(FORCED, lambda state: state.active.pop(p))
    elif len(terms) > 2 or terms[1] == ANY:
        for k, coefficient in enumerate(p.coefficients(x)):
            others = reduce(sign_sum, terms[:k] + terms[k + 1 :])
            forced = sign_sum(signs, scaled(others, -1))
            usable = k == 0 or is_strict(state.variable_signs(x))
            if coefficient and usable and not terms[k] <= forced and (p, x, k) not in state.tried:
                yield Move(cost + (2 if alone else 3.3), partial(_isolate, p=p, x=x, k=k))


def _nonlinear(state: State, p: Polynomial, x: int, cost: float, alone: bool) -> Iterator[Move]:
    signs, parts = state.signs(p), p.coefficients(x)
    leading = state.factored_signs(parts[-1])
    if not is_strict(leading):
        if len(parts) == 3 and len(leading) > 1:
            yield Move(cost + (5 if alone else 7), Split(_doubtful_factor(state, parts[-1])))
        return
    higher = [q for q in state.active if q is not p and q.degrees.get(x, 0) >= p.degrees[x]]
    if signs == ZERO and higher and (p, x) not in state.tried:
        is_root = state.ring.names[x].startswith("#")
        yield Move(cost + (0.1 if is_root else 4), partial(_reduce_others, p=p, x=x))
    if alone and leading <= signs and 1 in state.variable_signs(x):
        yield Move(FORCED, partial(_forget, x=x))
    elif len(parts) == 3 and 1 not in sign_product(signs, leading):
        constant = state.factored_signs(parts[0])
        one_root = state.variable_signs(x) <= NONNEGATIVE and constant == scaled(leading, -1)
        if one_root and alone:
            yield Move(FORCED, partial(_forget, x=x))
        elif (p, x, "discriminant") not in state.tried and not one_root:
            yield Move(cost + (3.6 if alone else 6), partial(_discriminant, p=p, x=x))
        if len(constant) == 3 and state.variable_signs(x) <= NONNEGATIVE:
            yield Move(cost + (5.5 if alone else 7), Split(parts[0]))
    elif alone and signs == ZERO and len(parts) > 3:
        ends = sign_product(leading, state.factored_signs(parts[0]))
        if ends == NEGATIVE and 1 in state.variable_signs(x):
            yield Move(FORCED, partial(_forget, x=x))
    slope = p.raw.derivative(x)
    if len(parts) == 3 and len(state.factored_signs(slope)) == 3 and state.gambles < 4:
        yield Move(7.5 + cost, Split(slope, (NEGATIVE, NONNEGATIVE)))


def eliminate(state: State, equation: Raw, x: int) -> None:
    """Solve a linear equation for x, and substitute into every fact."""
    solved = state.ring.normal(equation)[1]
    state.active.pop(solved, None)
    state.chart = (*state.chart, (x, [(solved, ZERO)]))
    for p, signs in state.constraints(x):
        if signs != ANY and p is not solved and not state.contradiction:
            state.reduce(p, equation, x)


def _replace(state: State, p: Polynomial, x: int, above: Raw, below: Raw) -> None:
    """Define t = above/below, and eliminate x in favour of t."""
    t, name = state.ring.gens[state.fresh], state.ring.names[state.fresh]
    state.fresh += 1
    equation = state.establish(below) * t - state.establish(above)
    step = {"rule": "define", "name": name, "by": equation}
    state.learn(equation, ZERO, step, [below], active=False)
    state.identity([(t, 1), (below, 1)], [[(equation, 1)], [(above, 1)]])
    if p.is_variable:
        del state.active[p]
    eliminate(state, equation, x)


def _oriented(state: State, p: Polynomial, x: int) -> tuple[Raw, Raw]:
    """A fact linear in x as a nonnegative polynomial, and the size of its slope."""
    slope = p.coefficients(x)[1]
    return (
        p.raw if state.signs(p) <= NONNEGATIVE else -p.raw,
        slope if state.factored_signs(slope) == POSITIVE else -slope,
    )


def _shift(state: State, p: Polynomial, x: int, gamble: bool = False) -> None:
    """x = bound ± t."""
    state.gambles += gamble
    _replace(state, p, x, *_oriented(state, p, x))


def _rescale(state: State, p: Polynomial, x: int) -> None:
    """x = bound/(1 + t), or bound*t/(1 + t) if x may be zero."""
    gap, slope = _oriented(state, p, x)
    distance = slope * state.ring.gens[x]
    pair = (gap, distance) if is_strict(state.variable_signs(x)) else (distance, gap)
    _replace(state, p, x, *pair)


def _forget(state: State, x: int) -> None:
    """Drop the facts about x, which some value of x will meet."""
    constraints = state.constraints(x)
    state.chart = (*state.chart, (x, constraints))
    for p, _ in constraints:
        state.active.pop(p, None)


def _isolate(state: State, p: Polynomial, x: int, k: int) -> None:
    """The coefficient of x^k, from the fact and the other terms."""
    state.tried |= {(p, x, k)}
    gen, parts = state.ring.gens[x], [state.establish(c) for c in p.coefficients(x)]
    others: list[Powers] = [[(-c, 1), (gen, i)] for i, c in enumerate(parts) if i != k and c]
    state.identity([(parts[k], 1), (gen, k)], [[(p.raw, 1)], *others])


def _reduce_others(state: State, p: Polynomial, x: int) -> None:
    state.tried |= {(p, x)}
    for q in list(state.active):
        if q is not p and q.degrees.get(x, 0) >= p.degrees[x] and not state.contradiction:
            state.reduce(q, p.raw, x)


def _discriminant(state: State, p: Polynomial, x: int) -> None:
    """b^2 - 4ac = (2ax + b)^2 - 4a*p."""
    state.tried |= {(p, x, "discriminant")}
    c, b, a = p.coefficients(x)
    if len(b) ** 2 + len(a) * len(c) > 10 * MAX_TERMS:
        raise TooLargeError
    right = [[(p.raw.derivative(x), 2)], [(state.establish(-4 * a), 1), (p.raw, 1)]]
    state.derive(b * b - 4 * a * c, right)
    one_sided = state.variable_signs(x) <= NONNEGATIVE
    if len(state.constraints(x)) == 2 and (not one_sided or len(state.factored_signs(b)) < 3):
        _forget(state, x)
