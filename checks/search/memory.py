"""Searches that this process has made. A derivation's questions and a paper's lemmas recur.

A remembered search costs the budget what it cost at first, so no result depends on which claims
a worker has met before.
"""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from checks.search.budget import Budget

Value = TypeVar("Value")


class Memory:
    """The latest results, up to a number of them."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._known: OrderedDict[Hashable, tuple[Any, float]] = OrderedDict()

    def recall(self, key: Hashable, budget: Budget, work: Callable[[Budget], Value]) -> Value:
        """What ``work`` gives. All else that it depends on must be in the key.

        Work that ran out of steps is not kept, since more of them might have changed it.
        """
        if key in self._known and self._known[key][1] < budget.steps:
            self._known.move_to_end(key)
            value, spent = self._known[key]
        else:
            own = Budget(budget.steps, use_solver=budget.use_solver)
            value = work(own)
            spent = round(budget.steps - own.steps, 6)
            if not own.is_spent:
                self._known[key] = value, spent
            if len(self._known) > self.size:
                self._known.popitem(last=False)
        budget.spend(spent)
        return value


SEARCHES = Memory(4000)
