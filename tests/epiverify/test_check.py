import json
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "manuscript.toml"
SIS = 'infected = ["I"]\n%s\n[equations]\nS = "g*I - b*S*I"\nI = "b*S*I - %s*I"\n'
TOTAL = 'conserved = ["S + I = 1"]'
CLAIM = '[[claims]]\nid = "a"\nr0 = "b/g"\n'


def test_the_example_gets_its_verdicts_and_certificates(run, tmp_path):
    status, out, _ = run("check", EXAMPLE, "--json", "--out", tmp_path)
    claims = {claim["id"]: claim for claim in json.loads(out)["claims"]}
    refuted = {name for name, claim in claims.items() if claim["verdict"] != "proved"}
    assert (status, refuted) == (1, {"abstract", "corollary-1", "remark-2"})
    assert all(claims[name]["counterexample"] for name in refuted)
    assert len(list((tmp_path / "certificates").iterdir())) == len(claims)
    assert run("replay", tmp_path / "certificates")[0] == 0


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        (SIS % (TOTAL, "g") + CLAIM, 0, "proved"),
        (SIS % ("", "g") + CLAIM, 3, "declare conserved"),
        (SIS % (TOTAL, "g"), 2, "there is no claim to check"),
        (SIS % (TOTAL, "2*g") + CLAIM, 2, "do not keep"),
    ],
)
def test_exit_status(run, tmp_path, text, status, message):
    (path := tmp_path / "sis.toml").write_text(text)
    code, out, err = run("check", path)
    assert code == status
    assert message in out + err
