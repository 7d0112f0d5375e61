"""Effort, counted in steps, so that a slow or busy machine reaches the same verdicts."""

from dataclasses import dataclass

STEPS_PER_SECOND = 700
"""What a second of ``--timeout`` buys. A quiet machine of today does about a thousand."""


@dataclass
class Budget:
    """One step is one move of the search on a small state. What a part spends, the whole does."""

    steps: float
    whole: "Budget | None" = None
    use_solver: bool = True

    @classmethod
    def of(cls, effort: "Budget | float") -> "Budget":
        """A number is taken for seconds."""
        return effort if isinstance(effort, Budget) else cls(effort * STEPS_PER_SECOND)

    @property
    def is_spent(self) -> bool:
        return self.steps <= 0

    def spend(self, steps: float) -> None:
        self.steps -= steps
        if self.whole:
            self.whole.spend(steps)

    def part(self, share: float, least: float = 10) -> "Budget":
        return Budget(max(least, share * self.steps), self, self.use_solver)
