"""What each kind of claim requires. Trusted, and standard library only; ``checker.py`` loads it.

A kind is a function of a ``Setting``. It reads what is asserted (``s.claim``) and the witnesses
(``s.w``), writes down each hypothesis of its theorem as a formula to be proved, and returns its
conclusion in words. A witness is never believed: a wrong one leaves a need that has no proof.
A list is copied, as ``[*w]``, before ``leaves`` reads it: a word or a table in its place would show
other entries there than it does to a loop.

The file reads in seven parts: formulas, matrices, the threshold, endemic states, single
equilibria and roots, the flow, and global stability.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, pairwise
from typing import Any, NamedTuple

MAX_TEXT, MAX_STATES, MAX_BLOCK = 500_000, 200, 12
Point = Mapping[str, str]
Matrix = list[list[str]]


class Need(NamedTuple):
    """A statement to be shown wherever ``given`` holds.

    If a "claim" or a "case" fails, the claim is refuted; if a "lemma" or what is "enough"
    fails, nothing follows. The hypotheses of a "claim" or "enough" must be possible.
    """

    label: str
    note: str
    given: tuple[str, ...]
    statement: str
    role: str
    shows: str


def require(condition: object, reason: str) -> None:
    if not condition:
        raise ValueError(reason)


# ---- Formulas, as text. Each is a single word or stands in brackets, so that they combine safely.


def leaves(data: Any) -> Iterator[Any]:
    if isinstance(data, list | tuple | dict):
        for part in data.values() if isinstance(data, dict) else data:
            yield from leaves(part)
    else:
        yield data


def enclosed(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: enclosed(part) for key, part in data.items()}
    if isinstance(data, list):
        return [enclosed(part) for part in data]
    return data if re.fullmatch(r"\w+", data) else f"({data})"


def joined(operator: str, parts: Iterable[str], neutral: str) -> str:
    kept = [part for part in parts if part != neutral] or [neutral]
    require(sum(map(len, kept)) <= MAX_TEXT, "a formula is too long")
    return kept[0] if len(kept) == 1 else f"({operator.join(kept)})"


def every(conditions: Iterable[str]) -> str:
    return joined(" and ", conditions, "true")


def some(conditions: Iterable[str]) -> str:
    return joined(" or ", conditions, "false")


def add(terms: Iterable[str]) -> str:
    return joined(" + ", terms, "0")


def times(*factors: str) -> str:
    return "0" if "0" in factors else joined("*", factors, "1")


def negative(e: str) -> str:
    return "0" if e == "0" else f"(-{e})"


def dot(left: Iterable[str], right: Iterable[str]) -> str:
    return add(times(a, b) for a, b in zip(left, right, strict=True))


def each(quantities: Iterable[str], comparison: str) -> list[str]:
    return [f"{e} {comparison}" for e in quantities]


def same(left: Any, right: Any) -> str:
    """That two lists or matrices are defined and equal."""
    pairs = zip(leaves(left), leaves(right), strict=True)
    return every(f"{a} = {b}" for a, b in pairs if (a, b) != ("0", "0"))


def at(e: str, point: Point) -> str:
    pairs = [f"{x}, {value}" for x, value in point.items() if x != value]
    return f"at({e}, {', '.join(pairs)})" if pairs and e not in ("0", "true", "false") else e


def shown(point: Point) -> str:
    """For a conclusion in words."""
    return f"({', '.join(f'{x} = {value}' for x, value in point.items())})"


def polynomial(terms: Sequence[str], x: str) -> str:
    """The coefficients run from the highest power down."""
    powers = ["1", x, *(f"{x}^{k}" for k in range(2, len(terms)))][: len(terms)]
    return dot(terms, powers[::-1])


class Setting:
    """One part of a claim, and what it has been found to need so far."""

    def __init__(self, part: Any, witnesses: Any, fields: Any, parse: Callable[[str], Any]) -> None:
        self.parse = parse
        self.claim, self.w = enclosed(part), enclosed(witnesses)
        self.equations = fields[part["field"]] if "field" in part else {}
        self.states, self.infected = list(self.equations), part.get("infected", [])
        self.totals = self.claim.get("totals", [])  # each is zero on the states that count
        require(len(self.states) <= MAX_STATES, "the field is too large")
        require(sorted(self.infected) == sorted({*self.infected} & {*self.states}), "bad classes")
        self.in_model = self.words(self.equations, self.states, self.totals)
        self.used = self.in_model | set(re.findall(r"\w+", f"{part} {witnesses}"))
        self.needs: list[Need] = []
        self.cites: list[str] = []
        self.gone: Point = {}
        self.critical: Point = {}
        self.given: list[str] = []
        self.names = self.w.get("names", {})
        conditions = [*part["given"], *witnesses.get("where", [])]
        self.given = self.define(self.names, conditions)

    def words(self, *data: Any) -> set[str]:
        """The names on which some formulas depend."""
        return {name for text in leaves(data) for name in self.parse(text).names}

    def need(self, label: str, note: str, statement: str, *premises: str, **how: Any) -> None:
        role, shows = how.get("role", "lemma"), how.get("shows", "holds")
        added = (at(c, self.critical) for c in premises if c != "true")
        given = tuple(dict.fromkeys([*how.get("given", self.given), *added]))
        if statement != "true" or role != "lemma":
            self.needs.append(Need(label, note, given, at(statement, self.critical), role, shows))

    def always(self, label: str, note: str, statement: str, *premises: str) -> None:
        """A need that holds at any state, and for any value of the claim's parameter."""
        varying = {self.claim.get("parameter"), *self.equations}
        given = [c for c in self.given if not varying & self.words(c)]
        critical, self.critical = self.critical, {}
        self.need(label, note, statement, *premises, given=given)
        self.critical = critical

    def compare(self, statement: str, *premises: str, role: str = "claim", note: str = "") -> None:
        """The claim is right if this holds, and wrong if it fails."""
        self.need("claim", note or "It is claimed that", statement, *premises, role=role)

    def refute(self, *premises: str) -> None:
        """The claim is wrong at any point that meets the hypotheses and these premises."""
        require("where" in self.w, "a refutation does not say where it holds")
        self.need("claim", "The claim fails at such a point.", "false", *premises, role="claim")

    def define(self, names: Point, conditions: Sequence[str]) -> list[str]:
        """These conditions, and an equation for each name. No name excludes any point."""
        equations: list[str] = []
        for i, (name, formula) in enumerate(names.items()):
            later = set(list(names)[i:])
            taken = self.in_model | self.words(formula, equations, self.given)
            require(name not in taken, f"{name} is defined twice, or by itself")
            if re.search(r"[/^]|\w *\(", formula):
                known = [c for c in conditions if not self.words(c) & later]
                self.need(
                    "names", f"{name} is defined.", same(formula, formula), *known, *equations
                )
            equations.append(f"{name} = {formula}")
        return [*conditions, *equations]

    def fresh(self, name: str) -> str:
        return self.fresh(f"{name}_") if name in self.used else name

    def constant(self, *data: Any, also: Iterable[str] = ()) -> None:
        """Neither these nor the hypotheses depend on the state."""
        moving = self.words(self.given, *data) & {*self.equations, *also}
        require(not moving, f"what should be constant depends on {min(moving, default='')}")

    def spelled(self, e: str, varied: Iterable[str], *own: str) -> str:
        """Without the names that depend on these parameters, so that it may be differentiated."""
        known = {*self.in_model, *self.names, *own}
        require(self.words(e, self.names) <= known, "a formula has a name that the model lacks")
        moving = [*varied]
        for name, formula in self.names.items():
            moving += [name] if self.words(formula) & {*moving} else []
        for name in reversed(moving):
            e = at(e, {name: self.names.get(name, name)})
        return e

    def short(self, label: str, long: Any) -> Any:
        """A witness in place of a long formula, list or matrix, if there is one."""
        if label not in self.w:
            return long
        shapes = ([len(r) for r in m if type(r) is list] for m in (long, self.w[label]))
        require(type(long) is type(self.w[label]) and next(shapes) == next(shapes), "bad shape")
        self.need(label, "The short form follows from the equations.", same(long, self.w[label]))
        return self.w[label]

    def ddt(self, e: str) -> str:
        return at(f"ddt({e}, {self.claim['field']})", self.gone)

    def slope(self, x: str, y: str) -> str:
        return f"diff({self.ddt(x)}, {y})" if y in self.words(self.equations[x], self.gone) else "0"

    def jacobian(self, state: Point, states: Sequence[str]) -> Matrix:
        rows = ([self.slope(x, y) for y in states] for x in states)
        return [[at(e, state) for e in row] for row in rows]

    def smooth(self, state: Point) -> str:
        """Where its derivatives are defined, a field of our functions is analytic."""
        sums = (add(self.slope(x, y) for y in self.states) for x in self.states)
        return at(every(same(e, e) for e in sums), state)

    def resting(self, state: Point) -> list[str]:
        return [f"{at(e, state)} = 0" for e in (*map(self.ddt, self.states), *self.totals)]

    def along(self, curve: Point, *variables: str) -> list[str]:
        """A derivative of each rate along a curve of states, where its variables are 0."""
        rates = [at(self.ddt(x), curve) for x in self.states]
        for t in variables:
            rates = [f"diff({rate}, {t})" for rate in rates]
        return [at(rate, dict.fromkeys(variables, "0")) for rate in rates]

    def keep_totals(self) -> None:
        rates = [self.ddt(x) for x in self.states]
        kept, totals = each(map(self.ddt, self.totals), "= 0"), each(self.totals, "= 0")
        self.always("totals", "The totals are kept.", every(kept), *totals, same(rates, rates))

    def reduce(self) -> None:
        """Go over to the states that the totals leave free. The witness ``gone`` has the rest."""
        gone, note = self.w.get("gone", {}), "The totals give these classes."
        require(gone.keys() <= {*self.states}, "no such class")
        require(not self.words(gone) & {*gone, *self.names}, "a total is not solved")
        self.keep_totals()
        values, totals = list(gone.values()), each(self.totals, "= 0")
        self.always("gone", note, same(list(gone), values), *totals)
        self.always("gone", note, at(every(totals), gone), same(values, values))
        self.gone, self.states = gone, [x for x in self.states if x not in gone]


# ---- Matrices


def determinant(m: Matrix) -> str:
    @cache
    def minor(columns: tuple[int, ...]) -> str:
        row, terms = m[-len(columns)], []
        for k, j in enumerate(columns):
            if row[j] != "0":
                term = times(row[j], minor(columns[:k] + columns[k + 1 :]) if columns[1:] else "1")
                terms.append(negative(term) if k % 2 else term)
        return add(terms)

    require(len(m) <= MAX_BLOCK, "a matrix is too large")
    return minor(tuple(range(len(m))))


def part_of(m: Matrix, kept: Sequence[int]) -> Matrix:
    return [[m[i][j] for j in kept] for i in kept]


def opposite(m: Matrix) -> Matrix:
    return [[negative(e) for e in row] for row in m]


def off_diagonal(m: Matrix) -> list[str]:
    return [e for i, row in enumerate(m) for j, e in enumerate(row) if i != j and e != "0"]


def pivots(m: Matrix) -> list[str]:
    """With no positive entry off its diagonal, m is an M-matrix exactly if these are positive."""
    if not m:
        return []
    (first, *top), *rest = m
    scaled = [(times(negative(row[0]), f"(1/{first})"), row[1:]) for row in rest]
    rest = [[add([e, times(c, t)]) for e, t in zip(row, top, strict=True)] for c, row in scaled]
    return [first, *pivots(rest)]


def blocks(m: Matrix) -> list[tuple[int, ...]]:
    """The strong components, whose eigenvalues are those of the matrix."""
    reach = [{i} | {j for j, e in enumerate(row) if e != "0"} for i, row in enumerate(m)]
    for k in range(len(m)):
        reach = [r | reach[k] if k in r else r for r in reach]
    return sorted({tuple(j for j in sorted(r) if i in reach[j]) for i, r in enumerate(reach)})


def characteristic(m: Matrix) -> list[str]:
    """The coefficients of det(z - m) after the first: sums of principal minors of -m."""
    require(len(m) <= MAX_BLOCK, "a matrix is too large")
    subsets = (combinations(range(len(m)), k + 1) for k in range(len(m)))
    return [add(determinant(part_of(opposite(m), kept)) for kept in ks) for ks in subsets]


def hurwitz(terms: Sequence[str]) -> list[str]:
    """All are positive exactly if every root lies to the left (Liénard and Chipart).

    If one is negative, some root lies to the right.
    """
    c = dict(enumerate(["1", *terms]))
    table = [[c.get(2 * j - i + 1, "0") for j in range(len(terms))] for i in range(len(terms))]
    return [*terms, *(determinant(part_of(table, range(k))) for k in range(len(terms) - 1, 1, -2))]


def stability_tests(s: Setting, state: Point, states: Sequence[str]) -> list[str]:
    """Quantities as in ``hurwitz``, for the block of the Jacobian that these classes span."""
    s.cites.append("Routh–Hurwitz")
    m, tests = s.short("jacobian", s.jacobian(state, states)), []
    for kept in blocks(m):
        block, first = part_of(m, kept), states[kept[0]]
        if first in s.w.get("metzler", []):
            signs = every(each(off_diagonal(block), ">= 0"))
            s.need("metzler", "This block is a Metzler matrix.", signs)
            tests += pivots(opposite(block))
        else:
            tests += hurwitz(s.short(f"characteristic_{first}", characteristic(block)))
    return tests


# ---- The threshold: the disease-free state, R0 and the direction of the bifurcation


def disease_free_state(s: Setting) -> Point:
    state = {x: s.w["state"][x] for x in s.states}
    s.constant(state)
    require(s.infected and all(state[x] == "0" for x in s.infected), "the state is infected")
    s.need("rest", "The state is at rest, and has the conserved totals.", every(s.resting(state)))
    s.need("rest", "It is nonnegative.", every(f"{e} >= 0" for e in state.values() if e != "0"))
    return state


def disease_free(s: Setting) -> str:
    state, value = disease_free_state(s), s.claim["value"]
    s.compare(same([state[x] for x in value], value))
    return f"the disease-free state has {same(list(value), value)}"


def equilibrium(s: Setting) -> str:
    """Coordinates that the claim leaves out are witnesses. Only forced ones can refute it."""
    value, note = s.claim["value"], "The state is defined, is at rest, and has the totals."
    state = {x: value[x] if x in value else s.w["others"][x] for x in s.states}
    require(value.keys() <= state.keys(), "no such class")
    s.constant(state)
    healthy = each((state[x] for x in s.infected), "= 0")
    statement = every([*s.resting(state), same(state, state), *healthy])
    if "free" in s.w:
        s.need("rest", note, statement)
    else:
        others = [x for x in s.states if x not in value]
        forced = same(others, [state[x] for x in others])
        s.need("forced", "At rest, the other classes follow.", forced, *s.resting(value))
        s.compare(statement)
    return f"there is an equilibrium with {same(list(value), value)}"


def spectral_radius(s: Setting) -> str:
    """R0 as van den Driessche and Watmough (2002) define it, for the split ``new``."""
    s.cites += ["Perron–Frobenius", "van den Driessche–Watmough"]
    state, classes, r0, z = disease_free_state(s), s.infected, s.w["r0"], s.fresh("z")
    new = [s.w["new"][x] for x in classes]
    slopes = [
        [at(f"diff({e}, {y})", state) if y in s.words(e) else "0" for y in classes] for e in new
    ]
    gains = s.short("F", slopes)
    rows = zip(gains, opposite(s.jacobian(state, classes)), strict=True)
    losses = s.short("V", [[add(pair) for pair in zip(*both, strict=True)] for both in rows])
    signs = [f"{e} >= 0" for e in leaves(gains) if e != "0"] + each(off_diagonal(losses), "<= 0")
    signs += each(pivots(losses), "> 0")
    s.need("signs", "F is nonnegative, and V is a nonsingular M-matrix.", every(signs))
    entered = [i for i, row in enumerate(gains) if set(row) != {"0"}] or [0]
    k = dict(zip(entered, s.w["K"], strict=True))
    products = [[dot(k[i], column) for column in zip(*losses, strict=True)] for i in entered]
    note = "The rows of K that are not zero solve KV = F."
    s.need("K", note, same(products, [gains[i] for i in entered]))
    p = polynomial(["1", *characteristic([[k[i][j] for j in entered] for i in entered])], z)
    largest = [f"{p} = 0"]
    for _ in entered[1:]:  # By Taylor's formula, no root lies above one where none is negative.
        p = f"diff({p}, {z})"
        largest.append(f"{p} >= 0")
    s.need("radius", "R0 is the largest real eigenvalue of K.", at(every(largest), {z: r0}))
    return r0


def reproduction_number(s: Setting) -> str:
    s.compare(f"{spectral_radius(s)} = {s.claim['value']}")
    return f"R0 = {s.claim['value']}"


def elasticity(s: Setting) -> str:
    r0, value = s.spelled(spectral_radius(s), s.claim["value"]), s.claim["value"]
    fixed = s.words([c for c in s.claim["given"] if re.search(r"[^<>!]=", c)])
    require("where" not in s.w and not fixed & {*value, *s.names}, "a parameter cannot vary")
    s.compare(same([f"{p}*diff({r0}, {p})/{r0}" for p in value], value))
    return f"the elasticities of R0 are {shown(value)}"


def without_infection(s: Setting, state: Point) -> list[str]:
    """The infection-free states are invariant, so the Jacobian is block triangular. This gives
    the tests of its uninfected block, on the conserved totals."""
    arises = some(each(map(s.ddt, s.infected), "!= 0"))
    note = "No infection arises where there is none."
    s.always("healthy", note, "false", at(arises, dict.fromkeys(s.infected, "0")))
    s.reduce()
    require(set(s.infected) <= set(s.states), "an infected class is eliminated")
    s.need("smooth", "The field is smooth there.", s.smooth(state))
    return stability_tests(s, state, [x for x in s.states if x not in s.infected])


def centre_manifold(s: Setting) -> str:
    """Castillo-Chavez and Song (2004), with the next order where their coefficient a is 0.

    Along x + u*w + u^2*h the equilibrium equations reduce to b*t*u + a*u^2/2 + c*u^3/6 + ... = 0,
    where t is the change of the parameter, and b*t is the growth rate of the infection.
    Returns the condition for a backward bifurcation, unless a itself is what is claimed.
    """
    s.cites += ["Perron–Frobenius", "Castillo-Chavez–Song"]
    p, u, t, state = s.claim["parameter"], s.fresh("u"), s.fresh("t"), disease_free_state(s)
    block, first = s.short("block", s.jacobian(state, s.infected)), s.w["first"]
    others = part_of(block, [i for i, x in enumerate(s.infected) if x != first])
    signs = each(off_diagonal(block), ">= 0") + each(pivots(opposite(others)), "> 0")
    s.need("signs", "The infected block is Metzler, and stable without one class.", every(signs))
    stable = each(without_infection(s, state), "> 0")
    s.need("stable", "Without infection, the state is stable.", every(stable))
    w, v = s.w["right"], [s.w["left"][x] if x in s.infected else "0" for x in s.states]
    line = {x: add([state[x], times(u, w[x])]) for x in s.states}
    left = (dot((s.w["left"][x] for x in s.infected), c) for c in zip(*block, strict=True))
    s.need("right", "The Jacobian sends w to zero.", every(each(s.along(line, u), "= 0")))
    signs = [*each(left, "= 0"), f"{w[first]} > 0", f"{s.w['left'][first]} > 0"]
    s.need("left", "So does v from the left, and 0 is a simple, leading eigenvalue.", every(signs))
    drift = {x: "0" if x in s.infected else s.w["drift"][x] for x in s.states}
    moved = {x: add([line[x], times(t, drift[x])]) for x in s.states} | {p: f"{p} + {t}"}
    still = at(every(each(s.along(moved, t), "= 0")), {u: "0"})
    s.need("drift", "The disease-free state moves so with the parameter.", still)
    b = s.short("b", dot(v, s.along(moved, u, t)))
    s.need("crossing", "The eigenvalue moves with it: b is not zero.", f"{b} != 0")
    a = s.short("a", dot(v, s.along(line, u, u)))
    if s.claim["kind"] == "coefficient":
        s.compare(f"{a} = {s.claim['value']}")
        return f"the bifurcation in {p} is backward if {a} > 0, and forward if it is negative"
    if "bend" not in s.w:
        s.need("regular", "The coefficient a is not zero.", f"{a} != 0")
        return f"{a} > 0"
    s.cites.append("Lyapunov–Schmidt")
    curve = {x: add([line[x], times(f"{u}^2", s.w["bend"][x])]) for x in s.states}
    second = every(each(s.along(curve, u, u), "= 0"))
    s.need("bend", "Where a = 0, the curve is at rest to second order.", second, f"{a} = 0")
    c = s.short("c", dot(v, s.along(curve, u, u, u)))
    s.need("regular", "There the coefficient c is not zero.", f"{c} != 0", f"{a} = 0")
    return f"({a} > 0 or {a} = 0 and {c} > 0)"


def direction(s: Setting) -> str:
    """The hypotheses put the parameter at its critical value, or else ``critical`` does."""
    kind = s.claim["kind"].removeprefix("backward_")
    value, p = s.claim["value"], s.claim["parameter"]
    if "critical" in s.claim:
        s.constant(also=[p])
        s.critical = {p: s.claim["critical"]}
    if "right" not in s.w:
        s.need("never", "R0 is never 1.", f"{spectral_radius(s)} != 1")
        s.compare("true", "true" if value == "false" else "false")
        return f"R0 is never 1, so it is backward {kind.replace('_', ' ')} {value}"
    s.given += [at(value, s.critical)] if kind == "if" else []
    backward, condition = centre_manifold(s), s.w["condition"]
    s.need("condition", "It is backward exactly under this.", f"iff({backward}, {condition})")
    if kind == "iff" and "partial" not in s.w:
        s.need("defined", "The condition is defined.", f"{value} or not {value}")
        s.compare(f"iff({condition}, {value})")
    else:  # A condition does not hold where it is undefined.
        if kind != "if":
            s.compare(f"implies({condition}, {value})", note="The stated condition is necessary.")
        if kind != "only_if":
            s.compare(condition, value, role="case", note="The stated condition is sufficient.")
    there = f" at {shown(s.critical)}" if s.critical else ""
    return f"the bifurcation in {p}{there} is backward {kind.replace('_', ' ')} {value}"


# ---- Endemic states. Those with the same empty classes are a family: the roots of a polynomial.


class Family(NamedTuple):
    w: Any
    x: str
    polynomial: str
    root: list[str]
    """That x is a positive root within the bounds."""
    admissible: list[str]


def endemic(s: Setting) -> list[str]:
    return [*each(s.states, ">= 0"), f"{add(s.infected)} > 0", *s.resting({})]


def families(s: Setting) -> list[Family]:
    """The endemic equilibria match the roots of these, one to one."""
    s.constant()
    patterns = [
        every(f"{x} = 0" if x in f["absent"] else f"{x} > 0" for x in s.states)
        for f in s.w["families"]
    ]
    require(len(set(patterns)) == len(patterns), "a family stands twice")
    note = "At an endemic equilibrium, the empty classes form one of these patterns."
    s.need("patterns", note, some(patterns), *endemic(s))
    found = []
    for i, f in enumerate(s.w["families"]):
        empty, present = dict.fromkeys(f["absent"], "0"), {*s.states} - {*f["absent"]}
        require({*empty} <= {*s.states} and present & {*s.infected}, "a family is not endemic")
        resting = [f"{y} > 0" for y in s.states if y in present] + s.resting(empty)
        if "coefficients" not in f:
            s.need(f"none{i}", "No equilibrium has this pattern.", "false", *resting)
            continue
        x, names, terms = f["variable"], f.get("names", {}), [*f["coefficients"]]
        meaning = x if x in present else at(f["meaning"], empty)
        state = {y: y if y == x else f["state"][y] for y in s.states if y in present}
        require(x in present or x not in s.in_model | s.words(meaning), "the variable is in use")
        require(x.isidentifier(), "the variable is not a name")
        s.constant(terms, also=[x, *names])
        moving = s.words(state, names, f["bounds"]) & {*s.states} - {x}
        require(not moving and not s.words(x, meaning, f["bounds"]) & {*names}, "a bad family")
        named, p = s.define(names, [f"{x} > 0"]), polynomial(terms, x)
        root, positive = [f"{x} > 0", f"{p} = 0", *f["bounds"]], each(state.values(), "> 0")
        if x not in present:
            s.need(f"positive{i}", "The variable is positive.", f"{meaning} > 0", *resting)
            resting.append(f"{x} = {meaning}")
        rest = [y for y in state if y != x]
        member = every([*root[1:], same(rest, [state[y] for y in rest])])
        s.need(
            f"to{i}", "Each equilibrium of this pattern is such a root.", member, *resting, *named
        )
        back = "true" if x in present else f"{x} = {at(meaning, state)}"
        member = every([*positive, *s.resting(state | empty), back])
        s.need(f"from{i}", "Each such root is an equilibrium.", member, *root, *named)
        found.append(Family(f, x, p, root, [*named, *positive]))
    return found


def descartes(terms: Sequence[str], n: int) -> str:
    """A condition under which there are exactly n distinct positive roots. Up to degree two it
    is necessary too. If all roots are real, Descartes' bound is attained."""
    cases = []
    for t in (list(terms), [negative(c) for c in terms]):
        for k in range(1, len(t) + 1):
            start = [*each(t[:k], ">= 0"), some(each(t[:k], "> 0"))]
            change = [*each(t[k : k + 1], "< 0"), *each(t[k + 1 :], "<= 0")]
            cases.append((int(k < len(t)), start + change))
        if len(t) == 3:
            a, b, c = t
            for m, sign in enumerate("<=>"):
                cases.append((m, [f"{a} > 0", f"{b} < 0", f"{c} > 0", f"{b}^2 {sign} 4*{a}*{c}"]))
        if len(t) == 4:
            a, b, c, d = t
            disc = f"{b}^2*{c}^2 - 4*{a}*{c}^3 - 4*{b}^3*{d} - 27*{a}^2*{d}^2 + 18*{a}*{b}*{c}*{d}"
            for m, signs in enumerate(
                [
                    f"{d} > 0 and {disc} < 0",
                    f"{d} < 0 and {disc} < 0",
                    f"{d} > 0 and ({b} < 0 or {c} < 0) and {disc} > 0",
                    f"{b} < 0 and {c} > 0 and {d} < 0 and {disc} > 0",
                ]
            ):
                cases.append((m, [f"{a} > 0", signs]))
    return some(every(conditions) for m, conditions in cases if m == n)


def members(s: Setting, f: Family) -> Callable[[int], str]:
    """For each number, a condition under which the family has so many members."""
    terms, x, bounds = [*f.w["coefficients"]], f.x, every(f.w["bounds"])
    if "rootless" in f.w:
        s.need("rootless", "No root lies within the bounds.", "false", *f.root)
        return lambda n: "false" if n else "true"
    if "intervals" in f.w:
        s.cites.append("Rolle")
        ends = [end for pair in f.w["intervals"] for end in pair]
        require(s.words(terms, bounds) <= {x} and not s.words(ends), "not numbers")
        inside = [f"({x} > {low} and {x} < {high})" for low, high in f.w["intervals"]]
        order = [f"{a} <= {b}" for a, b in pairwise(ends)]
        s.need("roots", "Each root lies in one of these.", every([some(inside), *order]), *f.root)
        for here in inside:
            s.need("root", "There is a root here.", every([here, *f.root]), shows="possible")
            s.need("monotone", "It is the only one.", f"diff({f.polynomial}, {x}) != 0", here)
        return lambda n: "true" if n == len(inside) else "false"
    if bounds != "true" and len(terms) == 2:
        root = {x: f"-{terms[1]}/{terms[0]}"}
        one = every([f"{terms[0]} != 0", at(every([f"{x} > 0", bounds]), root)])
        return lambda n: {0: f"(not {one} and {some(each(terms, '!= 0'))})", 1: one}.get(n, "false")
    if bounds != "true":  # x = a*y/(1 + b*y) takes the positive y to the x below a/b.
        (a, b), y, degree, terms = f.w["below"], s.fresh("y"), len(terms) - 1, f.w["stretched"]
        s.constant(a, b, [*terms], also=[x])
        s.need("bound", "The bound is positive.", f"{a} > 0 and {b} > 0")
        s.need("bound", "It stands for all bounds.", f"iff({bounds}, {a} > {b}*{x})", *f.root[:2])
        moved = f"{at(f.polynomial, {x: f'{a}*{y}/(1 + {b}*{y})'})}*(1 + {b}*{y})^{degree}"
        s.need(
            "stretched", "The roots go to these.", f"{moved} = {polynomial(terms, y)}", f"{y} > 0"
        )
    s.cites.append("Descartes")
    return lambda n: descartes(terms, n)


def has_members(s: Setting, n: int) -> str:
    """A condition under which there are exactly n endemic equilibria."""
    require(n <= MAX_STATES, "the count is too large")
    ways = ["true"] + ["false"] * n
    for count in [members(s, f) for f in families(s)]:
        own = [count(k) for k in range(n + 1)]
        pairs = ([(ways[m - k], own[k]) for k in range(m + 1)] for m in range(n + 1))
        ways = [some(every(pair) for pair in row if "false" not in pair) for row in pairs]
    return ways[n]


def endemic_count(s: Setting) -> str:
    if "examples" in s.w:
        states = [{x: state[x] for x in s.states} for state in s.w["examples"]]
        require(len(states) > int(s.claim["value"]), "the examples are too few")
        apart = (some(f"{a[x]} != {b[x]}" for x in a) for a, b in combinations(states, 2))
        found = [*(at(every(endemic(s)), state) for state in states), *apart]
        s.need("examples", "These are distinct endemic equilibria.", every(found))
        s.refute()
    else:
        n = s.w["count"]
        s.need("count", f"The signs give {n} endemic equilibria.", has_members(s, int(n)))
        s.compare(f"{n} = {s.claim['value']}")
    return f"there are exactly {s.claim['value']} endemic equilibria"


def endemic_polynomial(s: Setting) -> str:
    """A root is admissible if the classes that the family gives for it are positive."""
    (f,), value = families(s), s.claim["value"]
    require(f.x == s.claim["variable"], "the family is in another variable")
    require(f.w.get("meaning") == s.claim.get("meaning"), "the variable has another meaning")
    require(
        not s.words(value) & {*s.states, *f.w.get("names", {})} - {f.x}, "it is not in one name"
    )
    note = "Each such root is one of the stated polynomial."
    s.compare(f"{value} = 0", *f.root, role="case", note=note)
    note = "Each admissible root of the stated polynomial is such a root."
    s.compare(every(f.root[1:]), *f.admissible, f"{value} = 0", role="case", note=note)
    return f"the endemic equilibria match the admissible positive roots {f.x} of {value}"


def turning_point(s: Setting) -> str:
    """Each turning point is a double root. A double root is one if it is ``regular``."""
    p, turning = s.claim["parameter"], []
    quantity = spectral_radius(s) if s.claim["kind"] == "rc" else p
    for i, f in enumerate(families(s)):
        slope = f"diff({f.polynomial}, {f.x})"
        double = [*f.root, f"{slope} = 0"]
        require(f.x not in s.words(quantity, s.claim["value"]), "a formula holds the variable")
        if "vanishes" in f.w:  # Where all coefficients are zero, the branch is upright.
            double.append(some(each(f.w["coefficients"], "!= 0")))
        if "straight" in f.w:
            s.need(f"straight{i}", "No root within the bounds is a double one.", "false", *double)
        else:
            turning.append((f, slope, double))
    for f, slope, double in turning:
        statement = f"{quantity} = {s.claim['value']}"
        if "where" in s.w:
            require(not s.words(s.w["where"]) & {p, *s.names}, "the parameter cannot vary")
            regular = [
                f"diff({slope}, {f.x}) != 0",
                f"diff({s.spelled(f.polynomial, [p], f.x)}, {p}) != 0",
            ]
            s.compare(statement, *double, *regular)
        else:
            s.compare(statement, *double, role="enough")
    if not turning:
        s.compare("true", "false")
    return f"at each turning point in {p}, {'R0' if quantity != p else p} = {s.claim['value']}"


# ---- Single equilibria, and roots


def stability(s: Setting) -> str:
    """Linearisation, on the conserved totals. Without a state, it is the disease-free one."""
    if "state" in s.claim:
        state = {x: s.claim["state"][x] for x in s.states}
        s.need("rest", "The state is at rest.", every(s.resting(state)))
        s.reduce()
        s.need("smooth", "The field is smooth there.", s.smooth(state))
        tests = stability_tests(s, state, s.states)
    else:
        state = {x: s.w["state"][x] for x in s.states}
        tests = [f"(1 - {spectral_radius(s)})", *without_infection(s, state)]
    kind, refuting = s.claim["kind"], "where" in s.w
    if (kind == "stable") != refuting:
        s.need("tests", "Every eigenvalue has a negative real part.", every(each(tests, "> 0")))
    else:
        s.need("tests", "An eigenvalue has a positive real part.", some(each(tests, "< 0")))
    if refuting:
        s.refute()
    how = "locally asymptotically stable" if kind == "stable" else kind
    return f"the equilibrium {shown(state)} is {how}"


def bifurcation(s: Setting) -> str:
    """Sotomayor's conditions, with the other eigenvalues to the left of the imaginary axis."""
    s.cites += ["Routh–Hurwitz", "Sotomayor"]
    p, u, t = s.claim["parameter"], s.fresh("u"), s.fresh("t")
    state, w, v = ([e[x] for x in s.states] for e in (s.claim["state"], s.w["right"], s.w["left"]))
    point = dict(zip(s.states, state, strict=True))
    m, rest = s.short("jacobian", s.jacobian(point, s.states)), every(s.resting(point))
    s.need("rest", "The state is at rest, and the field smooth.", every([rest, s.smooth(point)]))
    null = [dot(row, w) for row in m] + [dot(v, column) for column in zip(*m, strict=True)]
    s.need("null", "These are the null vectors.", every(each(null, "= 0")))
    others = each(hurwitz(characteristic(m)[:-1]), "> 0")
    s.need("simple", "Zero is simple, and the other eigenvalues lie to its left.", every(others))
    line = {x: add([point[x], times(u, step)]) for x, step in zip(s.states, w, strict=True)}
    s.need("quadratic", "The quadratic term is not zero.", f"{dot(v, s.along(line, u, u))} != 0")
    if s.claim["kind"] == "transcritical":
        s.always("branch", "The state is at rest for any parameter.", rest, s.smooth(point))
        line = {x: f"{e} + {t}*diff({point[x]}, {p})" for x, e in line.items()}
        speed = dot(v, s.along(line | {p: f"{p} + {t}"}, u, t))
    else:
        speed = dot(v, s.along(point | {p: f"{p} + {t}"}, t))
    s.need("crossing", "The parameter unfolds it.", f"{speed} != 0")
    return f"there is a {s.claim['kind'].replace('_', '-')} bifurcation in {p} at {shown(point)}"


def positive_roots(s: Setting) -> str:
    terms, n = s.claim["coefficients"], s.claim["value"]
    s.cites.append("Bolzano" if n == "some" else "Descartes")
    signs = f"{terms[0]}*{terms[-1]} < 0" if n == "some" else descartes(terms, int(n))
    s.need("signs", "The coefficients have these signs.", every([signs, same(terms, terms)]))
    return f"the polynomial with the coefficients {terms} has {n} distinct positive roots"


def root_between(s: Setting) -> str:
    s.cites.append("Bolzano")
    f, x, low, high = (s.claim[key] for key in ("value", "variable", "low", "high"))
    s.constant(low, high, also=[x])
    s.need("defined", "It is continuous.", same(f, f), f"{x} >= {low}", f"{x} <= {high}")
    signs = f"{low} < {high} and {at(f, {x: low})}*{at(f, {x: high})} < 0"
    s.need("signs", "It changes its sign.", signs)
    return f"{f} = 0 for some {x} strictly between {low} and {high}"


def implicit_slopes(s: Setting) -> str:
    s.cites.append("Implicit function theorem")
    equations, slopes, p = s.claim["equations"], s.claim["value"], s.claim["parameter"]
    require(len(equations) == len(slopes) and p not in slopes, "the system is not square")
    m = [[f"diff({e}, {x})" for x in slopes] for e in equations]
    regular = [*each(equations, "= 0"), f"{determinant(m)} != 0"]
    s.need("regular", "The equations hold, and their Jacobian is regular.", every(regular))
    changes = [f"-diff({e}, {p})" for e in equations]
    s.need("defined", "They are smooth in the parameter.", same(changes, changes))
    s.compare(same([dot(row, slopes.values()) for row in m], changes))
    return f"the zero of {equations} moves smoothly with {p}, with the slopes {shown(slopes)}"


def induction(s: Setting) -> str:
    """Each move gives new values to some names of ``start``, and may choose the ``free`` anew."""
    s.cites.append("Induction")
    start, moves, kept, value = s.claim["start"], s.claim["moves"], s.w["kept"], s.claim["value"]
    s.constant(start, also=start)
    s.constant(start, kept, value, also=s.words(s.claim["free"]))
    s.need("start", "It holds at the start.", at(kept, start))
    for move in moves:
        require(move["to"].keys() <= start.keys(), "a move changes a constant")
        s.need("move", "Each move keeps it.", at(kept, move["to"]), kept, move["when"])
    s.compare(value, kept, role="enough")
    return f"{value} after all runs of the moves {moves}, with any {s.claim['free']}, from {start}"


# ---- The flow. A region is given by its sides: affine functions that are nonnegative on it.


def polyhedron(s: Setting, sides: Sequence[str]) -> list[str]:
    s.constant()
    pairs = [(e, [x for x in s.states if x in s.words(e)]) for e in sides if e not in s.states]
    flat = [f"diff(diff({e}, {x}), {y}) = 0" for e, xs in pairs for x in xs for y in xs if x <= y]
    s.need("affine", "The sides are flat.", every(flat))
    return [*each(sides, ">= 0"), *each(s.totals, "= 0")]


def nagumo(s: Setting, sides: Sequence[str]) -> list[str]:
    """No solution leaves the region while it exists, and none reaches a side from within."""
    s.cites.append("Nagumo")
    polyhedron(s, s.totals)
    region, rates = polyhedron(s, sides), [s.ddt(x) for x in s.states]
    inside = [*region, same(rates, rates)]
    s.keep_totals()
    s.need("smooth", "The field is smooth wherever it is defined.", s.smooth({}), *inside)
    for e in sides:
        note = "On this side the flow does not point outward."
        s.need("side", note, f"{s.ddt(e)} >= 0", *inside, f"{e} = 0")
    return region


def region(s: Setting) -> str:
    return f"no solution leaves {every(nagumo(s, s.claim['sides']))}"


def invariant(s: Setting) -> str:
    """A nonnegative solution that meets the condition keeps meeting it."""
    value, closed, strict = s.claim["value"], s.w["sides"], s.w.get("strict", [])
    written = every([*each(closed, ">= 0"), *each(strict, "> 0")])
    states = [*each(s.states, ">= 0"), *each(s.totals, "= 0")]
    s.need("sides", "The condition has these sides.", f"iff({value}, {written})", *states)
    if "where" not in s.w:
        nagumo(s, [*s.states, *closed, *strict])
    else:
        side, others = s.w["leaves"], [*s.states, *closed, *strict]
        s.constant()
        s.keep_totals()
        others.remove(side)
        require(side not in s.states, "a solution that is not nonnegative refutes nothing")
        leaving = [f"{side} = 0", f"{s.ddt(side)} < 0", s.smooth({}), *each(s.totals, "= 0")]
        s.refute(*each(others, "> 0"), *leaving)
    return f"no nonnegative solution leaves {value}"


def lyapunov(s: Setting) -> str:
    s.constant()
    region = [*each(s.states, "> 0"), *each(s.totals, "= 0"), s.claim.get("within", "true")]
    rate = s.ddt(s.claim["value"])
    if "means" in s.w:
        means(s, rate, s.w["means"], region)
        s.compare("true", *region)
    elif re.search(r"sqrt|max|min|\^\D", s.claim["value"]):  # No rate at a kink refutes nothing.
        if "where" not in s.w:
            s.need("kinks", "The function has no kink.", same(rate, rate), *region, role="enough")
        s.compare(f"{rate} <= 0", *region, same(rate, rate))
    else:
        s.compare(f"{rate} <= 0", *region)
    return f"{s.claim['value']} never increases along solutions where {every(region)}"


def means(s: Setting, rate: str, w: Any, region: Sequence[str]) -> list[str]:
    """The rate is a sum of terms c*(1 - m), less some ``losses``. Each m is a product of powers
    of the ``ratios``. As 1 - m <= -log(m), the rate is not positive if the logarithms cancel.
    Returns what holds where it is zero."""
    s.cites.append("AM–GM")
    weights, powers, losses = w["weights"], w["powers"], w["losses"]
    products = [
        times(*(f"{r}^{k}" for r, k in zip(w["ratios"], row, strict=True) if k != "0"))
        for row in powers
    ]
    form = add([dot(weights, [f"(1 - {m})" for m in products]), negative(add(losses))])
    s.need("form", "The rate has this form.", f"{rate} = {form}", *region)
    signs = [*each(w["ratios"], "> 0"), *each([*weights, *losses], ">= 0")]
    s.need("weights", "The ratios are positive, and no weight is negative.", every(signs), *region)
    balances = each((dot(weights, column) for column in zip(*powers, strict=True)), "= 0")
    s.need("balance", "The weighted powers of each ratio cancel.", every(balances), *region)
    tight = [f"({c} = 0 or {m} = 1)" for c, m in zip(weights, products, strict=True)]
    return [*tight, *each(losses, "= 0")]


def decays(s: Setting) -> str:
    s.cites.append("Variation of constants")
    e, k, rates = s.claim["value"], s.claim["rate"], [s.ddt(x) for x in s.states]
    s.constant(k)
    s.need("rate", "The rate is positive.", f"{k} > 0")
    s.need("linear", "It obeys a linear equation.", f"{s.ddt(e)} = -{k}*{e}", same(rates, rates))
    return f"along each solution, {e} is its first value times exp(-{k}*t)"


def no_cycles(s: Setting) -> str:
    """Dulac's criterion. The multiplier may be singular on an edge."""
    s.cites.append("Dulac")
    require(len(s.states) == 2, "the field is not planar")
    polyhedron(s, s.claim["sides"])
    inside, scaled = each(s.claim["sides"], "> 0"), f"{s.w['multiplier']}*{s.ddt('%s')}"
    divergence = add(f"diff({scaled % x}, {x})" for x in s.states)
    smooth = [f"diff({scaled % x}, {y})" for x in s.states for y in s.states]
    s.need("smooth", "All is smooth inside.", every([s.smooth({}), same(smooth, smooth)]), *inside)
    s.need(
        "divergence", "The scaled field has a negative divergence.", f"{divergence} < 0", *inside
    )
    return f"no periodic orbit and no closed chain of orbits lies where {every(inside)}"


def competitive(s: Setting) -> str:
    """In a compact convex region where each of two classes slows the other, solutions keep their
    order (Kamke; Hirsch). So rates keep opposite signs once they have them, and each class turns
    at most once. Off an ``edge`` that repels, ``limit`` may be the only end that is left."""
    require(len(s.states) == 2, "the field is not planar")
    (x, y), region, bound = s.states, nagumo(s, s.claim["sides"]), s.w["bound"]
    s.cites.append("Kamke–Hirsch")
    s.constant(bound, s.claim.get("limit", {}))
    compact = [s.smooth({}), *each(s.states, ">= 0"), *each(s.states, f"<= {bound}")]
    s.need("compact", "The region is compact, and the field smooth on it.", every(compact), *region)
    slowing = every(each([s.slope(x, y), s.slope(y, x)], "<= 0"))
    s.need("competitive", "Neither rate rises with the other class.", slowing, *region)
    course = f"where {every(region)}, rates keep opposite signs, each class turns at most once"
    if "limit" not in s.claim:
        return f"{course}, and each solution stays, keeps its order, and tends to a rest"
    limit, edge, growth = s.claim["limit"], s.claim.get("edge", "1"), s.w.get("growth", "0")
    s.need("edge", "The edge is invariant.", f"{s.ddt(edge)} = {edge}*{growth}", *region)
    ends = f"{same([x, y], [limit[x], limit[y]])} or {edge} = 0 and {growth} > 0"
    s.need("ends", "Each other equilibrium repels from that edge.", ends, *region, *s.resting({}))
    return f"{course}, and each solution that starts with {edge} > 0 tends to {shown(limit)}"


# ---- Global stability. Solutions tend to compact invariant sets, and steps narrow those down.


def dominates(s: Setting, w: Any, known: Sequence[str], growing: bool = False) -> None:
    """No v >= 0 but 0 has Av >= 0, so that A is stable; or, if ``growing``, none has Av <= 0.

    The weights show that such a v vanishes, class by class (Berman and Plemmons, chapter 6).
    """
    m, v = [[*row] for row in w["matrix"]], [*w["weights"]]
    s.constant(m, v)
    sums = [dot(v, column) for column in zip(*(m if growing else opposite(m)), strict=True)]
    signs = each([*off_diagonal(m), *(e for e in (*v, *sums) if e != "0")], ">= 0")
    for j, (row, total) in enumerate(zip(m, sums, strict=True)):
        links = (times(m[i][j], "1" if growing else v[i]) for i in range(j))
        ways = each((e for e in (total, *links) if e != "0"), "> 0")
        fed = growing or set(row[j + 1 :]) - {"0"}
        signs.append(some(ways if fed else [*ways, f"{row[j]} < 0"]))
    note = f"The matrix is Metzler, and its weights show it to be {'un' * growing}stable."
    s.need("dominates", note, every([*signs, same(m, m)]), *known)


def below_linear(s: Setting, w: Any, known: Sequence[str]) -> list[str]:
    """Where a gap is positive, it obeys y' <= Ay. So its positive part decays exponentially."""
    s.cites.append("Comparison principle")
    polyhedron(s, w["gaps"])
    for y, row in zip(w["gaps"], w["matrix"], strict=True):
        bound = f"{s.ddt(y)} <= {dot(row, w['gaps'])}"
        s.need("below", "It lies below the linear system.", bound, *known, f"{y} > 0")
    s.need("defined", "The gaps are defined.", same(w["gaps"], w["gaps"]), *known)
    dominates(s, w, known)
    return each(w["gaps"], "<= 0")


def attracting(s: Setting) -> list[str]:
    """Each nonnegative solution stays in a compact set on which the field is smooth."""
    w, rates = s.w["region"], [s.ddt(x) for x in s.states]
    states, totals = nagumo(s, s.states), [total for total, _ in w["divisors"]]
    polyhedron(s, totals)
    known, defined = [*states, *each(totals, "> 0")], same(rates, rates)
    note = "The field is defined exactly where these totals are positive."
    s.need("positive", note, every(each(totals, "> 0")), *states, defined)
    s.need("positive", note, defined, *known)
    for total, level in w["divisors"]:
        s.constant(level)
        rising = f"{level} > 0 and ({total} >= {level} or {s.ddt(total)} >= 0)"
        s.need("floor", "Below a positive level, this total does not fall.", rising, *known)
    size = dot(w["size"], [*w["gaps"], *s.totals])
    s.constant([*w["size"]])
    signs = each(w["size"][: len(w["gaps"])], ">= 0") + [f"diff({size}, {x}) > 0" for x in s.states]
    s.need("size", "The bounds leave no class unbounded.", every(signs))
    return [*known, *below_linear(s, w, known)]


def narrowed(s: Setting, steps: Sequence[Any], known: list[str], target: Point) -> None:
    """The target is the only compact invariant set on which what is known holds.

    A function that never rises has its extremes on invariant subsets where it does not fall.
    """
    for w in steps:
        if "gaps" in w:
            known = [*known, *below_linear(s, w, known)]
        if "function" in w:
            s.cites.append("LaSalle")
            known = [*known, *means(s, s.ddt(w["function"]), w, known)]
        zeros, rates = w.get("zeros", []), [s.ddt(e) for e in w.get("steady", [])]
        found = each([*zeros, *w.get("steady", [])], "= 0")
        s.need("zeros", "On an invariant set, then,", every([*found, same(rates, rates)]), *known)
        known = [*known, *found, *each(rates, "= 0")]
    s.need("limit", "Only the equilibrium is left.", same(s.states, target), *known)


def persistent(s: Setting, known: list[str], rest: Point) -> list[str]:
    """Solutions with some of the ``core`` tend to a compact connected set of positive states,
    which holds an equilibrium (Hale and Waltman 1989; Zhao 1995)."""
    s.cites.append("Hale–Waltman–Zhao")
    w, inside = s.w["growth"], {x: s.w["inside"][x] for x in s.states}
    core, empty = w["gaps"], each(w["gaps"], "= 0")
    require(core and {*core} <= {*s.infected}, "the core is not infected")
    s.constant(inside)
    s.need("inside", "Some state is positive.", at(every(positive(s)), inside))
    arises = at(some(each(map(s.ddt, core), "!= 0")), dict.fromkeys(core, "0"))
    s.need(
        "healthy", "Without these classes, none arises.", "false", *each(s.states, ">= 0"), arises
    )
    narrowed(s, s.w["without"], [*known, *empty], rest)
    entries = [e for row in w["matrix"] for e in row]
    s.need("jacobian", "They have this linearisation.", same(s.jacobian(rest, core), entries))
    dominates(s, w, [], growing=True)
    reach = [{x} for x in core]
    for *sources, x in s.w["feeds"]:
        feeding = [*known, *each(sources, "> 0"), f"{x} = 0"]
        s.need("feeds", "These classes keep that one occupied.", f"{s.ddt(x)} > 0", *feeding)
    for *sources, x in s.w["feeds"] * len(s.states):
        reach = [r | {x} if r >= {*sources} else r for r in reach]
    require(all(r == {*s.states} for r in reach), "a class may stay empty, or is none")
    return [*known, *each(s.states, "> 0")]


def positive(s: Setting) -> list[str]:
    return [*each(s.states, "> 0"), *each(s.totals, "= 0")]


def only_sinks(s: Setting, w: Any, known: Sequence[str]) -> list[str]:
    """Two classes move in a plane with no cycle, where each equilibrium is a sink. So their part
    of the attractor, which is connected, is a single point."""
    if w is None:
        return []
    s.cites += ["Dulac", "Poincaré–Bendixson"]
    (x, y), gone, scale = w["classes"], w["gone"], w["multiplier"]
    used = s.words(at(s.ddt(x), gone), at(s.ddt(y), gone), scale) & {*s.states}
    require(used <= {x, y} and x != y and not {x, y} & {*gone}, "they are not a plane")
    s.need("gone", "The totals give these classes.", same(list(gone), gone), *known)
    f, g = (at(s.ddt(z), gone) for z in (x, y))
    m = [[f"diff({e}, {z})" for z in (x, y)] for e in (f, g)]
    falls = [f"{scale} > 0", f"diff({scale}*{f}, {x}) + diff({scale}*{g}, {y}) < 0", same(m, m)]
    s.need("divergence", "The scaled divergence is negative.", every(falls), f"{x} > 0", f"{y} > 0")
    resting = [*known, f"{f} = 0", f"{g} = 0"]
    s.need("sinks", "No equilibrium is a saddle.", f"{determinant(m)} > 0", *resting)
    return [x, y]


def globally_stable(s: Setting) -> str:
    """If the attractor is one point, it is stable too. Short ``facts`` stand for the hypotheses."""
    which, given = s.claim["value"], s.given
    require(which in ("disease_free", "endemic"), "no such equilibrium")
    s.constant()
    if "where" in s.w:
        not_stable(s, which == "endemic", s.claim.get("within", "true"))
    else:
        s.need("facts", "By the hypotheses,", every(s.w.get("facts", [])))
        s.given = [fact[1:-1] for fact in s.w.get("facts", [])] or given
        known, target = attracting(s), disease_free_state(s)
        if which == "endemic":
            known, target = persistent(s, known, target), {x: s.w["endemic"][x] for x in s.states}
            fresh = {*filter(str.isidentifier, target.values())} - s.in_model - s.words(s.given)
            require(len(fresh) == len(target), "the endemic coordinates need new names")
            known += [*(at(c, target) for c in known), *s.resting(target)]
            known += [f"{x} = {target[x]}" for x in only_sinks(s, s.w.get("plane"), known)]
        narrowed(s, s.w["steps"], known, target)
        s.given = given
    starts = "positive solution" if which == "endemic" else "nonnegative solution"
    if which == "endemic" and "where" not in s.w:
        starts = f"nonnegative solution with {add(s.w['growth']['gaps'])} > 0"
    return f"one {which.replace('_', '-')} state is stable, and attracts each {starts}"


def attracts(s: Setting) -> str:
    """As ``globally_stable``, for a given state. There need be no disease-free one."""
    state = {x: s.claim["state"][x] for x in s.states}
    s.constant(state)
    rest = [*s.resting(state), *each(state.values(), ">= 0")]
    s.need("rest", "The state is at rest, and nonnegative.", every(rest))
    narrowed(s, s.w["steps"], attracting(s), state)
    return f"the equilibrium {shown(state)} is stable, and attracts each nonnegative solution"


def not_stable(s: Setting, is_endemic: bool, within: str | None) -> None:
    """A refutation. All of it is checked at one point: an endemic equilibrium, which attracts
    nothing if it is unstable, or else a stable disease-free one. ``within`` is None if the claim
    is local."""
    if not is_endemic:
        return s.refute(*endemic(s), within or "false")
    calm = "state" in s.w and within == "true"
    state = disease_free_state(s) if calm else {}
    point = positive(s) if calm else endemic(s) + ([*positive(s), within] if within else [])
    polyhedron(s, s.totals)
    s.reduce()
    first, tests = len(s.needs), stability_tests(s, state, s.states)
    point += [s.smooth(state), *(s.needs.pop().statement for _ in s.needs[first:])]
    return s.refute(*point, every(each(tests, "> 0")) if calm else some(each(tests, "< 0")))


def stable(s: Setting) -> str:
    if "steps" in s.w and "where" not in s.w:
        return globally_stable(s)
    if s.claim.get("value") != "endemic":
        return stability(s)
    s.constant()
    if "where" in s.w:
        not_stable(s, True, None)
    else:
        given, premises = s.given, endemic(s)
        s.reduce()
        s.given = [*given, *premises]
        tests = [s.smooth({}), *each(stability_tests(s, {}, s.states), "> 0")]
        s.need("tests", "Every eigenvalue has a negative real part.", every(tests))
        s.given = given
    return "each endemic equilibrium is locally asymptotically stable"


KINDS: dict[str, Callable[[Setting], str]] = {
    "disease_free": disease_free,
    "equilibrium": equilibrium,
    "r0": reproduction_number,
    "elasticity": elasticity,
    **dict.fromkeys(["backward_iff", "backward_if", "backward_only_if"], direction),
    "coefficient": centre_manifold,
    "endemic_count": endemic_count,
    "endemic_polynomial": endemic_polynomial,
    **dict.fromkeys(["fold", "rc"], turning_point),
    "stable": stable,
    "unstable": stability,
    "globally_stable": globally_stable,
    "attracts": attracts,
    **dict.fromkeys(["transcritical", "saddle_node"], bifurcation),
    "positive_roots": positive_roots,
    "root_between": root_between,
    "implicit_slopes": implicit_slopes,
    "induction": induction,
    "region": region,
    "invariant": invariant,
    "lyapunov": lyapunov,
    "decays": decays,
    "no_cycles": no_cycles,
    "competitive": competitive,
}


def examine(
    part: Any, witnesses: Any, fields: Any, parse: Any
) -> tuple[list[Need], list[str], str]:
    """What must be proved, the theorems that then apply, and their conclusion."""
    s = Setting(part, witnesses, fields, parse)
    conclusion = KINDS[part["kind"]](s)
    if all(need.role in ("lemma", "case") for need in s.needs):
        s.compare("true")
    return s.needs, s.cites, conclusion
