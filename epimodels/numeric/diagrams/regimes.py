"""Which regime holds in each region that the curves of a map enclose."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from epimodels.numeric.following.sweeps import Sweep

REGIMES = {
    "no infection": "the disease-free state is stable, and there is no endemic state",
    "bistable": "two or more states are stable",
    "endemic": "one endemic state is the only stable state",
    "oscillating": "there are endemic states, and no state is stable",
    "unstable endemic": "the disease-free state is stable, and every endemic state is unstable",
    "no stable state": "no state is stable, and there is no endemic state",
    "not admissible": "the values break the model's assumptions",
}
UNKNOWN = -1
PIXELS = 601
"""Along each side of the shading, whose edges lie beneath the curves."""
CLEARANCE = 1
"""A pixel that is this close to a curve may be on either side of it."""


def regimes_along(values: Any, found: Sweep, dies_out: Any) -> Any:
    """The place in ``REGIMES`` along a sweep, given where the disease-free state is stable."""
    present, stable = np.zeros(len(values), dtype=bool), np.zeros(len(values), dtype=int)
    for stretch in found.stretches:
        low, high = stretch.values.min() * (1 - 1e-9), stretch.values.max() * (1 + 1e-9)
        covered = (low <= values) & (values <= high)
        present |= covered
        stable += covered * stretch.stable
    cases = {
        "bistable": stable + dies_out > 1,
        "endemic": stable == 1,
        "unstable endemic": dies_out & present,
        "no infection": dies_out,
        "oscillating": present,
    }
    places = [list(REGIMES).index(name) for name in cases]
    regimes = np.select(list(cases.values()), places, list(REGIMES).index("no stable state"))
    for crossing in found.crossings:
        regimes[np.isclose(values, crossing.value, 1e-7, 0)] = UNKNOWN
    return regimes


class Regions:
    """The parts into which curves cut the unit square, as pixels with a row for each y."""

    def __init__(self, curves: Sequence[Any]) -> None:
        from scipy import ndimage

        free = np.ones((PIXELS, PIXELS), dtype=bool)
        for curve in curves:
            lengths = np.append(0, np.abs(np.diff(curve, axis=0)).max(axis=1).cumsum())
            fine = np.linspace(0, lengths[-1], int(3 * PIXELS * lengths[-1]) + 2)
            dense = np.array([np.interp(fine, lengths, column) for column in curve.T])
            columns, rows = np.round(dense.clip(0, 1) * (PIXELS - 1)).astype(int)
            free[rows, columns] = False
        self.clear = ndimage.minimum_filter(free, 2 * CLEARANCE + 1)
        labels = ndimage.label(free)[0]
        self.parts = [labels == label for label in np.unique(labels[self.clear])]

    def _trusted(self, samples: Any) -> Any:
        return (samples != UNKNOWN) & self.clear

    def unvisited_row(self, samples: Any) -> int | None:
        """A row through a region that has no sample yet."""
        trusted = self._trusted(samples)
        return next((innermost(part)[0] for part in self.parts if not trusted[part].any()), None)

    def filled(self, samples: Any) -> tuple[Any, bool]:
        """The regime at each pixel, and whether the samples of each region agree."""
        trusted, consistent = self._trusted(samples), True
        result, decided = np.full(samples.shape, UNKNOWN), np.zeros(samples.shape, dtype=bool)
        for part in self.parts:
            seen = np.unique(samples[part & trusted])
            consistent &= len(seen) == 1
            if len(seen):
                whole = np.full(samples.shape, seen[0])
                result[part] = (_spread(samples, part & trusted) if len(seen) > 1 else whole)[part]
            decided |= part
        return _spread(result, decided).astype(np.int8), consistent


def innermost(inside: Any) -> tuple[int, int]:
    """The row and column of the pixel that is furthest from the edge of these."""
    from scipy import ndimage

    return divmod(
        int(ndimage.distance_transform_cdt(np.pad(inside, 1))[1:-1, 1:-1].argmax()), PIXELS
    )


def _spread(values: Any, known: Any) -> Any:
    """Each pixel with the value of the nearest known one."""
    from scipy import ndimage

    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    return values[tuple(nearest)]
