"""Contradictions found by a linear program: Pólya multipliers, products of facts, squares.

One fact, perhaps times a power of the sum of its variables, plus nonnegative multiples of
other facts and of squared binomials, and any multiples of equations, is made to have no
positive coefficient. The weights are rounded to rationals and the result is checked exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice
from math import lcm, prod

from checks.checker import NONZERO, POSITIVE, ZERO, sign
from checks.factoring import Raw
from checks.search.state import NONNEGATIVE, Powers, State

Monomial = int
"""Exponents packed into one integer, so that monomials multiply by adding."""
BITS = 16
MAX_COLUMNS, MAX_TERMS = 400, 400


@dataclass(frozen=True)
class Column:
    powers: Powers
    terms: dict[Monomial, int]
    free: bool = False
    """Whether it is a multiple of an equation, so that its weight may be negative."""
    times: Monomial = 0


def combine(state: State) -> None:
    """Close the state, if such a combination exists."""
    facts = [(p, state.signs(p)) for p in sorted(state.active, key=lambda p: -p.size)]
    bounds = [p.raw if s <= NONNEGATIVE else -p.raw for p, s in facts if s not in (ZERO, NONZERO)]
    equations = [p.raw for p, signs in facts if signs == ZERO]
    program = _Program(state, bounds, equations)
    targets = [*bounds[:3], *(e * s for e in equations[:1] for s in (1, -1))]
    for target in targets:
        used = [x for x in state.ring.normal(target)[1].degrees if x in program.nonnegative]
        multiplier = sum((state.ring.gens[x] for x in used), state.ring.constant(1))
        for k in (0, 1, 3) if used and target is targets[0] else (0,):
            small = len(target) * len(multiplier) ** min(k, 2) <= MAX_TERMS
            if small and program.close([(target, 1), (multiplier, k)]):
                return


class _Program:
    def __init__(self, state: State, bounds: list[Raw], equations: list[Raw]) -> None:
        self.state = state
        self.used = sorted({x for p in state.active for x in p.degrees})
        self.nonnegative = {x for x in self.used if state.variable_signs(x) <= NONNEGATIVE}
        self.unsigned = self.pack([x not in self.nonnegative for x in self.used])
        self.vanishing = self.pack([state.variable_signs(x) != POSITIVE for x in self.used]) * (
            (1 << BITS) - 1
        )
        self.borrows = self.pack([1 << BITS - 1] * len(self.used))
        pairs = [(a, b) for a, b in combinations(bounds, 2) if len(a) * len(b) <= 60]
        self.generators = [self.column([(e, 1)], free=True) for e in equations]
        self.generators += [self.column([(f, 1) for f in fs]) for fs in [*zip(bounds), *pairs]]

    def column(self, powers: Powers, free: bool = False) -> Column:
        raw: Raw = prod(f**k for f, k in powers)
        return Column(
            powers, {self.pack([m[x] for x in self.used]): int(c) for m, c in raw.terms()}, free
        )

    def pack(self, exponents: list[int]) -> Monomial:
        return sum(int(k) << BITS * i for i, k in enumerate(exponents))

    def unpack(self, m: Monomial) -> list[int]:
        return [m >> BITS * i & (1 << BITS) - 1 for i in range(len(self.used))]

    def monomial(self, exponents: list[int]) -> Raw:
        powers = (self.state.ring.gens[x] ** k for x, k in zip(self.used, exponents, strict=True))
        return prod(powers, start=self.state.ring.constant(1))

    def offending(self, column: Column) -> list[Monomial]:
        return [m for m, c in column.terms.items() if c > 0 or column.free or m & self.unsigned]

    def multiples(self, target: Column) -> Iterator[Column]:
        """Multiples of the facts that can cancel an offending term, or one that they bring in."""
        pending, seen, made = self.offending(target), set[Monomial](), set[tuple[int, Monomial]]()
        for _ in range(2):
            current, pending = [m for m in dict.fromkeys(pending) if m not in seen][:200], []
            seen.update(current)
            for i, g in enumerate(self.generators):
                forbidden = self.borrows if g.free else self.borrows | self.unsigned
                for v, c in g.terms.items():
                    useful = (
                        current if c < 0 or g.free else [u for u in current if u & self.unsigned]
                    )
                    for m in [u - v for u in useful if not (u - v) & forbidden]:
                        if (i, m) not in made:
                            made.add((i, m))
                            terms = {m + w: c for w, c in g.terms.items()}
                            pending += self.offending(column := Column(g.powers, terms, g.free, m))
                            yield column

    def squares(self, target: Column) -> Iterator[Column]:
        """Squared binomials whose middle term is an offending one."""
        spare = {m: -c for m, c in target.terms.items() if c < 0 and not m & self.unsigned}
        for u in self.offending(target):
            for a, b in [(a, 2 * u - a) for a in spare if a < u and 2 * u - a in spare]:
                ends = self.unpack(a), self.unpack(b)
                shared = list(map(min, *ends))
                p, q = (
                    self.monomial([(i - j) // 2 for i, j in zip(m, shared, strict=True)])
                    for m in ends
                )
                balanced = Fraction((spare[b] / spare[a]) ** 0.5).limit_denominator(30)
                for w in {Fraction(1), balanced or Fraction(1)}:
                    i, j = w.denominator, w.numerator * sign(target.terms[u])
                    terms = {a: i * i, u: -2 * i * j, b: j * j}
                    yield Column([(p * i - q * j, 2)], terms, times=self.pack(shared))

    def close(self, powers: Powers) -> bool:
        target = self.column(powers)
        if max(map(abs, target.terms.values())) > 1e14:
            return False
        columns = [target, *islice(self.multiples(target), MAX_COLUMNS)]
        columns += islice(self.squares(target), MAX_COLUMNS)
        weights = self.weights(columns)
        for limit in (12, 1000, 10**6) if weights else ():
            rounded = [Fraction(w).limit_denominator(limit) for w in weights]
            scale, ring = lcm(*(w.denominator for w in rounded)), self.state.ring
            right = [
                [(int(w * scale) * self.monomial(self.unpack(column.times)), 1), *column.powers]
                for w, column in zip(rounded, columns, strict=True)
                if w
            ]
            left = sum((prod(f**k for f, k in term) for term in right), ring.constant(0))
            trial = self.state.fork()
            trial.identity([(left, 1)], right)
            if trial.contradiction:
                self.state.identity([(left, 1)], right)
                return True
        return False

    def weights(self, columns: list[Column]) -> list[float]:
        """The first column has weight 1. Some term or column must make the sum strict."""
        import highspy

        rows: dict[Monomial, dict[int, float]] = {}
        for j, column in enumerate(columns):
            for m, c in column.terms.items():
                rows.setdefault(m, {})[j] = float(min(max(c, -1e15), 1e15))
        solver = highspy.Highs()
        solver.silent()
        solver.setOptionValue("threads", 1)
        solver.setOptionValue("simplex_iteration_limit", 5000)
        infinity, strictness = highspy.kHighsInf, dict[int, float]()
        for j, column in enumerate(columns):
            low = 1.0 if j == 0 else -infinity if column.free else 0.0
            solver.addCol(0.0 if column.free else 1.0, low, infinity, 0, [], [])
            signs = (self.state.raw_signs(f) for f, k in column.powers if k)
            if not column.times & self.vanishing and all(s == POSITIVE for s in signs):
                strictness[j] = 1.0
        for m, row in rows.items():
            low = 0.0 if m & self.unsigned else -infinity
            solver.addRow(low, 0.0, len(row), list(row), list(row.values()))
            if not m & self.vanishing:
                for j, weight in row.items():
                    strictness[j] = strictness.get(j, 0.0) - weight
        solver.addRow(1.0, infinity, len(strictness), list(strictness), list(strictness.values()))
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return []
        return list(solver.getSolution().col_value)
