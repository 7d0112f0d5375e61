"""z3's word on sign conditions. Its points are replayed; its "unsat" is only ever `solver`."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread
from time import process_time
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly

from checks.checker import ANY, ZERO, Signs
from checks.search.budget import STEPS_PER_SECOND, Budget
from checks.search.line import Root, simplest_between
from checks.search.points import Point, complete, complete_in_field
from checks.search.ring import Polynomial
from checks.search.state import State

MAX_FIELD_DEGREE = 16
RESOURCES_PER_STEP = 4000
"""z3 counts its work in these units."""
RUNAWAY = 3
"""z3 does not count its arithmetic on large polynomials. It is stopped once it has had this many
times the processor time that its steps stand for, however busy the machine is."""


def ask(state: State, budget: Budget) -> Point | bool:
    """True if the active facts cannot hold; a point where they do; or False for no answer."""
    import z3

    context = z3.Context()
    used = sorted({x for p in state.active for x in p.degrees})
    variables = {x: z3.Real(f"x{x}", context) for x in used}
    facts = {p: state.signs(p) for p in (*state.active, *(state.ring.variables[x] for x in used))}
    text = " ".join(_assertion(p, signs) for p, signs in facts.items() if signs != ANY)
    declared = {str(variable): variable for variable in variables.values()}
    assertions = z3.parse_smt2_string(text, decls=declared, ctx=context)

    def model_of(pins: list[Any], steps: float) -> Any:
        solver = z3.SolverFor("QF_NRA", ctx=context)
        solver.set("rlimit", max(1, int(RESOURCES_PER_STEP * steps)))
        solver.add(*assertions, *pins)
        with _stopped_after(RUNAWAY * steps / STEPS_PER_SECOND, solver):
            answer = solver.check()
        budget.spend(steps if answer == z3.unknown else steps / 10)
        if answer != z3.sat:
            return answer == z3.unsat
        return {x: solver.model().eval(v, model_completion=True) for x, v in variables.items()}

    steps = budget.steps
    model = model_of([], steps)
    if isinstance(model, bool):
        return model
    pins: list[Any] = []
    for x in used:  # move irrational values to nearby rationals, where the facts allow it
        if z3.is_algebraic_value(model[x]):
            pin = variables[x] == z3.RealVal(str(_near(model[x], 3)), context)
            if not isinstance(moved := model_of([*pins, pin], steps / 10), bool):
                pins, model = [*pins, pin], moved
    return _point(state, model) or False


@contextmanager
def _stopped_after(seconds: float, solver: Any) -> Iterator[None]:
    done, end = Event(), process_time() + seconds

    def watch() -> None:
        while not done.wait(0.02):
            if process_time() > end:
                solver.interrupt()

    (watcher := Thread(target=watch, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


def _assertion(p: Polynomial, signs: Signs) -> str:
    terms = []
    for exponents, c in p.raw.terms():
        names = " ".join(f"x{x}" for x in p.degrees for _ in range(exponents[x]))
        terms.append(f"(* 1.0 {c}.0 {names})" if c > 0 else f"(* 1.0 (- {-c}.0) {names})")
    operator = {(-1,): "<", (0,): "=", (1,): ">", (-1, 0): "<=", (0, 1): ">=", (-1, 1): "distinct"}
    return f"(assert ({operator[tuple(sorted(signs))]} (+ 0.0 {' '.join(terms)}) 0.0))"


def _fraction(value: Any) -> fmpq:
    return fmpq(value.numerator_as_long(), value.denominator_as_long())


def _near(value: Any, digits: int) -> fmpq:
    middle = _fraction(value.approx(30))
    width = abs(middle) / 10**digits
    return simplest_between(middle - width, middle + width)


def _point(state: State, model: dict[int, Any]) -> Point | None:
    import z3

    irrational = {x: value for x, value in model.items() if z3.is_algebraic_value(value)}
    point = [
        fmpq(max(state.variable_signs(x) - ZERO, default=0)) for x in range(len(state.ring.names))
    ]
    for x in model.keys() - irrational.keys():
        point[x] = _fraction(model[x])
    if not irrational:
        return complete(state, point, None, irrational=True)
    t, roots = sp.Symbol("t"), []
    for value in irrational.values():
        polynomial = sp.Poly([c.as_long() for c in reversed(value.poly())], t)
        near = sp.Rational(str(_fraction(value.approx(30))))
        distances = {root: abs(root.n(30) - near) for root in polynomial.real_roots()}
        roots.append(min(distances, key=distances.__getitem__))
    if sp.prod(sp.degree(sp.minpoly(root, t)) for root in set(roots)) > MAX_FIELD_DEGREE:
        return None
    minimal, weights, expansions = sp.primitive_element(roots, t, ex=True, polys=True)
    values = [fmpq_poly([value]) for value in point]
    for x, expansion in zip(irrational, expansions, strict=True):
        values[x] = _polynomial(expansion)
    middle = sum(
        int(w) * _fraction(v.approx(40)) for w, v in zip(weights, irrational.values(), strict=True)
    )
    width = fmpq(1, 10**20)
    low, high = (
        simplest_between(middle - 2 * width, middle - width),
        simplest_between(middle + width, middle + 2 * width),
    )
    return complete_in_field(
        state, list(state.chart), values, Root(_polynomial(minimal.all_coeffs()), low, high)
    )


def _polynomial(descending: list[Any]) -> fmpq_poly:
    return fmpq_poly([fmpq(int(c.numerator), int(c.denominator)) for c in reversed(descending)])
