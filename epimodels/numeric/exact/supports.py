"""Which unknowns of a nonnegative solution can be positive, judged by signs alone."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_

from epimodels.numeric.exact.polynomials import OutOfReachError, Polynomials

MOST_CASES = 20_000

Sides = tuple[list[int], list[int]]
"""An equation's positive and negative terms, each as the bit set of its unknowns."""


def supports(
    system: Polynomials, some_of: Sequence[int] = (), all_of: Sequence[int] = ()
) -> Iterator[frozenset[int]]:
    """Each set of positive unknowns that signs allow, with some of these and all of those."""
    size = system.ring.nvars()
    equations: list[Sides] = []
    for equation in system.equations:
        terms = [(_bits([k for k, d in enumerate(m) if d]), c) for m, c in equation.terms()]
        equations.append(([m for m, c in terms if c > 0], [m for m, c in terms if c < 0]))
    wanted = _bits(some_of)
    cases = [(0, _bits(all_of))]
    for _ in range(MOST_CASES):
        if not cases:
            return
        settled = _propagate(equations, *cases.pop())
        if settled is None or (wanted and not wanted & ~settled[0]):
            continue
        zero, positive = settled
        k = next((k for k in (*some_of, *range(size)) if not (zero | positive) >> k & 1), None)
        if k is None:
            yield frozenset(k for k in range(size) if positive >> k & 1)
        else:
            cases += [(zero | 1 << k, positive), (zero, positive | 1 << k)]
    raise OutOfReachError("there are too many combinations of empty compartments")


def _bits(indices: Sequence[int]) -> int:
    return sum(1 << k for k in indices)


def _propagate(equations: list[Sides], zero: int, positive: int) -> tuple[int, int] | None:
    """All that follows from some zero and some positive unknowns; None for a contradiction."""
    while True:
        before = zero, positive
        for sides in equations:
            gains, losses = ([term for term in side if not term & zero] for side in sides)
            for side, other in (gains, losses), (losses, gains):
                open_parts = [term & ~positive for term in side]
                if not other:
                    if 0 in open_parts:
                        return None
                    zero |= sum({part for part in open_parts if part.bit_count() == 1})
                elif 0 in open_parts:
                    positive |= reduce(and_, other)
        if zero & positive:
            return None
        if (zero, positive) == before:
            return zero, positive
