"""Models as authors type them. Each file in `typed/` holds many.

A case starts with `=== NAME.ENDING`. After `---` come its right reading, written out, in lines
`S' = …`, `beta = …` and `S(0) = …`, with `? words` for a warning and `?? words` for one that must
not come; or `! words` of its refusal. `@NAME` stands for the equations of a model below.
"""

import re
from pathlib import Path

import pytest
import sympy as sp

from checks.errors import InputError
from checks.formulas.parser import parse_expression
from epimodels.readers import read_model

MODELS = {
    "@sir": "S' = -beta*S*I\nI' = beta*S*I - gamma*I\nR' = gamma*I",
    "@sirN": "S' = -beta*S*I/N\nI' = beta*S*I/N - gamma*I\nR' = gamma*I",
    "@closed": "S' = -beta*S*I\nI' = beta*S*I - gamma*I",
    "@si": "S' = Lambda - beta*S*I - mu*S\nI' = beta*S*I - (gamma + mu)*I",
    "@siN": "S' = Lambda - beta*S*I/(S + I) - mu*S\nI' = beta*S*I/(S + I) - (gamma + mu)*I",
    "@greek": "S' = Λ - β*S*I - μ*S\nI' = β*S*I - (γ + μ)*I",
}


def cases():
    for file in sorted((Path(__file__).parent / "typed").glob("*.cases")):
        _, *parts = re.split(r"(?m)^=== (.*)\n", file.read_text(encoding="utf-8"))
        for name, case in zip(parts[::2], parts[1::2], strict=True):
            text, right = case.rsplit("\n---\n", 1)
            right = re.sub(r"@\w+", lambda model: MODELS[model[0]], right)
            yield pytest.param(name, text + "\n", right.strip().split("\n"), id=name)


def table(lines, pattern):
    found = filter(None, (re.fullmatch(rf"(\w+){pattern} = (.*)", line) for line in lines))
    return {sp.Symbol(match[1]): parse_expression(match[2]) for match in found}


@pytest.mark.parametrize(("name", "text", "right"), list(cases()))
def test_reading(name, text, right, tmp_path):
    (path := tmp_path / name).write_text(text, encoding="utf-8")
    if right[0].startswith("! "):
        with pytest.raises(InputError) as refusal:
            print(read_model(path, propose=True).model.equations)
        assert all(line[2:] in str(refusal.value) for line in right), refusal.value
        return
    file = read_model(path, propose=True)
    model, equations = file.model, table(right, "'")
    assert list(model.equations) == list(equations)
    for state, rate in equations.items():
        assert sp.expand(model.equations[state] - rate) == 0, (state, model.equations[state])
    assert (model.values, model.initial) == (table(right, ""), table(right, r"\(0\)"))
    for words in (line[2:] for line in right if line.startswith("? ")):
        assert any(words in warning for warning in file.warnings), file.warnings
    for words in (line[3:] for line in right if line.startswith("?? ")):
        assert not any(words in warning for warning in file.warnings), file.warnings
    path.write_text(text, encoding="utf-8-sig", newline="\r\n")
    assert read_model(path, propose=True).description == file.description
