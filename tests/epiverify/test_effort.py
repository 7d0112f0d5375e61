import json
import math
import re
from fractions import Fraction

import numpy as np
import pytest

from checks.errors import InputError
from epiverify.api.eradication import eradication_effort
from epiverify.commands.surveys import read_surveys

ALPHA, MU = 10, Fraction(3, 200)
RATES = {"alpha": ALPHA, "mu": MU}
EFFORT = ("effort", "--alpha", ALPHA, "--mu", MU)


def equilibrium(r, force):
    """Beta and the endemic state of system (1) that has this force of infection."""
    beta = (force + MU) * (r * force + ALPHA + MU) / (r * force + MU)
    infected = force / beta
    return beta, (MU / (MU + force), infected, ALPHA * infected / (MU + r * force))


def true_effort(r, beta):
    if r <= 1 + MU / ALPHA:
        return beta / (ALPHA + MU)
    return beta * r / (math.sqrt(MU * (r - 1)) + math.sqrt(ALPHA)) ** 2


@pytest.mark.parametrize("force", [Fraction(1, 100), Fraction(1, 2), 9])
@pytest.mark.parametrize("r", [0, Fraction(1, 5), 1, Fraction(1001, 1000), 2, 7])
def test_an_equilibrium_gives_back_its_parameters(r, force):
    beta, state = equilibrium(r, force)
    result = eradication_effort(*state, **RATES)
    assert (result.r, result.beta) == pytest.approx((r, beta), rel=1e-14)
    assert result.effort == pytest.approx(true_effort(r, beta), rel=1e-13)
    rising = equilibrium(r, force + Fraction(1, 10**9))[0] > beta
    assert result.branch == ("stable" if rising else "unstable")
    assert bool(result.warnings) != rising


def test_proportions_percentages_and_counts_agree():
    proportions, percentages, counts = (
        eradication_effort(*survey, **RATES)
        for survey in ((0.028, 0.261, 0.711), (2.8, 26.1, 71.1), (28, 261, 711))
    )
    assert proportions == percentages
    assert (proportions.interval, proportions.effort) == (None, counts.effort)
    assert counts.interval[0] < counts.effort < counts.interval[1]
    assert eradication_effort(28, 261, 711, **RATES) == counts
    assert eradication_effort(28, 261, 711, **RATES, seed=1) != counts
    assert eradication_effort(3, 26, 71, **RATES).interval is None
    assert eradication_effort(3, 26, 71, **RATES, counts=True).sample_size == 100


def test_the_interval_covers_the_truth_about_95_times_in_100():
    beta, state = equilibrium(7, Fraction(1, 2))
    samples = np.random.default_rng(1).multinomial(1000, [float(x) for x in state], 300)
    intervals = [eradication_effort(*sample.tolist(), **RATES).interval for sample in samples]
    assert 275 <= sum(low < true_effort(7, beta) < high for low, high in intervals) <= 295


@pytest.mark.parametrize(
    ("survey", "message"),
    [
        ((0.1, 0.0001, 0.8999), "r would be negative"),
        ((1, 0, 0), "infected is 0"),
        ((0, 0.5, 0.5), "naive is 0"),
        ((0.5, -0.1, 0.6), "infected is negative"),
        ((0.5, 0.3, 0.4), "add up to 1.2"),
        (("1e-999", 0.5, 0.5), "too small"),
    ],
)
def test_impossible_surveys(survey, message):
    with pytest.raises(InputError, match=message):
        eradication_effort(*survey, **RATES)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "survey.csv").write_bytes(text.encode(encoding))
        return read_surveys(tmp_path / "survey.csv", lambda warning: None)

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "naive,infected,recovered\n0.028,0.261,0.711",
        "Survey of 2006;;\r\n\r\nRecovered; NAÏVE ;Infected\r\n;;\r\n0,711;0,028;0,261\r\n\r\n",
        'site,naive,infected,recovered\n"a, b","2,8 %","26,1 %","71,1 %"\nSource: made up',
        "sep=\t\nS0 (%)\tI (%)\tS1 (%)\n2.8\t26.1\t71.1",
        "naive;infected;recovered\n280;2.610;7.110",
        'naive,infected,recovered\nn,n,n\n280,"2,610",7 110',
    ],
    ids=range(6),
)
def test_csv_as_people_write_it(read, text, encoding):
    (survey,) = read(text, encoding)
    assert [1000 * n / sum(survey.numbers) for n in survey.numbers] == [28, 261, 711]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("naive,infcted,recovered\n1,2,3", 'unknown column "infcted"; did you mean "infected"?'),
        ("a,b,c\n1,2,3", "no row has the headings"),
        ("naive,infected,recovered", "found 0"),
        ("naive,infected,recovered\n1,,3", "line 2, infected: the number is missing"),
        ("naive,infected,recovered\n1,20-30,3", '"20-30" is not a number'),
        ("naive,infected,recovered\n0,028,0,261,0,711", "more cells than headings"),
        ("naive;infected;recovered\n1.000;261;711", "a decimal or a count in thousands"),
        ("naive;infected;recovered\n1,500;48;50,500", "a decimal or a count in thousands"),
        ("naive,infected,recovered,Naive\n1,2,3,4", "two columns"),
    ],
)
def test_refused_csv(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_the_command_writes_json_and_warns_of_the_unstable_branch(run):
    status, out, err = run(
        *EFFORT, "--naive", "0.313", "--infected", "0.016", "--recovered", "0.671", "--json"
    )
    (survey,) = json.loads(out)["surveys"]
    assert (status, survey["branch"], survey["interval"]) == (0, "unstable", None)
    assert "unstable branch" in err


def test_the_command_names_the_line_that_it_refuses(run, tmp_path):
    (tmp_path / "s.csv").write_text("naive,infected,recovered\n28,261,711\n1000,1,9000\n")
    status, out, err = run(*EFFORT, tmp_path / "s.csv")
    assert (status, out) == (2, "")
    assert "s.csv, line 3: the model cannot produce" in err
