"""The search proper: split the cases, and find a contradiction or a point in each."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from random import Random

from flint import fmpq

from checks.checker import ANY, ZERO, Address, Condition
from checks.factoring import Raw
from checks.search import smt
from checks.search.budget import Budget
from checks.search.conditions import Choices, conjuncts, converted, settled
from checks.search.frontier import MAX_DEPTH, Frontier
from checks.search.moves import SAFE, candidates
from checks.search.points import Point, guess
from checks.search.proofs import Proof, by_cases, conclude
from checks.search.ring import Ring, TooLargeError
from checks.search.state import State


class FoundError(Exception):
    """The conditions can hold: here is a point."""

    def __init__(self, point: Point) -> None:
        self.point = point


class Search:
    """``accept`` says whether a point settles the goal. ``solver`` is z3's steps for each case."""

    def __init__(
        self,
        ring: Ring,
        accept: Callable[[Point], bool],
        effort: int,
        budget: Budget,
        solver: float = 0,
    ) -> None:
        self.ring, self.accept = ring, accept
        self.effort, self.budget, self.solver = effort, budget, solver
        self.random = Random(effort)

    def find_at(self, parts: Choices, values: Mapping[int, fmpq]) -> None:
        """Raise FoundError if the parts can hold with these variables at these values."""
        pins = {x: self.ring.gens[x] * value.q - value.p for x, value in values.items()}
        state = State(self.ring)
        state.chart = tuple((x, [(self.ring.normal(pin)[1], ZERO)]) for x, pin in pins.items())

        def pinned(raw: Raw) -> Raw:
            for x in pins.keys() & self.ring.normal(raw)[1].degrees:
                raw = self.ring.remainder(raw, pins[x], x)[0]
            return raw

        with suppress(TooLargeError):
            self.refute({at: converted(part, pinned) for at, part in parts.items()}, state)

    def refute(self, parts: Choices, start: State | None = None) -> Proof | None:
        """A proof that the parts cannot all hold, or None. Raises FoundError if they can."""
        state, choices = start or State(self.ring), Choices()
        for address, part in parts.items():
            _assume(state, choices, part, address)
        return self._cases(state, choices)

    def _cases(self, state: State, choices: Choices) -> Proof | None:
        state.settle()
        if state.contradiction:
            return conclude(state)
        if self.budget.is_spent:
            return None
        self.budget.spend(0.5 + state.size / 200)
        truths = {at: [_truth(state, part) for part in c[1:]] for at, c in choices.items()}
        live = {at: parts.count(None) for at, parts in truths.items() if True not in parts}
        if not live:
            proof = self._conjunction(state)
            return proof and conclude(state, proof)
        address = min(live, key=live.__getitem__)
        parts, proofs = choices[address][1:], []
        # The last part is the one where everything is defined: its points are the better ones.
        for i in reversed(range(len(parts))):
            child, rest = state.fork(), {at: choices[at] for at in live if at != address}
            for earlier in parts[:i]:
                if earlier[0] == "sign":
                    child.learn(earlier[1], ANY - earlier[2])
            _assume(child, rest, parts[i], (*address, i))
            proofs.append(self._cases(child, rest))
        if not all(proofs):
            return None
        return conclude(state, by_cases(address, [proof for proof in reversed(proofs) if proof]))

    def _conjunction(self, state: State) -> Proof | None:
        if self._look_for_point(state, 6, irrational=False):
            return None
        if self.solver:
            return self._ask_solver(state.fork())
        frontier = Frontier(
            lambda state, stuck: self._look_for_point(state, 4 if stuck else 2, stuck)
        )
        return frontier.refute(state, self.effort, self.budget)

    def _look_for_point(self, state: State, tries: int, irrational: bool) -> bool:
        """Whether the facts that are still active can hold, so that no proof lies ahead."""
        satisfiable = False
        for point in guess(state, self.random, tries, irrational):
            if self.accept(point):
                raise FoundError(point)
            satisfiable = True
        return satisfiable

    def _ask_solver(self, state: State) -> Proof | None:
        """z3, on the facts as they are and after each few safe changes of variable."""
        forms = [state]
        while not state.contradiction and len(forms) < MAX_DEPTH:
            moves = [m.action for m in candidates(state) if m.cost <= SAFE and callable(m.action)]
            state = state.fork()
            try:
                moves[0](state)
            except (IndexError, TooLargeError):
                break
            state.settle()
            forms.append(state)
        for form in dict.fromkeys([forms[-1], forms[0], forms[len(forms) // 2]]):
            own = Budget(min(self.solver / 3, self.budget.steps), self.budget)
            answer = bool(form.contradiction) or (not own.is_spent and smt.ask(form, own))
            if answer is True:
                return Proof([], frozenset())
            if isinstance(answer, Point) and self.accept(answer):
                raise FoundError(answer)
        return None


def _assume(state: State, choices: Choices, condition: Condition, address: Address) -> None:
    for at, part in conjuncts(condition, address):
        if part[0] == "or":
            choices[at] = part
        else:
            state.learn(*part[1:])


def _truth(state: State, condition: Condition) -> bool | None:
    op, *parts = condition
    if op == "sign":
        return settled(state.factored_signs(parts[0]), parts[1])
    truths, decisive = [_truth(state, part) for part in parts], op == "or"
    return decisive if decisive in truths else None if None in truths else not decisive
