"""The claims as a whole: how they are selected and labelled, and that none is missing."""

import re
from pathlib import Path

import pytest

from checks.deciding.decide import decide
from checks.errors import InputError
from derivations.catalogue import AllClaims, paper_ids, select
from epiverify.reports import derivation_text

LISTS = Path(__file__).parents[3] / "shared" / "claims"
VERDICTS = {"true": "proved", "analytic": "proved", "numeric": "reproduced", "false": "refuted"}


def test_a_name_selects_a_paper_or_a_claim():
    assert [claim.id for claim in select(["eq-11", "knipl-rost/eq-11"])] == ["knipl-rost/eq-11"]
    assert {claim.id.partition("/")[0] for claim in select(["safan"])} == {"safan"}
    with pytest.raises(InputError, match="knipl-rost/eq-5 or safan/eq-5"):
        select(["eq-5"])


def test_each_claim_rests_on_claims_that_exist():
    assert {name for claim in select() for name in claim.rests_on} <= set(AllClaims())


def test_each_echo_repeats_a_finding_that_is_no_echo_itself():
    claims = AllClaims()
    echoed = {c.erratum.echoes for c in select() if c.erratum and c.erratum.echoes}
    assert echoed
    assert all(claims[name].erratum and not claims[name].erratum.echoes for name in echoed)


@pytest.mark.parametrize(
    ("name", "is_printed"),
    [
        ("naji-muhseen/constant-population", False),
        ("villavicencio/drop-demography", False),
        ("villavicencio/knipl-rost-eq-14", False),
        ("knipl-rost/eq-16", True),
        ("naji-muhseen/eigenvector-z", True),
    ],
)
def test_a_formula_is_called_printed_only_if_its_paper_prints_it(name, is_printed):
    text = derivation_text(decide(AllClaims()[name]))
    assert bool(re.search(r"printed +[=⟺]", text)) == is_printed


@pytest.mark.skipif(not LISTS.is_dir(), reason="the lists of claims are not at hand")
@pytest.mark.parametrize("paper", paper_ids())
def test_each_listed_claim_has_the_verdict_of_its_lead(paper):
    rows = re.findall(
        r"^\| `(\S+)` \|.*? \| (\w+) \| [^|]*\|$", (LISTS / f"{paper}.md").read_text("utf-8"), re.M
    )
    recorded = {claim.id: str(claim.expect) for claim in select([paper])}
    assert len(rows) > 20
    assert {name: recorded.get(name) for name, _ in rows} == {
        name: VERDICTS.get(lead, lead) for name, lead in rows
    }
