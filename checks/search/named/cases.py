"""From a goal's sign conditions to questions for the calculation, case by case."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from checks.checker import ANY, NONZERO, ZERO, Address, Condition, Signs
from checks.factoring import Raw
from checks.search.conditions import TRUE, Choices, conjuncts, settled
from checks.search.named.calculation import EFFORT, Calculation
from checks.search.named.chain import Chain, Definition
from checks.search.named.descent import Descent
from checks.search.named.emptiness import Emptiness
from checks.search.named.radicals import InRoots, roots_in
from checks.search.named.samples import Samples
from checks.search.proofs import Proof, by_cases, conclude
from checks.search.ring import Polynomial, TooLargeError
from checks.search.state import NONNEGATIVE

LONGEST_SLACK, MOST_SUBSETS = 4, 6


@dataclass
class Case:
    calculation: Calculation
    choices: Choices = field(default_factory=dict)
    given: list[Polynomial] = field(default_factory=list)
    """The hypotheses that are neither definitions nor plain from the signs of names."""
    asked: list[Polynomial] = field(default_factory=list)
    """The same, of the statement's denial and of the cases."""
    unread: list[tuple[Polynomial, bool]] = field(default_factory=list)
    unknowns: frozenset[int] = frozenset()
    """The variables that the statement gives, while no equation has been solved for them."""

    def fork(self, without: Address | None = None) -> "Case":
        choices = {at: c for at, c in self.choices.items() if at != without}
        lists = (list(self.given), list(self.asked), list(self.unread))
        return Case(self.calculation.fork(), choices, *lists, self.unknowns)

    def assume(self, condition: Condition, address: Address, asked: bool) -> None:
        for at, part in conjuncts(condition, address):
            if part[0] == "or":
                self.choices[at] = part
            else:
                self._learn(part[1], part[2], asked)

    def _learn(self, raw: Raw, signs: Signs, asked: bool) -> None:
        calculation, known = self.calculation, self.calculation.state.raw_signs(raw)
        if known <= signs:
            return
        # The checker notices a clash only at a step, if it knew this fact before the others.
        step = {"rule": "identity", "left": [(raw, 1)], "sum": [[(raw, 1)]]}
        calculation.state.learn(raw, signs, None if known & signs else step, active=False)
        if signs == ZERO and (x := calculation.chain.defined_by(raw)) is not None:
            calculation.sources[x], calculation.tried = raw, {}
        else:
            self.unread.append((calculation.ring.normal(raw)[1], asked))

    def read(self) -> None:
        """Strip the new facts of the factors whose signs are known, the simplest fact first."""
        calculation, state = self.calculation, self.calculation.state
        depth = {p: len(calculation.chain.beneath(p.degrees)) for p, _ in self.unread}
        for p, asked in sorted(self.unread, key=lambda pair: (pair[1], depth[pair[0]])):
            if state.signs(p) == NONZERO and not asked:
                for f, k in p.factors if not p.is_irreducible else ():
                    left = [(f.raw, k), (p.raw / f.raw**k, 1)]
                    state.identity(left, [[(p.raw, 1)]], active=False)
            elif p.degrees and not state.contradiction:
                self._read(p, asked)
        self.unread = []

    def _read(self, p: Polynomial, asked: bool) -> None:
        calculation, state = self.calculation, self.calculation.state
        if not p.is_irreducible:
            p = calculation.stripped(p.raw, [[(p.raw, 1)]])
        if not p.degrees or (p.is_variable and not calculation.chain.latest(p.degrees)):
            return
        if len(ways := state.signs(p) - ZERO) == 1 and 1 < p.size <= LONGEST_SLACK:
            calculation.slacks.append(p.raw * min(ways))
            calculation.tried = {}
        (self.asked if asked else self.given).append(p)
        (x, *_), chain = p.degrees, calculation.chain
        is_twin = p.is_variable and calculation.ring.normal(chain[x].above)[1].is_variable
        if asked or not is_twin:
            return
        for _ in range(2):  # Such as a parameter at its critical value.
            calculation.effort = EFFORT
            if best := calculation.cheapest([p], signed=False):
                with suppress(TooLargeError):
                    p = calculation.opened(p, best[1])

    def solved(self) -> "Case | None":
        """With the equations solved for the unknowns, which makes them names."""
        with suppress(TooLargeError):
            return self._solved_for(self.unknowns) if self.unknowns else None
        return None

    def _solved_for(self, unknowns: frozenset[int]) -> "Case | None":
        case = replace(self.fork(), unknowns=frozenset())
        calculation, state = case.calculation, case.calculation.state
        equations = [p for p in (*case.given, *case.asked) if state.signs(p) == ZERO]
        case.given = [p for p in case.given if p not in equations]
        case.asked = [p for p in case.asked if p not in equations]
        chain, found = calculation.chain, list[Definition]()
        for x in chain.latest(x for x in chain.support if chain.support[x] & unknowns):
            calculation.effort = EFFORT
            if any(x in p.degrees for p in equations) and calculation.is_usable(chain[x]):
                equations = [calculation.opened(p, chain[x]) for p in equations]
        for _ in unknowns:
            pivots = [(p, x) for p in equations for x in sorted(unknowns) if p.degrees.get(x) == 1]
            pivots.sort(key=lambda pair: len(pair[0].coefficients(pair[1])[1]))
            usable = ((p, x) for p, x in pivots if 0 not in calculation.signs(p.coefficients(x)[1]))
            if not (pivot := next(usable, None)):
                return None
            p, x = pivot
            found.append(d := Definition.solving(p, x))
            equations = [calculation.opened(other, d) for other in equations if other is not p]
        case.given += [p for p in equations if p.degrees]
        guide, old = calculation.guide, calculation.guide.samples
        samples = Samples(old.ring, Chain([*found, *chain]), old.ranges, old.z)
        calculation.follow(replace(guide, samples=samples))
        calculation.tried = {}
        return case

    def truth(self, condition: Condition, work: bool) -> bool | None:
        op, *parts = condition
        if op == "sign":
            raw, wanted = parts
            truth = settled(self.calculation.state.raw_signs(raw), wanted)
            return settled(self.calculation.signs(raw), wanted) if work and truth is None else truth
        decisive, result = op == "or", op != "or"
        for part in parts:
            if (truth := self.truth(part, work)) == decisive:
                return decisive
            result = None if truth is None else result
        return result

    def refute(self, denial: Address | None = None, later: Condition = TRUE) -> Proof | None:
        """``later`` is assumed once the cases that need no thought are gone through.

        Until then the calculation may find its parts false, which it cannot once they are known.
        """
        state = self.calculation.state
        self.read()
        if state.contradiction:
            return conclude(state)
        if self.calculation.budget.is_spent:
            return None
        for at, choice in self.choices.items():
            is_axiom = denial is not None and at > denial
            truths = [self.truth(part, work=is_axiom) for part in choice[1:]]
            if True not in truths and truths.count(None) <= 1:
                return self._branches(at, denial, later)
        if denial:
            self.truth(later, work=True)
            self.assume(later, denial, asked=True)
            return self.refute()
        live = {}
        for at in sorted(self.choices, reverse=True):
            truths = [self.truth(part, work=True) for part in self.choices[at][1:]]
            if True not in truths:
                live[at] = truths.count(None)
                if live[at] <= 1:
                    break
        if live:
            return self._branches(min(live, key=live.__getitem__), None, later)
        proof = self._contradiction()
        return proof and conclude(state, proof)

    def _branches(self, at: Address, denial: Address | None, later: Condition) -> Proof | None:
        parts, proofs = self.choices[at][1:], []
        for i, part in enumerate(parts):
            child = self.fork(without=at)
            for earlier in (e for e in parts[:i] if e[0] == "sign"):
                child.assume(("sign", earlier[1], ANY - earlier[2]), (), asked=denial is None)
            child.assume(part, (*at, i), asked=denial is None)
            if not (proof := child.refute(denial, later)):
                return None
            proofs.append(proof)
        return conclude(self.calculation.state, by_cases(at, proofs))

    def _contradiction(self) -> Proof | None:
        calculation, state = self.calculation, self.calculation.state
        equations = [p for p in self.given if state.signs(p) == ZERO]
        if any(state.signs(p) == ZERO for p in self.asked) and (solved := self.solved()):
            proof = solved._contradiction()
            return proof and conclude(solved.calculation.state, proof)
        if len(equations) > 2 and all(p.is_variable for p in self.asked):
            facts = [*self.given, *self.asked]
            return Emptiness(calculation, facts).refute(state.fork())
        if not equations and self._is_possible():
            return None
        descents = []
        for facts in self._subsets(equations):
            descents.append(Descent(calculation, facts))
            if proof := descents[-1].matched():
                return proof
            if len(roots_in(facts, calculation.chain)) > 1:
                other = InRoots(calculation, facts)
                if proof := other.matched() or other.searched():
                    return proof
        last = dict.fromkeys([*descents[:1], *descents[-1:]])
        return next(filter(None, (descent.searched() for descent in last)), None)

    def _is_possible(self) -> bool:
        state, guide = self.calculation.state, self.calculation.guide
        parts = [("sign", p.raw, state.signs(p)) for p in (*self.given, *self.asked)]
        return guide.samples.can_meet(("and", *guide.conditions, *parts), rounds=4, margin=1e-6)

    def _subsets(self, equations: Sequence[Polynomial]) -> Iterator[list[Polynomial]]:
        """Sets of facts that seem to contradict each other, the smallest first."""
        asked, state = list(dict.fromkeys(self.asked)), self.calculation.state
        others = [p for p in dict.fromkeys(self.given) if p not in (*equations, *asked)]
        others = [p for p in others if self._is_informative(p)]
        last = asked[-1:]
        asked = [p for p in asked[:-1] if state.signs(p) != ZERO or not equations] + last
        subsets = [[*last, p] for p in (*equations, *asked[:-1], *others)] if last else []
        subsets = [
            last,
            *([p] for p in others),
            *subsets,
            [*asked, *equations],
            [*asked, *equations, *others],
        ]
        if len(equations) > 1 and state.signs(subsets[-1][0]) == NONZERO:
            subsets.insert(0, [*last, *equations])
        unique = [list(facts) for facts in dict.fromkeys(map(tuple, subsets)) if facts]
        kept = [facts for facts in unique if not self._is_met(facts)]
        yield from kept[:-1][:MOST_SUBSETS] + kept[-1:]

    def _is_informative(self, p: Polynomial) -> bool:
        """Bounds on the free variables go along with any set of facts."""
        calculation = self.calculation
        is_slack = any(calculation.ring.normal(slack)[1] is p for slack in calculation.slacks)
        if is_slack and not calculation.chain.latest(p.degrees):
            return False
        return not (p.is_variable and self._seen(p) | calculation.state.signs(p) <= NONNEGATIVE)

    def _seen(self, p: Polynomial) -> Signs:
        guide = self.calculation.guide
        return guide.samples.signs(p.raw, guide.admissible)

    def _is_met(self, facts: Iterable[Polynomial]) -> bool:
        state, guide = self.calculation.state, self.calculation.guide
        parts = [("sign", p.raw, state.signs(p)) for p in facts]
        return bool((guide.samples.margin(("and", *parts))[guide.admissible] > 0).any())
