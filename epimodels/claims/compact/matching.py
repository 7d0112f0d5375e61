"""That the endemic equilibria match the roots of their polynomial, in small steps.

An equilibrium gives each frozen rate a value. Its equations are then linear, and are solved a
few classes at a time. In the other direction, a root gives each frozen rate its value back.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.utilities.iterables import strongly_connected_components

from checks.errors import NotDerivedError
from checks.formulas.calculus import Ddt, at
from checks.formulas.logic import above, equal, every, pinned
from checks.formulas.trees import names_in
from checks.page.entries import Obligation
from checks.page.theorem import Theorem
from epimodels.claims.compact.family import NamedFamily
from epimodels.claims.families import MATCH, counted


def matching_theorem(
    family: NamedFamily, kind: str, own: Mapping[str, Any], more: Mapping[str, Any], **asserted: Any
) -> Theorem:
    """``own`` has further witnesses of the family, and ``more`` those of the whole claim."""
    witnesses = {
        "absent": [],
        "variable": family.variable,
        "meaning": None if family.variable in family.state else family.meaning,
        "names": family.names,
        "coefficients": family.coefficients,
        "state": {x: e for x, e in family.state.items() if x != family.variable},
        "bounds": family.bounds,
    }
    whole = {"families": [witnesses | dict(own)], **more}
    hints = {"to": lambda _: _Solution(family).lemmas(), "from": lambda _: _at_rest(family)}
    conclusion = counted(more["count"]) if "count" in more else MATCH
    return family.named.system.theorem(kind, whole, conclusion, **asserted).helped(**hints)


def _first(total: Expr, size: Expr, states: Iterable[Symbol]) -> tuple[Symbol, Expr]:
    """A member of a total, and its value from the others."""
    x = min((x for x in states if total.has(x)), key=lambda x: total.coeff(x) != 1)
    return x, (size - total.xreplace({x: sp.S.Zero})) / total.coeff(x)


def _at_rest(family: NamedFamily) -> list[Any]:
    """Written under the hypothesis that the variable is a root."""
    named, d, variable = family.named, family.named.d, family.variable
    state = {x: x if x == variable else value for x, value in family.state.items()}
    names, values = named.definitions(), {x: value for x, (_, value) in family.rates.items()}
    names += [h for h in d.hypotheses if isinstance(h, sp.Eq) and h.lhs == family.force]
    fixed = [h for h in names if h.lhs not in family.names]
    root = [h for h in d.hypotheses if isinstance(h, sp.Eq) and h not in (*names, *named.unused)]
    lemmas = [d.aid("The classes are positive.", every(map(above, state.values())), names)]
    own = (named.compact.by_symbol.get(x) for x in family.names)
    signs = d.aid("", every(above(x.symbol) for x in own if x and x.sign == "positive"), names)
    sizes, rates, given = [], {}, list[Any](names)
    if variable in state:
        gap = d.aid("", equal(family.state[variable] - variable), [*names, *root])
        given.append(
            d.aid("The class has its value.", equal(variable, family.state[variable]), [gap])
        )
        given = [h for h in given if not (isinstance(h, sp.Eq) and h.lhs == family.force)]
    for total, size in family.sizes.items():
        x, value = _first(total, size, state)
        flipped = d.aid("The total has its value.", equal(at(total, state), size), given)
        sizes.append(d.aid("", equal(state[x], at(value, state)), [flipped]))
        lemmas.append(flipped)
    for rate, (formula, value) in family.rates.items():
        text, gap = "The rate has its value.", at(formula, state) - value
        flipped = d.aid(text, equal(gap), [*names, *root])
        rates[rate] = d.aid("", equal(value, at(formula, state)), [flipped])
        lemmas += [flipped] if rate == family.force else []
    for x, equation in family.equations.items():
        using = [rates[rate] for rate in rates if equation.has(rate)]
        if any(equation.has(rate) and not value.is_Symbol for rate, value in values.items()):
            using.append(rates[family.force])
        if using or sizes or variable in state:
            linear = equal(at(equation.xreplace(values), state))
            using += [d.aid("With the rates frozen, this class is at rest.", linear, given), *sizes]
            using += [*fixed, signs]
            resting = equal(at(named.system.field.ddt(x), state))
            lemmas.append(d.aid("So it is at rest.", resting, using))
    return [*names, *lemmas]


class _Solution:
    """Written under the hypothesis that the state is an endemic equilibrium."""

    def __init__(self, family: NamedFamily) -> None:
        self.family, self.d = family, family.named.d
        self.states, own = family.named.model.states, (family.variable, family.force)
        self.names = [h for h in family.named.definitions() if h.lhs not in own]
        known = (*self.names, *family.named.unused)
        equations = [h for h in self.d.hypotheses if isinstance(h, sp.Eq) and h not in known]
        self.resting = {e.args[0]: h for h in equations for e in h.atoms(Ddt)}
        others = [h for h in equations if not h.has(Ddt)]
        self.totals: list[Any] = [h for h in others if h.lhs not in own]
        self.links = [h for h in others if h.lhs in own]
        self.closure: list[Any] = []
        self.sizes: list[Obligation] = []
        self.values = {x: value for x, (_, value) in family.rates.items()}
        self.rates: dict[Symbol, list[Any]] = {family.force: self.closure}
        self.solved: dict[Symbol, Obligation] = {}
        self.fixed: set[Symbol] = set()

    def lemmas(self) -> list[Any]:
        for total, size in self.family.sizes.items():
            self._size(total, size)
        self.closure += self._closure()
        while len(self.fixed) < len(self.states):
            if not self._classes() and not self._rate():
                raise NotDerivedError("its equilibrium equations were not solved in turn")
        # Of definitions in a circle, the prover leaves the last as the equation to be met.
        first = [h for h in self.links if h.lhs != self.family.variable]
        return [*first, *self.names, *self.links, *self.solved.values()]

    def _closure(self) -> list[Any]:
        """That the force has its formula. It may be given as a multiple of one class."""
        family, x = self.family, self.family.variable
        force, using = family.rates[family.force][0], [*self.names, *self.links, *self.sizes]
        if x == family.force:
            return self.links
        if x in family.passing and (others := names_in(force) & family.passing.keys() - {x}):
            for _ in family.passing:
                others |= names_in(*map(family.equations.__getitem__, {x, *others}))
                others &= family.passing.keys() - {x}
            shares = {
                y: sp.factor(family.passing[y] / family.passing[x])
                for y in self.states
                if y in others
            }
            rows = [
                self.resting[y] for y in (x, *shares) if not family.equations[y].has(*family.rates)
            ]
            statement = every(equal(y, share * x) for y, share in shares.items())
            using.append(
                self.d.aid("These classes are in proportion.", statement, [*self.names, *rows])
            )
        gap = self.d.aid(
            "The force of infection is this multiple.", equal(force - family.force), using
        )
        return [self.d.aid("", equal(family.force, force), [gap])]

    def _size(self, total: Expr, size: Expr) -> None:
        d, members = self.d, [x for x in self.states if total.has(x)]
        field, using = self.family.named.system.field, [*self.names, *self.totals, *self.sizes]
        if not any(h.has(*members) for h in self.totals if isinstance(h, Basic)):
            whole = equal(sp.Add(*map(field.ddt, members)))
            using = [*self.names, *self.sizes]
            using.append(d.aid("Add their equations.", whole, [self.resting[x] for x in members]))
        first, value = _first(total, size, self.states)
        self.sizes.append(d.aid("This total has one value at rest.", equal(first, value), using))
        self.totals.append(d.aid("", equal(total - size), [*self.names, self.sizes[-1]]))

    def _rate(self) -> bool:
        """The value of another frozen rate: from the classes that are known, or from the force."""
        family = self.family
        left = {x: e for x, (e, _) in family.rates.items() if x not in self.rates}
        known = [x for x, e in left.items() if names_in(e) & set(self.states) <= self.fixed]
        for x in (*known, *left)[:1]:
            source = self._known(names_in(left[x])) if known else self.closure
            statement = equal(self.values[x], left[x])
            self.rates[x] = [self.d.aid("This rate follows.", statement, [*self.names, *source])]
        return bool(left)

    def _known(self, classes: Iterable[Symbol]) -> list[Obligation]:
        wanted = set(classes)
        wanted |= names_in(*(self.family.passing[x] for x in wanted & self.family.passing.keys()))
        return [lemma for x, lemma in self.solved.items() if x in wanted]

    def _classes(self) -> bool:
        family, before = self.family, (len(self.solved), len(self.fixed))
        passing, waiting = family.passing, family.rates.keys() - self.rates.keys()
        needs = {x: names_in(e) for x, e in family.equations.items()}
        for block in _blocks({x: needs[x] for x in passing}):
            used = set().union(*(needs[x] for x in block))
            ready = used & passing.keys() <= {*block, *self.solved}
            if block[0] not in self.solved and ready and waiting.isdisjoint(used):
                self._solve({x: self._at_rates(passing[x]) for x in block}, used, [])
        through = {
            x: own | names_in(*(passing[y] for y in own & passing.keys()))
            for x, own in needs.items()
            if x not in passing
        }
        for total in family.sizes:
            members = [x for x in through if total.has(x)]
            fed = names_in(*(passing.get(x, x) for x in self.states if total.has(x)))
            through |= {x: through[x] | fed | names_in(total) for x in members}
        for block in _blocks(through):
            used = set().union(*(through[x] for x in block))
            ready = used & set(self.states) <= {*block, *self.solved}
            if block[0] not in self.solved and ready and waiting.isdisjoint(used):
                totals = [t for t in self.totals if not isinstance(t, Basic)]
                totals = [t for t in totals if t.statement.formula.has(*block)]
                self._solve({x: family.state[x] for x in block}, used, totals)
        for x in self.solved:
            if names_in(passing.get(x, x)) & set(self.states) <= self.solved.keys():
                self.fixed.add(x)
        return (len(self.solved), len(self.fixed)) != before

    def _at_rates(self, formula: Expr) -> Expr:
        return formula.xreplace(self.values)

    def _solve(self, values: dict[Symbol, Expr], used: set[Symbol], totals: list[Any]) -> None:
        using = [*self.names, *map(self._frozen, values), *self._known(used), *totals]
        lemma = self.d.aid("These classes follow.", every(pinned(values)), using)
        self.solved |= dict.fromkeys(values, lemma)

    def _frozen(self, x: Symbol) -> Any:
        equation = self.family.equations[x]
        rates = [rate for rate in self.rates if equation.has(rate)]
        if not rates and not self.sizes:
            return self.resting[x]
        using: list[Any] = [self.resting[x], *self.sizes, *(self.rates[rate] for rate in rates)]
        if any(rate != self.family.force and not self.values[rate].is_Symbol for rate in rates):
            using += self.closure
        named = [self.values[rate] for rate in rates]
        using = [*(h for h in self.names if h.lhs not in named), *using]
        statement = equal(self._at_rates(equation))
        return self.d.aid("With the rates frozen, this equation is linear.", statement, using)


def _blocks(needs: Mapping[Symbol, set[Symbol]]) -> list[list[Symbol]]:
    """The classes that need each other, each group after those that it needs."""
    edges = [(x, y) for x in needs for y in needs if y in needs[x]]
    return strongly_connected_components((list(needs), edges))
