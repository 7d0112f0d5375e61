"""Sobol indices, by the estimators that Saltelli et al. (2010) recommend.

The samples are independent digital shifts of a scrambled Sobol sequence; their scatter gives the
intervals.
scipy's ``sobol_indices`` can neither skip a sample nor go on from where it stopped, and its
bootstrap, which takes the points as independent, costs far more than the model does.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epimodels.sensitivity.correlation import Estimate
from epimodels.sensitivity.response import Box, Progress, Response

SEQUENCES = 16
STUDENT_QUANTILE = 2.13145
"""For an interval of 95% from that many sequences."""
BITS = 30
BLOCK = 32
"""Each sequence advances by a multiple of this, which keeps it balanced."""
FEWEST = 2048
MARGIN = 0.005
"""Half the width of an interval, so that an error of 0.01 is four standard errors."""


@dataclass(frozen=True)
class Shares:
    """Of the variance: that of each parameter alone, and that with all its interactions."""

    first: list[Estimate]
    total: list[Estimate]
    samples: int
    evaluations: int
    left_out: int
    """Evaluations without a value."""

    @property
    def margin(self) -> float:
        return max((e.high - e.low) / 2 for e in (*self.first, *self.total))


def sobol_indices(
    response: Response, box: Box, fewest: int, most: int, random: Any, progress: Progress
) -> Shares:
    """From ``fewest`` samples, doubled while an interval is too wide and ``most`` allows it."""
    from scipy.stats import qmc

    size = len(box.ranges)
    engine = qmc.Sobol(2 * size, bits=BITS, seed=random)
    shifts = random.integers(2**BITS, size=(2 * size, SEQUENCES, 1), dtype=np.int32)
    blocks = max(1, (65536 if response.by_formula else 4096) // (SEQUENCES * BLOCK * (size + 2)))
    stride = BLOCK << (blocks.bit_length() - 1)
    goal, done, left_out = -(-fewest // (SEQUENCES * BLOCK)) * BLOCK, 0, 0
    sums, centre = np.zeros((7, size, SEQUENCES)), None
    while True:
        while done < goal:
            progress("Sobol indices", done * SEQUENCES, goal * SEQUENCES)
            count = min(stride, 1 << ((goal - done).bit_length() - 1))
            digits = (engine.random(count).T * 2**BITS).astype(np.int32, order="C")
            a, b = (digits[:, None] ^ shifts).reshape(2, size, -1)
            values = _crossed(response, box, box.scaled(a, 2**BITS), box.scaled(b, 2**BITS))
            missing = int(np.count_nonzero(np.isnan(values)))
            if centre is None and missing < values.size:
                centre = np.nanmean(values)
            sums += _sums((values - (centre or 0)).reshape(size + 2, SEQUENCES, count), missing > 0)
            done, left_out = done + count, left_out + missing
        first, total = _estimates(sums)
        found = Shares(first, total, done * SEQUENCES, done * SEQUENCES * (size + 2), left_out)
        if found.margin <= MARGIN or 2 * found.samples > most:
            return found
        goal *= 2


def _crossed(response: Response, box: Box, a: Any, b: Any) -> Any:
    """The response at a with each row from b in turn, and then at a and at b."""
    size = len(a)
    samples = np.repeat(a[:, None], size + 2, axis=1)
    samples[range(size), range(size)] = samples[:, -1] = b
    return box.values(response, samples.reshape(size, -1)).reshape(size + 2, -1)


def _sums(values: Any, has_gaps: bool) -> Any:
    """For each parameter and sequence, the counts and the sums behind the means in ``_indices``."""
    change, at_b, ends = values[:-2] - values[-2], values[-1], values[-2:]
    table = np.empty((7, *change.shape[:2]))
    if has_gaps:
        table[0] = np.isfinite(change + at_b).sum(axis=-1)
        table[2] = np.isfinite(change).sum(axis=-1)
        table[4] = np.isfinite(ends).sum(axis=(0, -1))
        change, at_b, ends = map(np.nan_to_num, (change, at_b, ends))
    else:
        table[0] = table[2] = values.shape[-1]
        table[4] = 2 * values.shape[-1]
    table[1], table[3] = np.vecdot(change, at_b), np.vecdot(change, change) / 2
    table[5], table[6] = ends.sum(axis=(0, -1)), np.vecdot(ends, ends).sum(axis=0)
    return table


def _indices(sums: Any) -> Any:
    triples, products, pairs, squares, count, first, second = sums
    with np.errstate(all="ignore"):
        variance = second / count - (first / count) ** 2
        return np.array([products / triples, squares / pairs]) / variance


def _estimates(sums: Any) -> list[list[Estimate]]:
    """The first-order and the total indices, with intervals by leaving out each sequence."""
    whole = sums.sum(axis=-1)
    values = _indices(whole)
    margins = STUDENT_QUANTILE * np.sqrt(
        (SEQUENCES - 1) * _indices(whole[..., None] - sums).var(-1)
    )
    table = np.stack([values, values - margins, values + margins], axis=-1)
    return [[Estimate(*row) for row in rows] for rows in table.tolist()]
