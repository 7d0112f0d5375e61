"""The indices over ranges, with an account of every sample that could not be used."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import isclose

import numpy as np
from sympy import Symbol

from checks.errors import InputError
from checks.formulas.printing import to_text
from epimodels.sensitivity.correlation import (
    Estimate,
    latin_hypercube,
    not_monotone,
    partial_rank_correlations,
)
from epimodels.sensitivity.quantities import TITLES
from epimodels.sensitivity.request import Request
from epimodels.sensitivity.response import Box, Progress, Response
from epimodels.sensitivity.variance import FEWEST, Shares, sobol_indices

HYPERCUBE = {True: 40_000, False: 5_000}
"""The default number of samples, with a formula and without one."""
DEFAULT_EVALUATIONS = {True: 20_000_000, False: 500_000}
"""By default, the Sobol samples are not doubled beyond this."""
SLIGHT = 0.01
"""No coefficient can mislead about a parameter whose total index is below this."""
NONE = Estimate(0.0, 0.0, 0.0)
ABSENT = {
    "r0": "there is no R0",
    "rc": "no turning point was found",
    "fold": "no turning point was found",
    "prevalence": "no endemic state was found",
}


@dataclass(frozen=True)
class Indices:
    drawn: int
    """The samples of the Latin hypercube; the next two count those that were left out."""
    inadmissible: int
    absent: int
    quantiles: tuple[float, ...]
    """Of the quantity: 2.5%, the median and 97.5%."""
    ended: int = 0
    """Samples that are kept with a prevalence of 0."""
    prcc: Mapping[Symbol, Estimate] = field(default_factory=dict)
    first: Mapping[Symbol, Estimate] = field(default_factory=dict)
    total: Mapping[Symbol, Estimate] = field(default_factory=dict)
    shares: Shares | None = None
    not_monotone: tuple[Symbol, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def used(self) -> int:
        return self.drawn - self.inadmissible - self.absent


def sampled_indices(
    response: Response, whole: Box, request: Request, progress: Progress
) -> Indices:
    """A parameter that cannot matter gets exact zeros. Raises InputError if few samples serve."""
    matters = response.parameters.union(*(c.free_symbols for c in whole.assume))
    box = replace(whole, ranges=[r for r in whole.ranges if r.parameter in matters] or whole.ranges)
    names, title = [r.parameter for r in box.ranges], TITLES[request.of]
    streams = np.random.default_rng(request.seed).spawn(3)
    count = request.samples or HYPERCUBE[response.by_formula]
    cube = latin_hypercube(response, box, count, streams[0], progress)
    values = cube.values
    tally = Indices(count, cube.inadmissible, count - cube.inadmissible - len(values), ())
    warnings = list(_losses(tally, box, request.of))
    if request.of == "prevalence" and (ended := int((values == 0).sum())):
        tally = replace(tally, ended=ended)
        warnings.append(
            f"At {ended} of {count} samples no endemic state was found and R0 is below 1; they"
            " count with a prevalence of 0."
        )
    if len(values) < 4 * len(names) + 10:
        why = " ".join(warnings) or "Ask for more with --samples."
        raise InputError(f"only {len(values)} samples can be used, which is too few. {why}")
    tally = replace(tally, quantiles=cube.quantiles(0.025, 0.5, 0.975))
    if isclose(values[0], values[-1], rel_tol=1e-8):
        flat = f"These ranges do not move {title}, so it has no PRCC and no Sobol indices."
        return replace(tally, warnings=(*warnings, flat))
    correlations = partial_rank_correlations(cube)
    del cube, values  # The Sobol samples then need no fresh memory.
    most = request.samples or DEFAULT_EVALUATIONS[response.by_formula] // (len(names) + 2)
    shares = sobol_indices(response, box, request.samples or FEWEST, most, streams[2], progress)
    weighty = {p for p, total in zip(names, shares.total, strict=True) if not total.value < SLIGHT}
    turning = [p for p in not_monotone(response, box, streams[1]) if p in weighty]
    warnings += _doubts(tally, shares, turning, title)

    def named(estimates: list[Estimate]) -> dict[Symbol, Estimate]:
        return {r.parameter: NONE for r in whole.ranges} | dict(zip(names, estimates, strict=True))

    return replace(
        tally,
        prcc=named(correlations),
        first=named(shares.first),
        total=named(shares.total),
        shares=shares,
        not_monotone=tuple(turning),
        warnings=tuple(warnings),
    )


def _losses(tally: Indices, box: Box, of: str) -> Iterator[str]:
    if tally.inadmissible:
        samples = box.scaled(np.random.default_rng(0).random((len(box.ranges), 20_000)))
        broken = [c for c in box.assume if not replace(box, assume=[c]).admits(samples).all()]
        yield (
            f"{tally.inadmissible} of {tally.drawn} samples break an assumption"
            f" ({', '.join(map(to_text, broken or box.assume))}), and are left out."
        )
    if tally.absent:
        yield f"At {tally.absent} of {tally.drawn} samples {ABSENT[of]}; they are left out."


def _doubts(tally: Indices, shares: Shares, turning: list[Symbol], title: str) -> Iterator[str]:
    if shares.left_out:
        yield (
            f"For the Sobol indices, {shares.left_out} of {shares.evaluations} evaluations are left"
            " out. Unless that only shortens ranges, the parameters are no longer independent, and"
            " the indices are a rough guide."
        )
    if turning:
        yield (
            f"PRCC misleads for {', '.join(map(str, turning))}: {title} is not monotone there, but"
            " both rises and falls. Read the total Sobol index instead."
        )
    if not shares.margin <= 0.01:
        tail = tally.quantiles[2] > 10 * tally.quantiles[1]
        advice = f"narrow the ranges, since {title} has a long tail" if tail else "raise --samples"
        yield f"The Sobol indices are not known to within 0.01; {advice}."
