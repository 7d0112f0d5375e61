"""The sentences of a sensitivity study that the terminal and the report share."""

from epimodels.sensitivity.correlation import Estimate
from epimodels.sensitivity.quantities import TITLES
from epimodels.sensitivity.study import Sensitivity

ABOUT_SIGNS = (
    "A sign is proved for all admissible parameter values; either means that both signs were met."
)


def summary(result: Sensitivity) -> str:
    text = f"The sensitivity of {result.meaning}."
    if result.value is not None:
        text += f" At the model's values it is {result.value:.6g}."
    if result.cross_checked:
        points = "1 point" if result.cross_checked == 1 else f"{result.cross_checked} points"
        text += f" The exact numeric route agrees at {points}."
    return text


def sampling(result: Sensitivity) -> str:
    indices = result.indices
    assert indices is not None
    low, median, high = indices.quantiles
    text = (
        f"Over the ranges, {TITLES[result.request.of]} has the median {median:.4g}, and 95% of its"
        f" values lie between {low:.4g} and {high:.4g}."
    )
    if indices.shares:
        text += (
            f" PRCC is from {indices.used} samples of a Latin hypercube, and the Sobol indices"
            f" from {indices.shares.samples}, with the seed {result.request.seed}. Intervals are"
            " for 95% confidence."
        )
    return text


def estimate_text(estimate: Estimate) -> str:
    margin = max(estimate.high - estimate.value, estimate.value - estimate.low)
    return f"{round(estimate.value, 3) + 0.0:6.3f} ± {margin:.3f}"
