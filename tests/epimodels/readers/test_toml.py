import contextlib
import re
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from checks.errors import InputError
from checks.formulas.printing import to_text
from epimodels.readers import build_claims, build_model, read_model
from epimodels.structure.building import ModelWarning
from epimodels.structure.infection import infected_candidates
from epimodels.structure.model import Model

ROOT = Path(__file__).parents[3]
S, I, R, beta, gamma, mu = sp.symbols("S I R beta gamma mu")
SIR = """\
name = "Röst's SIR"
infected = ["I"]

[definitions]
force = "beta*I"

[equations]
S = "mu - force*S - mu*S"
I = "force*S - (gamma + mu)*I"
R = "gamma*I - mu*R"

[values]
beta = 2
gamma = "1/3"
mu = 0.1
"""
EQUATIONS = {
    S: mu - beta * I * S - mu * S,
    I: beta * I * S - (gamma + mu) * I,
    R: gamma * I - mu * R,
}
VALUES = {beta: 2, gamma: sp.Rational(1, 3), mu: sp.Rational(1, 10)}


@pytest.fixture
def read(tmp_path):
    def read(text=SIR, encoding="utf-8", **overrides):
        (tmp_path / "sir.toml").write_bytes(text.encode(encoding))
        return read_model(tmp_path / "sir.toml", **overrides)

    return read


@pytest.mark.parametrize(
    "text",
    [
        SIR,
        SIR.replace("\n", "\r\n"),
        SIR.replace("\n", "\r"),
        SIR.replace("\nS =", "\nS' =").replace("\nI =", "\ndI/dt =").replace("\nR =", '\n"R′" ='),
        SIR.replace("-", "−").replace("*", "·").replace(" = ", "\u00a0= "),
        re.sub(r'"(.*?)"', r"“\1”", SIR),
        SIR.replace("[values]", "[Values]").replace('["I"]', '"I"').replace("0.1", "1e-1"),
        f"```toml\nformat = 1\n{SIR}```\n",
    ],
    ids=range(8),
)
def test_input_as_people_write_it(read, text):
    file = read(text)
    assert (file.model.equations, file.model.values, file.warnings) == (EQUATIONS, VALUES, ())
    assert (file.model.infected, file.model.bifurcation_parameter) == ((I,), None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    file = read(SIR.replace("*", "×"), encoding)
    assert (file.model.name, file.model.equations) == ("Röst's SIR", EQUATIONS)
    assert bool(file.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1253"])
def test_greek_names_as_bare_keys(read, encoding):
    model = read(SIR.replace("beta", "β").replace("ö", "o"), encoding).model
    assert model.values[sp.Symbol("β")] == 2


def test_a_float_is_the_decimal_typed(read):
    model = read(SIR.replace("0.1", "0.10000000000000000001")).model
    assert model.values[mu] == sp.Rational(10**19 + 1, 10**20)


def test_overrides(read):
    model = read(
        infected=["I,R"], parameter="gamma", values={"mu": "0"}, disease_free={"S": "1"}
    ).model
    assert (model.infected, model.bifurcation_parameter) == ((I, R), gamma)
    assert (model.values[mu], model.nonnegative, model.disease_free) == (0, (mu,), {S: 1})


def test_assumptions(read):
    model = read('assume = ["0 <= mu < 1"]\nconserved = ["1 = S + I + R"]\n' + SIR).model
    assert (model.nonnegative, model.assume) == ((mu,), (mu < 1,))
    assert model.conserved == (sp.Eq(S + I + R, 1),)


@pytest.mark.parametrize(
    ("name", "known", "slip"),
    [
        *((name, "gamma", True) for name in ("gama", "gamam", "gamm", "gammaa", "gammq", "γ")),
        *(("muu", "mu", True), ("beta_1", "beta1", True), ("recovry", "recovery", True)),
        *((name, "beta", False) for name in ("eta", "zeta", "beta1", "betaH", "Beta", "b")),
        *(("betaHV", "betaVH", False), ("mu_H", "mu_V", False), ("rateh", "ratev", False)),
    ],
)
def test_a_slip_is_told_from_a_name_that_has_no_value_yet(name, known, slip):
    expected = pytest.raises(InputError, match="did you mean") if slip else contextlib.nullcontext()
    with expected:
        model = build_model({"I": f"{name}*I*(1 - I) - {known}*I"}, ["I"], values={known: 1})
        assert len(model.parameters) == 2


def test_values_may_be_partial(read):
    file = read(SIR.replace("beta = 2\n", ""))
    assert beta not in file.model.values
    assert "no value for beta" in file.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(gamma", "(gama", 'sir.toml, equations.I: "gama" has no value; did you mean "gamma"?'),
        ("beta*I", "β*I", 'definitions.force: "β" has no value; did you mean "beta"?'),
        ("gamma = ", "gamm = ", 'did you mean "gamma"?'),
        ("[values]", "[valeus]", 'unknown key "valeus"; did you mean "values"?'),
        ("gamma*I - mu*R", "gamma I", "equations.R, column 7: an operator is missing"),
        ("beta*I", "beta*I*exp(-t)", "this rate depends on time"),
        ('infected = ["I"]', "", "the flows suggest --infected I"),
        ('["I"]', '["i"]', 'infected: "i" is not a compartment; did you mean "I"?'),
        ('["I"]', "[I]", 'line 2: names and formulas need quotes: infected = ["I"]'),
        ("0.1", "0,1", "write 0.1"),
        ("0.1", "-0.1", "values.mu: -1/10 is negative"),
        ("0.1", "nan", "not a finite number"),
        ("0.1", "1e999999999", "digits"),
        ("0.1", "0.1\nS = 1", '"S" is a compartment'),
        ("0.1", "0.1\nforce = 1", "defined by a formula"),
        ("0.1", '0.1\nassume = ["mu < 1"]', "above the first [heading]"),
        ("\nR =", "\nS' =", '"S" is given twice'),
        ("beta*I", "beta*force", "refers to itself"),
        ("beta*I", "beta*I/(beta - 2)", "at the given values: this divides by zero"),
        ("name", "format = 2\nname", "reads format 1"),
        ("name", 'assume = ["beta < 1"]\nname', 'the assumption "beta < 1" fails at beta = 2'),
        ("name", 'assume = ["beta < 0"]\nname', "cannot hold"),
        ("name", 'assume = ["bta > 1"]\nname', 'did you mean "beta"?'),
        ("name", 'conserved = ["S + I = 1"]\nname', "do not keep"),
        ("name", 'bifurcation_parameter = "b"\nname', "is not a parameter"),
        ("name", "disease_free = {I = 1}\nname", "is infected"),
        ("name", 'new_infections = {R = "I"}\nname', "not an infected compartment"),
    ],
)
def test_refusals(read, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(SIR.replace(old, new))


def test_refused_overrides_and_files(read, tmp_path):
    with pytest.raises(InputError, match='--set: "bta" is not a parameter; did you mean "beta"'):
        read(values={"bta": "1"})
    with pytest.raises(InputError, match="--at-time"):
        read(at_time="0")
    with pytest.raises(InputError, match=r'no such file; did you mean "sir\.toml"'):
        read_model(tmp_path / "sir.tml")


def test_definitions_cannot_blow_up(read):
    doubling = "".join(f'd{i} = "d{i + 1}*(1 + d{i + 1})"\n' for i in range(40))
    with pytest.raises(InputError, match="written out in full"):
        read(SIR.replace("[definitions]\n", f"[definitions]\n{doubling}"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gamma*I - mu*R", "gamma*I - mu*S", '"R" can go negative'),
        ("gamma*I - mu*R", "2*gamma*I - mu*R", '2*gamma*I enters "R", but gamma*I leaves "I"'),
        ("(gamma + mu)*I", "mu*I", 'gamma*I enters "R", but does not leave "I"'),
        ("gamma*I - mu*R", "-mu*R", 'nothing enters "R"'),
        ("mu - force*S", "mu", 'beta*I*S enters "I", but does not leave "S"'),
        ("mu - force*S", "mu - force*S/(S + I + R)", 'but beta*I*S/(I + R + S) leaves "S"'),
        ("force*S", "betaSI", 'did you mean "beta*S*I"'),
    ],
)
def test_warnings(read, old, new, message):
    assert message in "\n".join(read(SIR.replace(old, new)).warnings)


@pytest.mark.parametrize(
    "path",
    [*sorted(ROOT.glob("examples/*.toml")), *sorted(ROOT.glob("../shared/models/*.toml"))],
    ids=lambda path: path.stem,
)
def test_published_models_raise_no_alarm_and_their_infected_classes_are_found(path):
    file = read_model(path)
    assert not [warning for warning in file.warnings if ", equations." in warning]
    assert infected_candidates(file.model) == file.model.infected


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("tests/epimodels/literature/*.toml")), ids=lambda path: path.stem
)
def test_the_literature_raises_no_alarm(path):
    assert not read_model(path).warnings


def test_deaths_from_crowding_hide_no_slip(read):
    text = (ROOT / "tests/epimodels/literature/logistic_hosts.toml").read_text(encoding="utf-8")
    (warning,) = read(text.replace("- beta*S*I", "- 2*beta*S*I")).warnings
    assert 'beta*I*S enters "E", but 2*beta*I*S leaves "S"' in warning


@pytest.mark.filterwarnings("error")
def test_births_shedding_and_counters_are_legitimate():
    equations = {
        "S": "b*(S + I + R) - beta*S*W - mu*S",
        "I": "beta*S*W - (gamma + mu + d)*I",
        "R": "gamma*I - mu*R",
        "W": "xi*I - delta*W",
        "C": "beta*S*W",
    }
    assert len(build_model(equations, ["I", "W"]).parameters) == 7


def test_claims_are_faithful(read):
    claims = """
        [[claims]]
        id = "a"
        assume = "one > 0"
        r0 = "one*beta"
        [[claims]]
        id = 2
        equilibrium = { S = "(gamma + mu)/beta", I = "mu*(1 - S)/(beta*S)", R = 0.5 }
        [[claims]]
        id = "c"
        endemic_count = 1
        [[claims]]
        id = "d"
        backward_iff = false
    """
    text = SIR.replace("[definitions]", '[definitions]\none = "mu/mu"') + claims
    a, b, c, d = read(text).claims
    assert (a.kind, to_text(a.assume[0])) == ("r0", "mu/mu > 0")
    assert to_text(a.value).count("mu") == 2
    assert (b.id, b.value[I].free_symbols, b.value[R]) == ("2", {beta, gamma, mu}, sp.S.Half)
    assert (c.value, d.value) == (1, sp.false)


@pytest.mark.parametrize(
    ("claims", "message"),
    [
        ([{"id": "a", "r0": "beta/gama"}], 'claims.a.r0: "gama" is not in the model; did you mean'),
        ([{"id": "a", "r0": "beta*S"}], 'depends on the compartment "S"'),
        ([{"id": "a", "lyapunof": "I"}], 'did you mean "lyapunov"'),
        ([{"id": "a", "r0": 1, "rc": 1}], "a claim each"),
        ([{"id": "a"}], "needs one of"),
        ([{"r0": 1}], "needs an id"),
        ([{"id": "a", "r0": 1}] * 2, "claims[2]: another claim has the id"),
        ([{"id": "a", "endemic_count": -1}], "whole number"),
        ([{"id": "a", "holds": "beta"}], "expected a condition"),
        ([{"id": "a", "equilibrium": {}}], "at least one compartment"),
    ],
)
def test_refused_claims(claims, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build_claims(claims, Model(EQUATIONS, (I,)))


def test_models_from_python():
    signed = {name: sp.Symbol(name.name, positive=True) for name in (S, I, R, beta, gamma, mu)}
    for equations in (
        {state.name: to_text(rate) for state, rate in EQUATIONS.items()},
        {signed[state]: rate.xreplace(signed) for state, rate in EQUATIONS.items()},
    ):
        for build in (Model, build_model):
            model = build(equations, ["I"], values={"beta": 2, signed[gamma]: "1/3", mu: 0.1})
            assert (model.equations, model.infected, model.values) == (EQUATIONS, (I,), VALUES)
    with pytest.raises(InputError, match='unknown key "seeded_from_outside"'):
        build_model(EQUATIONS, [I], seeded_from_outside=True)
    with pytest.raises(InputError, match="cannot write sin"):
        build_model({I: sp.sin(I)}, [I])
    with pytest.warns(ModelWarning, match="can go negative"):
        build_model({"I": "beta*I - c"}, ["I"])


edits = st.tuples(
    st.integers(0, len(SIR)),
    st.integers(0, 8),
    st.one_of(
        st.text(max_size=3), st.sampled_from([*"\"'=[]{}\n.0", "true", "1979-05-27", "[[claims]]"])
    ),
)


@settings(deadline=None, suppress_health_check=[HealthCheck.too_slow])
@given(st.lists(edits, max_size=3))
def test_no_edit_gives_a_traceback(tmp_path_factory, changes):
    text, path = SIR, tmp_path_factory.getbasetemp() / "edited.toml"
    for start, length, new in changes:
        text = text[:start] + new + text[start + length :]
    path.write_text(text, encoding="utf-8")
    with contextlib.suppress(InputError):
        assert read_model(path).model.infected


@pytest.mark.parametrize(
    ("head", "rate"), [("", "(g + t)*I"), ("", "I/t"), ('assume = ["t > 1"]', "exp(-g*t)*I")]
)
def test_a_parameter_called_t_needs_no_value(tmp_path, head, rate):
    (path := tmp_path / "t.toml").write_text(
        f'{head}\ninfected = ["I"]\n[equations]\nS = "1 - b*S*I - S"\nI = "b*S*I - {rate}"\n'
        "[values]\nb = 2\n"
    )
    file = read_model(path)
    assert "t" in map(str, file.model.parameters)
    assert any("constant parameter" in warning for warning in file.warnings)
