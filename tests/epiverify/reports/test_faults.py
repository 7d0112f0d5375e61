"""Each kind of wrong claim opens with its printed formula beside the right one."""

import pytest

from checks.deciding.decide import decide
from epimodels.check import claims_for
from epimodels.readers import build_claims
from epimodels.structure.model import Model
from epiverify.reports.claims.faults import fault
from epiverify.reports.claims.steps import steps
from epiverify.reports.model.equations import model_style
from epiverify.reports.writers.plain import plain_text

MODEL = Model({"I": "b*I*(1 - I)*(1 + k*I) - g*I"}, infected=["I"], bifurcation_parameter="b")
"""Its endemic states solve b*(1 - I)*(1 + k*I) = g, so it is backward exactly if k > 1."""


def shown(**claim):
    [spec] = build_claims([{"id": "a", **claim}], MODEL)
    result, style = decide(*claims_for(MODEL, [spec])), model_style(MODEL)
    assert result.verdict == "refuted"
    parts = fault(result, MODEL, style, spec.kind), steps(result, style)
    return [" ".join(plain_text(blocks, 200).split()) for blocks in parts]


@pytest.mark.parametrize(
    ("kind", "printed", "truths"),
    [
        ("backward_iff", "k > 2", ("true", "false")),
        ("backward_only_if", "k > 2", ("true", "false")),
        ("backward_if", "k > g", ("false", "true")),
    ],
)
def test_a_condition_stands_beside_the_exact_one(kind, printed, truths):
    opening, _ = shown(**{kind: printed})
    assert opening.startswith(f"printed {printed} right k > 1 Counterexample.")
    assert f"the right condition is {truths[0]}" in opening
    assert f"The printed condition is {truths[1]}" in opening


def test_a_polynomial_is_called_printed_and_its_zero_is_not():
    opening, derivation = shown(endemic_polynomial="b*I - g", variable="I")
    assert opening.startswith("printed bI − g right ")
    assert "Proved instead" not in opening
    assert "printed" not in derivation and "is what is claimed" not in derivation
