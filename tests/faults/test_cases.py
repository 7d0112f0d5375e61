"""Small inputs that once got a wrong answer or a needless refusal, each with its right values.

Each JSON file in `cases/` and `own/` is a list of cases. `run` has the command's arguments, to be
run in that folder with `--json`. `expect` maps a dotted path in the output (a claim is entered by
its id) to the right value: a number, to five digits; `{"in": [...]}` or `{"not_in": [...]}`;
`{"count": n}`; or `{"is": formula, "at": values}`. `exit` lists the right exit statuses. `says`
and `never_says` are about the plain output. `or_refused` lists words, one of which a refusal has.

The cases in `cases/` also accept a refusal, `undecided` or null where an answer can be given.
These tests ask for the answer.
"""

import json
import math
from pathlib import Path

import pytest
import sympy as sp

from checks.errors import InputError
from checks.formulas.parser import parse_condition, parse_expression

HERE = Path(__file__).parent

RIGHT_TO_REFUSE = ("r_cosine_forcing", "b-propose-")
"""The model has no answer, or the file does not say which classes are infected."""
RIGHT_TO_BE_NULL = ("b-runaway-effort",)
NO_PROPOSAL = "--infected A,B"
REFUSED = 2


def demanding(case):
    """The case without the evasions that it allows."""
    evasions = ["undecided"] if case["id"] in RIGHT_TO_BE_NULL else ["undecided", None]
    expect = {
        path: {"in": [option for option in right["in"] if option not in evasions]}
        if isinstance(right, dict) and "in" in right
        else right
        for path, right in case.get("expect", {}).items()
    }
    words = case.get("or_refused", []) if case["id"].startswith(RIGHT_TO_REFUSE) else []
    return case | {"expect": expect, "or_refused": [w for w in words if w != NO_PROPOSAL]}


def cases():
    for file in sorted(HERE.glob("*/*.json")):
        for case in json.loads(file.read_text(encoding="utf-8")):
            asked = demanding(case) if file.parent.name == "cases" else case
            yield pytest.param(file.parent, asked, id=case["id"])


def entry(document, path):
    for key in path.split("."):
        if isinstance(document, list) and key.isdigit():
            document = document[int(key)] if int(key) < len(document) else None
        elif isinstance(document, list):
            document = next((item for item in document if item["id"] == key), None)
        elif document is not None:
            document = document.get(key)
    return document


def value_of(text, values):
    try:
        formula = parse_expression(text)
    except InputError:
        formula = parse_condition(text)
    value = formula.xreplace({x: sp.Rational(str(values[x.name])) for x in formula.free_symbols})
    return complex(value) if isinstance(value, sp.Expr) else bool(value)


def is_number(value):
    return isinstance(value, int | float) and not isinstance(value, bool)


def matches(found, right):
    match right:
        case {"in": options}:
            return any(matches(found, option) for option in options)
        case {"not_in": options}:
            return not any(matches(found, option) for option in options)
        case {"count": count}:
            return found is not None and len(found) == count
        case {"is": formula, "at": values}:
            expected = pytest.approx(value_of(formula, values), rel=1e-9)
            return found is not None and value_of(found, values) == expected
        case list():
            alike = isinstance(found, list) and len(found) == len(right)
            return alike and all(map(matches, found, right))
    if is_number(right):
        return is_number(found) and math.isclose(found, right, rel_tol=1e-5, abs_tol=1e-12)
    return found == right


@pytest.mark.parametrize(("folder", "case"), list(cases()))
def test_case(folder, case, run, monkeypatch):
    monkeypatch.chdir(folder)
    arguments = [*case["run"], "--timeout=120"]
    status, out, err = run(*arguments, "--json")
    if status == REFUSED:
        assert any(word in err for word in case.get("or_refused", ())), err
        return
    document = json.loads(out)
    for path, right in case.get("expect", {}).items():
        found = entry(document, path)
        assert matches(found, right), f"{path} is {found}, not {right}. {case['why']}"
    assert status in case.get("exit", [0])
    if "says" in case or "never_says" in case:
        _, out, err = run(*arguments)
        text = " ".join((out + err).split())
        assert [words for words in case.get("says", ()) if words not in text] == [], text
        assert [words for words in case.get("never_says", ()) if words in text] == [], text
