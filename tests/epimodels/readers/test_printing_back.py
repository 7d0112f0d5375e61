"""A model that is printed in any format reads back as itself."""

import re
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from checks.formulas.parser import parse_expression
from checks.formulas.printing import to_text
from checks.formulas.spelling import GREEK_NAMES
from epimodels.readers import read_model
from epimodels.readers.toml import read_toml

REAL_SIZE = sorted((Path(__file__).parents[1] / "real_size").glob("*.toml"))
GREEK = "|".join(w for name in GREEK_NAMES for w in (name, name.title()))
STATES = sp.symbols("S I_h R")
PARAMETERS = sp.symbols("beta mu_h k gamma_1 Lambda c")


def subscripted(name):
    """`Sh` as `S_h` and `betat_vh` as `beta_tvh`, as a manuscript would set them."""
    stem = re.match(rf"{GREEK}|.", name)[0]
    return f"{stem}_{name[len(stem) :].replace('_', '')}".rstrip("_")


def typeset(name):
    stem, _, index = name.partition("_")
    return ("\\" if len(stem) > 1 else "") + stem + (f"_{{{index}}}" if index else "")


def latex(formula, **style):
    names = {x: typeset(x.name) for x in formula.free_symbols}
    return sp.latex(formula, symbol_names=names, **style)


def as_latex(equations, definitions, values, **style):
    rows = (rf"\frac{{d{latex(x)}}}{{dt}} &= {latex(f, **style)}" for x, f in equations.items())
    where = ", ".join(f"${latex(x)} = {latex(f, **style)}$" for x, f in definitions.items())
    numbers = ", ".join(f"${latex(x)} = {latex(value)}$" for x, value in values.items())
    system = ",\\\\\n".join(rows)
    return f"\\begin{{align}}\n{system}\n\\end{{align}}\nwhere {where}.\nWe use {numbers}.\n"


def as_r(equations, definitions, values):
    lines = [f"{x} <- {to_text(f)}" for x, f in definitions.items()]
    lines += [f"d{x} <- {to_text(f)}" for x, f in equations.items()]
    lines.append(f"list(c({', '.join(f'd{x}' for x in equations)}))")
    numbers = ", ".join(f"{x} = {value}" for x, value in values.items())
    head = "model <- function(t, state, parms) with(as.list(c(state, parms)), {"
    return "\n".join([head, *lines, "})", f"parms <- c({numbers})"])


def as_python(equations, *_):
    states = ", ".join(map(str, equations))
    return f"def f(t, y):\n    {states} = y\n    return {list(equations.values())}"


def as_matlab(equations, *_):
    lines = [f"{x} = y({i});" for i, x in enumerate(equations, 1)]
    lines += [f"dy({i}) = {sp.octave_code(f)};" for i, f in enumerate(equations.values(), 1)]
    return "\n".join(["function dy = f(t, y)", *lines, "end"])


def as_julia(equations, *_):
    lines = [f"du[{i}] = {sp.julia_code(f)}" for i, f in enumerate(equations.values(), 1)]
    return "\n".join(["function f!(du, u, p, t)", "S, I_h, R = u", *lines, "end"])


def as_text(equations, *_, times="*"):
    return "\n".join(f"d{x}/dt = {to_text(f).replace('*', times)}" for x, f in equations.items())


def as_toml(equations, *_):
    return "[equations]\n" + "\n".join(f'{x} = "${latex(f)}$"' for x, f in equations.items())


PRINTERS = {
    "model.tex": as_latex,
    "dots.tex": lambda *model: as_latex(*model, mul_symbol="dot", ln_notation=True),
    "model.R": as_r,
    "model.py": as_python,
    "model.m": as_matlab,
    "model.jl": as_julia,
    "model.txt": as_text,
    "spaces.txt": lambda *model: as_text(*model, times=" "),
    "model.ode": as_text,
    "model.toml": as_toml,
}


def larger(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda p: p[0] + p[1]),
        pairs.map(lambda p: p[0] - 2 * p[1]),
        pairs.map(lambda p: p[0] * p[1]),
        pairs.map(lambda p: p[0] / (STATES[0] + p[1] ** 2)),
        st.tuples(parts, st.sampled_from(PARAMETERS)).map(lambda p: p[0] * sp.exp(-p[1])),
        parts.map(lambda f: sp.log(1 + STATES[1] + f**2)),
        parts.map(lambda f: sp.sqrt(STATES[2] + f**2) / 3),
        st.sampled_from(STATES).map(lambda x: x ** PARAMETERS[2]),
    )


RATES = st.recursive(st.sampled_from(STATES + PARAMETERS), larger, max_leaves=8)
POINT = {x: sp.Rational(3 + 2 * i, 17) for i, x in enumerate(STATES + PARAMETERS)}


@pytest.mark.parametrize("name", PRINTERS)
@given(rates=st.tuples(RATES, RATES, RATES))
def test_a_printed_model_reads_back(name, rates, tmp_path_factory):
    equations = {x: rate - x**3 for x, rate in zip(STATES, rates, strict=True)}
    path = tmp_path_factory.getbasetemp() / name
    path.write_text(PRINTERS[name](equations, {}, {}))
    read = read_model(path, infected=["I_h"]).model.equations
    assert list(read) == list(equations)
    for state, rate in equations.items():
        assert float(read[state].xreplace(POINT)) == pytest.approx(float(rate.xreplace(POINT)))


@pytest.mark.parametrize("printer", ["model.tex", "model.R"])
@pytest.mark.parametrize("path", REAL_SIZE, ids=lambda path: path.stem)
def test_real_size_models_convert_to_their_own_files(path, printer, tmp_path, run):
    original, typed = read_model(path).model, read_toml(path.read_text())
    symbols = (*original.states, *original.parameters, *original.definitions)
    spell = subscripted if printer == "model.tex" else str
    names = {x: sp.Symbol(spell(x.name)) for x in symbols}
    assert len({*names.values()}) == len(names)

    def renamed(table):
        return {names[x]: formula.xreplace(names) for x, formula in table.items()}

    equations, definitions = (
        renamed({sp.Symbol(x): parse_expression(f) for x, f in typed.get(key, {}).items()})
        for key in ("equations", "definitions")
    )
    (tmp_path / printer).write_text(
        PRINTERS[printer](equations, definitions, renamed(original.values))
    )
    status, out, err = run("convert", tmp_path / printer)
    assert (status, "warning" in err) == (0, False), err
    (tmp_path / "converted.toml").write_text(out)
    model = read_model(tmp_path / "converted.toml").model
    assert model.states == tuple(names[x] for x in original.states)
    assert set(model.infected) == {names[x] for x in original.infected}
    assert model.values == renamed(original.values)
    assert model.definitions.keys() == definitions.keys()
    point = {x: sp.Rational(7 + i * i, 101) for i, x in enumerate(names.values())}
    for state, rate in renamed(original.equations).items():
        assert model.equations[state].xreplace(point) == rate.xreplace(point)
