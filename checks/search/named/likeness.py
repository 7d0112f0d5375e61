"""Names that are products of powers of others, as the logarithms of the samples suggest.

An author's numerator M and our mean time T may be tied by M = T*k1*k2*k3. Once that is proved,
neither has to be opened.
"""

from math import prod

import numpy as np

from checks.search.named.chain import Definition
from checks.search.named.samples import LOG_OF_ZERO, Array, Samples

MOST_POWER = 3


class Likenesses:
    def __init__(self, samples: Samples, sums: set[int]) -> None:
        """``sums`` are the names of sums of free variables."""
        self.samples, self.chain, self.sums = samples, samples.chain, sums
        self._found: dict[int, Definition | None] = {}

    def of(self, x: int, present: set[int]) -> Definition | None:
        """A guess at x in names that those which are present would bring up in any case."""
        others = self.chain.beneath(present - {x}) - self.chain.support[x] - self.sums
        if self.chain[x].power > 1 or not self.chain.latest(others):
            return None
        if x not in self._found:
            self._found[x] = self._guess(x)
        d = self._found[x]
        return d if d and set(self.chain.latest(d.needs)) - self.sums <= others else None

    def _guess(self, x: int) -> Definition | None:
        chain, logs, ring = self.chain, self.samples.logs, self.samples.ring
        usable = (logs > LOG_OF_ZERO / 2) & (logs < -LOG_OF_ZERO)
        plain = [y for y in range(len(logs)) if y not in chain or y in self.sums - {x}]
        names = [y for y in chain.rank if y not in (x, *plain, *chain.support[x])]
        names = [y for y in names if x not in chain.support[y] and chain[y].power == 1]
        columns = [y for y in (*plain, *names) if usable[y].mean() > 0.8]
        where = usable[[x, *columns]].all(axis=0)
        if where.sum() < len(columns) + 5:
            return None
        columns = [columns[i] for i in _independent(logs[columns][:, where])]
        matrix, target = logs[columns][:, where].T, logs[x, where]
        powers = np.rint(np.linalg.lstsq(matrix, target, rcond=None)[0])
        used = {y: int(k) for y, k in zip(columns, powers, strict=True) if k}
        is_exact = np.median(np.abs(matrix @ powers - target)) < 1e-8
        if not is_exact or len(used.keys() & names) != 1 or np.abs(powers).max() > MOST_POWER:
            return None
        values, one = self.samples.values[:, where][:, 0], ring.constant(1)
        way = int(np.sign(values[x]) * prod(np.sign(values[y]) ** k for y, k in used.items()))
        above = prod((ring.gens[y] ** k for y, k in used.items() if k > 0), start=way * one)
        below = prod((ring.gens[y] ** -k for y, k in used.items() if k < 0), start=one)
        return Definition(x, above, below)


def _independent(rows: Array) -> list[int]:
    """Those that are no combination of earlier ones."""
    basis, kept = np.zeros((0, rows.shape[1])), []
    for i, row in enumerate(rows):
        rest = row - (basis @ row) @ basis
        if (size := np.linalg.norm(rest)) > 1e-4:
            basis = np.vstack([basis, rest / size])
            kept.append(i)
    return kept
