"""Each frozen rate must equal its own formula. These equations are cut down to one polynomial."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from itertools import count

from sympy import Expr, S, Symbol

from checks.algebra.linear import Vector, dot
from checks.algebra.polynomials import Key, Poly, degree, factorise, variables
from checks.algebra.ratio import Ratio
from checks.errors import NotDerivedError
from checks.factoring import coefficients
from checks.formulas.printing import to_text
from epimodels.symbolic.compact.forces import ONE, Decomposition, Rate
from epimodels.symbolic.compact.frozen import Frozen
from epimodels.symbolic.compact.notation import MOST_FACTORED, Notation, bounded, listed
from epimodels.symbolic.compact.saturation import classes_in, saturating_class, through_class
from epimodels.symbolic.compact.sizes import with_constant_sizes

MOST_RATES = 4
HEAVY = 24
"""With a single force of one term, only a polynomial of more terms has its coefficients named."""
HIGHEST = 6
"""The degree up to which a rate is eliminated that no formula gives by itself."""
MOST_CONDENSED = 3
"""With more polynomials in the rates, elimination gives nothing that could be read."""
LETTERS = "nmghuyz"

Level = Callable[[Vector], Ratio]
"""The value at rest of a weighted sum of classes."""


class Closure:
    """``equation`` vanishes at the endemic values of the rate ``main``; ``others`` follow."""

    def __init__(
        self, notation: Notation, equations: Mapping[Symbol, Expr], absent: Collection[int] = ()
    ) -> None:
        self.notation, self.absent, ring = notation, absent, notation.ring
        settled, totals = with_constant_sizes(notation, equations)
        self.system = Decomposition(notation, settled, absent, totals)
        self._check()
        self.rates = {self._atom(rate): rate for rate in self.system.rates}
        self.saturating = saturating_class(self.system)
        """The class that is the unknown, if no force is."""
        self.frozen = Frozen(self.system, list(map(self.atom, self.rates)), totals, self.saturating)
        self._condensed: dict[Key, Ratio] = {}
        self._letters = (f"{x}{'_' * bool(k)}{k or ''}" for k in count() for x in LETTERS)
        self.cleared: list[Ratio] = [ring.of(x.num) for x in self.frozen.determinants]
        if self.saturating is None or not self._plan_from_class(self.saturating):
            self.saturating = None
            self.formulas = {j: self._value(x, self.frozen.total) for j, x in self.rates.items()}
            self.main, self.others, self.is_explicit = self._plan()
        self.gain = self.in_main(self.formulas[self.main]) / self.atom(self.main)
        """If ``is_explicit``, the factor by which the force grows in one round of infection."""
        self.equation = self._equation()

    def _check(self) -> None:
        ring, model, rates = self.notation.ring, self.notation.model, self.system.rates
        for other in (other for rate in rates for _, other in rate.terms):
            if ring.hides(ring(other).num * ring(other).den, model.states):
                raise NotDerivedError("its equations are not rational in the compartments")
        if not rates or len(rates) > MOST_RATES:
            raise NotDerivedError(f"it has {len(rates)} nonlinear rates to freeze")
        # Each rate is taken to be positive, but that of a predator is 0 once it has died out.
        rows, subjects = self.system.rows, {i for rate in rates for i in rate.subjects}
        empty = {i for i in rows if model.states[i] not in model.infected} - subjects
        while fed := {i for i in empty if any(empty.isdisjoint(shape[0]) for shape in rows[i])}:
            empty -= fed
        if any(all(empty.intersection(shape[0]) for shape in rate.terms) for rate in rates):
            lost = listed(self.notation, empty)
            raise NotDerivedError(f"endemic states with and without {lost} need a polynomial each")

    def atom(self, index: int) -> Ratio:
        return self.notation.ring.of(self.notation.ring.context.gen(index))

    def _atom(self, rate: Rate) -> int:
        notation, states = self.notation, self.notation.model.states
        subject = states[rate.subjects[0]].name if rate.subjects else "in"
        stems = [f"lam_{subject}" if rate.infects else f"rate_{subject}"]
        if rate.infects and sum(other.infects for other in self.system.rates) == 1:
            stems.insert(0, "lam")
        symbol = rate.own or notation.fresh(*stems)
        notation.atom(symbol)
        return notation.ring.index[symbol]

    def _value(self, rate: Rate, level: Level) -> Ratio:
        ring, total = self.notation.ring, self.notation.ring.zero
        for other, part in self.system.groups(rate).items():
            whole = part * ring(other)
            total += self._at_rest(whole.num, level) / self._at_rest(whole.den, level, cleared=True)
        return bounded(total)

    def _at_rest(self, poly: Poly, level: Level, cleared: bool = False) -> Ratio:
        """A polynomial in the compartments, at the frozen equilibrium."""
        ring, size = self.notation.ring, len(self.notation.model.states)
        content, factors = factorise(poly)
        result = ring.number(content)
        for factor, power in factors:
            whole, classes = ring.of(factor), [i for i in variables(factor) if i < size]
            weights = {i: ring.of(whole.num.derivative(i)) for i in classes}
            if not classes:
                value = whole
            elif all(min(x.variables, default=size) >= size for x in weights.values()):
                constant = ring.of(whole.num.subs(dict.fromkeys(classes, 0)))
                value = level(weights | ({ONE: constant} if constant else {}))
                value = self.condensed(value, self._described(factor))
            else:
                values = {
                    i: self.condensed(level({i: ring.one}), str(ring.meaning[i])) for i in classes
                }
                value = bounded(whole.substitute(values))
            if cleared and classes:
                self.cleared.append(ring.of(value.num))
            result *= value**power
        return result

    def _described(self, poly: Poly) -> str:
        notation = self.notation
        formula = notation.written(notation.ring.of(poly))
        names = (x.name for x, value in notation.model.definitions.items() if value == formula)
        classes = [i for i in variables(poly) if i < len(notation.model.states)]
        text = to_text(formula)
        return next(names, text if len(text) <= 30 else f"the sum over {listed(notation, classes)}")

    def condensed(self, value: Ratio, what: str) -> Ratio:
        """The value of ``what``, with the long coefficients of its factors named."""
        ring = self.notation.ring
        result = ring.one
        for poly, side in ((value.num, 1), (value.den, -1)):
            content, factors = factorise(poly)
            result *= ring.number(content) ** side
            for factor, power in factors:
                whole = f"the {'numerator' if side > 0 else 'denominator'} of {what} at rest"
                result *= self._factor(factor, whole) ** (side * power)
        return result

    def _factor(self, poly: Poly, whole: str) -> Ratio:
        notation, ring = self.notation, self.notation.ring
        present = [j for j in self.rates if degree(poly, j) > 0]
        infecting = sum(len({f for _, f in r.terms}) for r in self.rates.values() if r.infects)
        most = HEAVY if infecting == 1 else 6 if self.saturating is None else 3
        if not present or len(poly) <= most:
            return ring.of(poly)
        if notation.samples.typical(ring.of(poly)) < 0 and notation.sign(ring.of(poly)) == {-1}:
            return -self._factor(-poly, whole)
        if Key(poly) not in self._condensed:
            letter, total = next(self._letters), ring.zero
            parameter = notation.model.bifurcation_parameter
            parts: list[tuple[str, Ratio, Poly]] = [("", ring.one, poly)]
            for j in [*present, *([ring.index[parameter]] if parameter else [])]:
                parts = [
                    (tag + str(k) * (degree(poly, j) > 0), power * self.atom(j) ** k, c)
                    for tag, power, part in parts
                    for k, c in enumerate(coefficients(part, j))
                    if not c.is_zero()
                ]
            for tag, power, part in parts:
                what = notation.written(power)
                what = "constant term" if what == 1 else f"coefficient of {what}".replace("**", "^")
                meaning = f"{what} in {whole}"
                stem = f"{letter}{'_' * (len(letter) > 1)}{tag}"
                total += power * notation.name(ring.of(part), stem, meaning, "coefficient")
            self._condensed[Key(poly)] = total
        return self._condensed[Key(poly)]

    def _plan_from_class(self, i: int) -> bool:
        """Whether each rate can be written in the size of this class. If so, that is the plan."""
        notation, ring, frozen = self.notation, self.notation.ring, self.frozen
        rates, known = dict(self.rates), len(self.cleared)
        size = notation.atom(symbol := notation.fresh(f"{notation.model.states[i]}_star"))
        main, others = ring.index[symbol], dict[int, Ratio]()
        self.rates[main] = Rate({((i,), S.One): ring.one}, {}, None)

        def level(weights: Vector) -> Ratio:
            unknown = rates.keys() - others.keys()
            row = through_class(frozen, i, weights, unknown)
            value = dot(ring, row, frozen.values | {i: size})
            if not value.variables.isdisjoint(unknown):
                raise NotDerivedError("it needs a rate that is not known yet")
            return bounded(value.substitute(others))

        waiting = sorted(rates, key=lambda j: classes_in(self.system, rates[j]) != {i})
        for j in waiting * len(waiting):
            if j not in others:
                with suppress(NotDerivedError):
                    others[j] = self._value(rates[j], level)
        if len(others) < len(rates):
            self.rates = rates
            del self.cleared[known:]
            return False
        self.formulas = {main: self.condensed(frozen.values[i], notation.model.states[i].name)}
        self.main, self.others, self.is_explicit = main, others, True
        return True

    def _plan(self) -> tuple[int, dict[int, Ratio], bool]:
        """A force in which all other rates can be written: by their own formulas if possible."""
        forces = [j for j, rate in self.rates.items() if rate.infects] or list(self.rates)
        forces.sort(key=lambda j: -len(self.rates[j].subjects))
        known = len(self.cleared)
        for explicit in (True, False) if len(self._condensed) <= MOST_CONDENSED else (True,):
            for main in forces:
                others: dict[int, Ratio] = {}
                self._unused = dict.fromkeys(self.rates)
                del self.cleared[known:]
                while found := next(self._steps(main, others, explicit), None):
                    j, value, spent = found
                    others = {k: bounded(x.substitute({j: value})) for k, x in others.items()}
                    others[j] = bounded(value)
                    del self._unused[spent]
                if len(others) == len(self.rates) - 1:
                    return main, others, explicit
        raise NotDerivedError(
            "no short formula gives its nonlinear rates in one force of infection"
        )

    def _steps(
        self, main: int, known: dict[int, Ratio], explicit: bool
    ) -> Iterator[tuple[int, Ratio, int]]:
        """A rate, its value in the rates that are left, and whose equation that uses up."""
        left = [j for j in self.rates if j != main and j not in known]
        formulas = {j: self.formulas[j].substitute(known) for j in self._unused if left}
        for j in (j for j in left if j in formulas):
            if formulas[j].variables.isdisjoint(left):
                yield j, formulas[j], j
        for j in (j for j in left if j in formulas and main in formulas):
            if (value := self._through_one_class(main, j)) is not None:
                yield j, value, j
            ratio = formulas[j] / formulas[main]
            if ratio.variables.isdisjoint(left):
                yield j, ratio * self.atom(main), j
        for j in () if explicit else left:
            for k in sorted(formulas, key=lambda k: k != j):
                gap = self._gap(k, formulas[k], known)
                if degree(gap, j) == 1:
                    constant, slope = map(self.notation.ring.of, coefficients(gap, j))
                    shared = self.notation.ring.of(constant.num.gcd(slope.num))
                    if len(self.notation.sign(shared)) == 1:
                        self.cleared.append(slope)
                        yield j, -constant / slope, k

    def _gap(self, j: int, formula: Ratio, known: Mapping[int, Ratio]) -> Poly:
        gap = (known.get(j, self.atom(j)) - formula).num
        return gap / gap.term_content() if not gap.is_zero() else gap

    def _through_one_class(self, main: int, j: int) -> Ratio | None:
        """If a force gives its one class back, each other function of that class follows."""
        ring, size = self.notation.ring, len(self.notation.model.states)
        force, other = (
            sum((x * ring(f) for f, x in self.system.groups(self.rates[k]).items()), ring.zero)
            for k in (main, j)
        )
        classes = {i for i in force.variables | other.variables if i < size}
        gap = (force - self.atom(main)).num
        if len(classes) != 1 or degree(gap, min(classes)) != 1:
            return None
        constant, slope = map(ring.of, coefficients(gap, min(classes)))
        self.cleared.append(slope)
        return other.substitute({min(classes): -constant / slope})

    def in_main(self, value: Ratio) -> Ratio:
        return bounded(value.substitute(self.others))

    def _equation(self) -> Ratio:
        ring = self.notation.ring
        if self.is_explicit:
            below = ring.of(self.gain.den)
            lowest = next(c for c in coefficients(below.num, self.main) if not c.is_zero())
            way = -1 if self.notation.samples.typical(ring.of(lowest)) < 0 else 1
            return (below - ring.of(self.gain.num)) * way
        (last,) = self._unused
        gap = self._gap(last, self.in_main(self.formulas[last]), self.others)
        # At a root of one of these, a rate is zero or infinite, or the frozen equations fail.
        spurious = [self.in_main(x.ring.of(x.den)).num for x in self.frozen.values.values()]
        spurious += [part for x in self.others.values() for part in (x.num, x.den)]
        factors = [
            ring.of(f)
            for f, _ in factorise(gap)[1]
            if degree(f, self.main) > 0 and all(x.gcd(f).is_constant() for x in spurious)
        ]
        if gap.is_zero() or not factors:
            raise NotDerivedError("its equations leave no polynomial in a force of infection")
        equation = ring.product(factors)
        if degree(equation.num, self.main) > HIGHEST or len(equation.num) > MOST_FACTORED:
            raise NotDerivedError("its forces of infection leave no polynomial of a useful size")
        leading = ring.of(coefficients(equation.num, self.main)[-1])
        return -equation if self.notation.samples.typical(leading) < 0 else equation
