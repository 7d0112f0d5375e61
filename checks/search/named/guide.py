"""Which samples meet a goal's hypotheses, and so show what is worth proving."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from checks.checker import ZERO, Condition, Signs
from checks.factoring import Raw
from checks.search.named.samples import Array, Samples

FEWEST = 4
"""A hypothesis that would leave fewer samples is passed over."""


@dataclass(frozen=True)
class Guide:
    samples: Samples
    admissible: Array
    """The samples that meet the hypotheses on the free variables."""
    assumed: Array
    """Those that meet the inequalities in names too."""
    conditions: list[Condition]


def guide_for(samples: Samples, facts: Sequence[tuple[Raw, Signs]]) -> Guide:
    def narrowed(mask: Array, others: list[Array]) -> Array:
        for other in others:
            mask = mask & other if (mask & other).sum() >= FEWEST else mask
        return mask

    plain, named = list[Condition](), list[Condition]()
    for raw, signs in (fact for fact in facts if len(fact[1] - ZERO) == 1):
        p = samples.ring.normal(raw)[1]
        if samples.chain.latest(p.degrees):
            named.append(("sign", raw, signs))
        elif not p.is_variable:
            plain.append(("sign", raw, signs))
    defined = [~np.isnan(samples.values[d.x]) for d in samples.chain]
    every = np.ones(samples.z.shape[1], dtype=bool)
    admissible = narrowed(every, [*defined, *(samples.margin(c) > 0 for c in plain)])
    assumed = narrowed(admissible, [samples.margin(c) > 0 for c in named])
    return Guide(samples, admissible, assumed, [*plain, *named])
