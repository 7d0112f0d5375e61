"""Best-first search for a contradiction among facts that all hold.

Moves wait in one queue, ranked by how much less promising than the best they and the moves
before them were, and by the size of their state.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from math import log2
from typing import Any

from flint import fmpq

from checks.checker import COMPARISONS, Signs
from checks.search.budget import Budget
from checks.search.combination import MAX_TERMS, combine
from checks.search.line import solve
from checks.search.moves import FORCED, SAFE, Move, Split, candidates
from checks.search.proofs import Proof, by_split, conclude
from checks.search.ring import TooLargeError
from checks.search.state import State

MAX_DEPTH = 60
COMBINATION = Move(3.7, combine)
SYMBOLS = {signs: symbol for symbol, signs in COMPARISONS.items()}


@dataclass(eq=False)
class Node:
    state: State
    parent: "Node | None"
    deliver: Callable[[Proof], None]
    """What to do with a proof that the state is contradictory."""
    burden: float = 0
    """How far the moves up to here were from the most promising ones."""
    seen: set[Any] = field(default_factory=set)
    """The sets of facts that have been reached since the last split."""
    finished: bool = False

    @property
    def wanted(self) -> bool:
        return not self.finished and (self.parent is None or self.parent.wanted)

    def prove(self, ending: Proof | None = None) -> None:
        self.finished = True
        self.deliver(conclude(self.state, ending))


class Frontier:
    """``satisfiable(state, stuck)`` looks for a point; where there is one, no proof lies ahead."""

    def __init__(self, satisfiable: Callable[[State, bool], bool]) -> None:
        self.satisfiable = satisfiable
        self.queue: list[tuple[float, int, Node, Move | None, float]] = []
        self.order = count()
        self.spent = 0.0
        self.solvable: set[Any] = set()

    def refute(self, state: State, effort: int, budget: Budget) -> Proof | None:
        found: list[Proof] = []
        self._open(Node(state.fork(), None, found.append))
        while self.queue and not found and self.spent < min(effort, budget.steps):
            *_, node, move, regret = heapq.heappop(self.queue)
            if node.wanted:
                self._make(node, move, node.burden + regret)
        budget.spend(self.spent)
        self.queue.clear()  # Its splits refer to this frontier.
        return found[0] if found else None

    def _open(self, node: Node) -> None:
        state = node.state
        state.settle()
        self.spent += 1 + state.size / 100
        if not state.contradiction:
            _sturm(state, self.solvable)
        if state.contradiction:
            return node.prove()
        facts = frozenset((p, state.signs(p)) for p in state.active)
        if facts in node.seen or state.depth > MAX_DEPTH:
            return None
        node.seen.add(facts)
        return self._push(_bulk(state) + node.burden, node, None, 0)

    def _push(self, priority: float, node: Node, move: Move | None, regret: float) -> None:
        """Queue a move; None stands for listing the node's moves, which is costly too."""
        heapq.heappush(self.queue, (priority, -next(self.order), node, move, regret))

    def _expand(self, node: Node) -> None:
        state = node.state
        moves = candidates(state)
        if not moves or moves[0].cost > FORCED:
            if self.satisfiable(state, not moves or moves[0].cost > SAFE):
                return
            if 0 < state.size < MAX_TERMS:
                moves.append(COMBINATION)
        moves.sort(key=lambda move: move.cost)
        base = _bulk(state) + node.burden
        for rank, move in enumerate(moves):
            regret = 0.4 * (move.cost - moves[0].cost) + 0.3 * max(0, move.cost - 3.2)
            regret += 0.9 * (rank > 0) + 0.1 * rank
            self._push(base + regret, node, move, regret)

    def _make(self, node: Node, move: Move | None, burden: float) -> None:
        if move is None:
            return self._expand(node)
        if isinstance(move.action, Split):
            state = node.state
            branches = [s for s in move.action.branches if s & state.raw_signs(move.action.on)]
            return self._branch(node, move, branches, {}, burden)
        state = node.state.fork()
        state.depth += 1
        try:
            move.action(state)
        except TooLargeError:
            self.spent += 20
            return None
        if move is COMBINATION:
            self.spent += 4 + state.size / 8
        return self._open(Node(state, node, node.prove, burden, node.seen))

    def _branch(
        self, node: Node, move: Move, waiting: list[Signs], done: dict[str, Proof], burden: float
    ) -> None:
        """Open the next branch of a split, or finish the split if none is waiting."""
        assert isinstance(move.action, Split)
        on = move.action.on
        if not waiting:
            return node.prove(by_split(node.state, on, done))
        state = node.state.fork()
        state.depth += 1
        state.gambles += move.cost > 7
        state.learn(on, waiting[0])

        def deliver(proof: Proof) -> None:
            self._branch(
                node, move, waiting[1:], {**done, SYMBOLS[waiting[0]]: proof}, burden - 0.5
            )

        return self._open(Node(state, node, deliver, burden))


def _bulk(state: State) -> float:
    return 0.35 * log2(30 + state.size)


def _sturm(state: State, solvable: set[Any]) -> None:
    """Close the state if the facts in some one variable cannot hold together."""
    origin = [fmpq(0)] * len(state.ring.names)
    for x in sorted({x for p in state.active if len(p.degrees) == 1 for x in p.degrees}):
        facts = [(p, signs) for p, signs in state.constraints(x) if len(p.degrees) == 1]
        if (key := frozenset(facts)) in solvable:
            continue
        if solve([(p.along(x, origin), signs) for p, signs in facts]) is None:
            raws = [p.raw for p, _ in facts]
            state.learn(state.ring.constant(1), Signs(), {"rule": "sturm", "of": raws}, raws)
            return
        solvable.add(key)
