"""PRCC and Sobol indices against closed forms and against their definitions."""

from collections import Counter
from math import log, pi

import numpy as np
import pytest
from scipy.stats import chisquare, rankdata
from sympy import symbols

import epiverify
from epimodels.sensitivity.correlation import (
    latin_hypercube,
    not_monotone,
    partial_rank_correlations,
)
from epimodels.sensitivity.response import Box, Response
from epimodels.sensitivity.variance import sobol_indices
from epimodels.structure.ranges import Range
from epiverify import Model

x, y, z = NAMES = symbols("x y z")


def quiet(*_):
    pass


def response(function):
    return Response(lambda p: function(p[x], p[y], p[z]), frozenset(NAMES), by_formula=True)


def cube(low, high, *assume):
    return Box([Range(name, low, high) for name in NAMES], {}, assume)


def product_shares(moments):
    """The first-order and total indices of a product, from each factor's first two moments."""
    spreads = [second / first**2 - 1 for first, second in moments]
    whole = np.prod(np.add(spreads, 1))
    return [s / (whole - 1) for s in spreads], [s * whole / (1 + s) / (whole - 1) for s in spreads]


def uniform(a, b):
    return (a + b) / 2, (a * a + a * b + b * b) / 3


def reciprocal(a, b):
    return log(b / a) / (b - a), 1 / (a * b)


def test_ishigamis_indices_are_within_a_hundredth_and_mostly_within_their_intervals():
    ishigami = response(lambda x, y, z: np.sin(x) * (1 + 0.1 * z**4) + 7 * np.sin(y) ** 2)
    one, two, joint = (1 + 0.1 * pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * pi**8 / 225
    exact = np.array([one, two, 0, one + joint, two, joint]) / (one + two + joint)
    covered = []
    for seed in range(12):
        random = np.random.default_rng(seed)
        shares = sobol_indices(ishigami, cube(-pi, pi), 2048, 10**6, random, quiet)
        found = [*shares.first, *shares.total]
        assert [e.value for e in found] == pytest.approx(exact, abs=0.01)
        covered += [e.low <= value <= e.high for e, value in zip(found, exact, strict=True)]
    assert np.mean(covered) > 0.85


@pytest.mark.parametrize("top", [1, 1.6])
def test_the_indices_of_r0_are_those_of_a_product(top):
    """Past 1, the range of p breaks `assume`, and what is left is a shorter range."""
    model = Model({"I": "p*b*(1 - I)*I - g*I"}, infected=["I"], assume=["p < 1"])
    ranges = {"b": (1, 3), "g": (0.2, 2), "p": (0.1, top)}
    document = epiverify.sensitivity(model, ranges, seed=3).to_json()
    first, total = product_shares([uniform(1, 3), reciprocal(0.2, 2), uniform(0.1, 1)])
    assert [s["first"] for s in document["sobol"].values()] == pytest.approx(first, abs=0.01)
    assert [s["total"] for s in document["sobol"].values()] == pytest.approx(total, abs=0.01)
    tally = document["samples"]
    assert tally["inadmissible"] == pytest.approx(tally["drawn"] * (top - 1) / (top - 0.1), abs=1)
    assert any("break an assumption (p < 1)" in w for w in document["warnings"]) == (top > 1)


@pytest.mark.parametrize("assume", [(), (x + y < 1.3,)])
def test_prcc_is_the_correlation_of_the_residuals_of_ranks(assume):
    seen = []

    def function(x, y, z):
        seen.append(np.array([x, y, z]))
        return np.maximum(x * np.exp(-2 * y) + 0.2 * z**3, 0.15)

    drawn = latin_hypercube(
        response(function), cube(0, 1, *assume), 900, np.random.default_rng(1), quiet
    )
    (samples,) = seen
    if not assume:
        assert (np.sort((900 * samples).astype(int)) == np.arange(900)).all()
    shares = (0, 0.025, 0.5, 0.975, 1)
    assert drawn.quantiles(*shares) == pytest.approx(np.quantile(function(*samples), shares))
    ranks = rankdata(np.vstack([samples, function(*samples)]), axis=1)
    for k, found in enumerate(partial_rank_correlations(drawn)):
        others = np.vstack([np.delete(ranks[:3], k, axis=0), np.ones(ranks.shape[1])]).T
        pair = ranks[[k, 3]].T
        residuals = pair - others @ np.linalg.lstsq(others, pair)[0]
        assert found.value == pytest.approx(np.corrcoef(residuals.T)[0, 1], abs=1e-9)
        assert found.low < found.value < found.high


def test_the_strata_of_a_hypercube_are_paired_at_random():
    random = np.random.default_rng(0)
    draws = (
        latin_hypercube(response(lambda x, y, z: x), cube(0, 1), 3, random, quiet)
        for _ in range(900)
    )
    pairings = Counter(tuple(drawn.ranks[1:].ravel()) for drawn in draws)
    assert len(pairings) == 36
    assert chisquare(list(pairings.values())).pvalue > 0.001


def test_a_perfect_fit_leaves_the_other_parameters_at_zero():
    random = np.random.default_rng(0)
    drawn = latin_hypercube(response(lambda x, y, z: 1 / x), cube(1, 2), 500, random, quiet)
    assert [e.value for e in partial_rank_correlations(drawn)] == pytest.approx(
        [-1, 0, 0], abs=1e-6
    )


def test_only_a_response_that_turns_is_called_not_monotone():
    humped = response(lambda x, y, z: x * (1 - x) * np.exp(y) + 0 * z)
    assert not_monotone(humped, cube(0, 1), np.random.default_rng(0)) == [x]
    assert not_monotone(humped, cube(0, 0.45), np.random.default_rng(0)) == []
