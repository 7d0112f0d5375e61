"""What is shown must be what was checked, however it is named, ordered or broken."""

from xml.etree.ElementTree import fromstring

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from checks.formulas.calculus import Field, at, partial
from checks.formulas.parser import parse_expression
from checks.formulas.trees import verbatim
from epiverify.reports import plain_prose
from epiverify.reports.claims.titles import typeset
from epiverify.reports.document import Display, Document, Paragraph
from epiverify.reports.formulas.unicode import mathml_text
from epiverify.reports.sheet import Sheet, Style
from epiverify.reports.writers.latex import latex_blocks, latex_document
from epiverify.reports.writers.plain import plain_text

a, b, c, x, S, I, V, R0 = sp.symbols("a b c x S I V R0")
FLOW = Field.of({S: a - b * S * I, I: b * S * I - c * I, V: c * I - a * V})
STYLE = Style((S, I, V), fields={FLOW: "the model"})


def shown(value, style=STYLE, **keywords):
    sheet = Sheet(style, [value])
    blocks = [sheet.show(value, **keywords), *sheet.notes(value)]
    return " ".join(plain_text(blocks, 1000).split())


def tokens(node):
    """MathML as Python, read as a person would: neighbours multiply."""
    parts = [tokens(child) for child in node]
    if node.tag == "mfrac":
        return ["(", "(", *parts[0], ")", "/", "(", *parts[1], ")", ")"]
    if node.tag == "msqrt":
        return ["(", "(", *parts[0], ")", "**", "HALF", ")"]
    if node.tag == "msup":
        return [*parts[0], "**", "(", *parts[1], ")"]
    if node.tag == "msub":
        return [parts[0][0] + node[1].text]
    if node.tag == "mn":
        return [f"Rational('{node.text}')"]
    own = {"−": "-", "⋅": "*", "×": "*", "κ": "kappa"}.get(node.text, node.text)
    return [token for part in parts for token in part] if parts else [own] * bool(own)


def read_back(display):
    text, before = "", "("
    for token in (t for line in display.lines for t in tokens(fromstring(line.mathml))):
        ends, starts = before == ")" or before[0].isalpha(), token == "(" or token[0].isalpha()
        text, before = text + "*" * (ends and starts) + token, token
    return text


def formulas(build):
    leaves = st.sampled_from([a, b, c, x, S, *map(sp.Rational, (2, -1, 7, "-3/4", "3/20"))])

    def larger(parts):
        several = st.lists(parts, min_size=2, max_size=4)
        powers = st.sampled_from([sp.Integer(2), sp.Integer(3), sp.S.NegativeOne, sp.Integer(-2)])
        return st.one_of(
            several.map(lambda p: build(sp.Add, *p)),
            several.map(lambda p: build(sp.Mul, *p)),
            st.tuples(parts, powers | st.just(sp.S.Half)).map(lambda p: build(sp.Pow, *p)),
        )

    return st.recursive(leaves, larger, max_leaves=30)


@settings(max_examples=max(250, settings().max_examples))
@given(formulas(lambda f, *parts: f(*parts)) | formulas(verbatim), st.sampled_from([9, 16, 39]))
def test_a_formula_reads_back_with_its_own_value(formula, width):
    point = {a: sp.Rational(3, 7), b: sp.Rational(5, 11), c: 13, x: sp.Rational(17, 5), S: 19}
    expected = formula.doit().xreplace(point)
    if formula.has(sp.I, sp.zoo, sp.nan) or not sp.N(expected).is_real:
        return
    sheet = Sheet(Style((S,), width=width), [formula])
    text = read_back(sheet.show(formula))
    names = {name.name: sp.Rational(value) for name, value in point.items()}
    names |= {"Rational": sp.Rational, "HALF": sp.S.Half}
    for name, value in sheet.groups.values.items():
        names[name.name] = value.doit().xreplace({sp.Symbol(k): v for k, v in names.items()})
    assert abs(sp.N(eval(text, names) - expected, 30)) <= 1e-20 * (1 + abs(sp.N(expected)))


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (sp.Symbol("beta_c") * sp.Symbol("S0"), "β_c S₀"),
        (sp.Symbol("I_star") ** 2, "(I*)²"),
        (c + b * x + a * x**2, "ax² + bx + c"),
        (-(a + b) * I + c * S, "cS − (a + b)I"),
        (verbatim(sp.Mul, x, verbatim(sp.Pow, x, sp.S.NegativeOne)), "x/x"),
        (verbatim(sp.Add, b, verbatim(sp.Mul, sp.S.NegativeOne, a + c)), "b − (a + c)"),
        ((a - b) / 2, "(a − b)/2"),
        (a / (2 * c) + b / (2 * x), "a/(2c) + b/(2x)"),
        (x / (a / 2 + b / 2) / 2, "x/(a + b)"),
        ((c / 3 + x / 3) / (a / 2 + b / 2), "2(c + x)/(3(a + b))"),
        ([a > 0, b > 0, x >= 0, x < 1], "a, b > 0, 0 ≤ x < 1"),
        (sp.And(a > 1, sp.Or(b > 1, c > 1)), "a > 1, (b > 1 or c > 1)"),
        (verbatim(sp.Or, verbatim(sp.Not, a > 1), b > 1), "a > 1 ⟹ b > 1"),
        ({S: S + x, I: I, V: 0}, "S → S + x, I = I, V = 0"),
        (FLOW.at_rest(), "S′ = I′ = V′ = 0"),
        (partial(FLOW.ddt(I), S, I), "∂²I′/(∂I∂S)"),
        (at(FLOW.ddt(I), {I: 0}) < a, "I′ < a at I = 0"),
        (at(FLOW.ddt(I), {I: 0}) < I, "I′|_(I = 0) < I"),
    ],
)
def test_formulas_look_as_a_person_writes_them(formula, text):
    assert shown(formula) == text


@pytest.mark.parametrize(
    ("title", "latex"),
    [
        ("A survey has μS1² > Rc, if R0* ≤ 1", r"A survey has $\mu S_{1}^{2} > R_{c}$, if"),
        (
            "In case I, A and I vanish at (0, 1) by (16a)",
            "In case I, $A$ and $I$ vanish at $(0, 1)$",
        ),
        ("It is √(a(b + 1)) + √Ω2/2", r"It is $\sqrt{a(b + 1)} + \sqrt{\Omega _{2}}/2$"),
        ("Röst's SIR model has E− in Fig. 7", r"SIR model has $E^{- }$ in Fig. 7"),
    ],
)
def test_the_formulas_of_a_title_are_set_as_mathematics(title, latex):
    assert latex in " ".join(latex_blocks([Paragraph(typeset(title))]).split())


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("R_E_h_I_v", "R_{E_h,I_v}"),
        ("mu_h_v", r"\mu_{h,v}"),
        ("t_E_h_bar", r"\bar{t}_{E_h}"),
        ("t_I2", "t_{I_2}"),
    ],
)
def test_a_class_stays_whole_in_a_subscript(name, latex):
    sheet = Sheet(Style(sp.symbols("E_h I_v I2")))
    assert sheet.inline(sp.Symbol(name)).latex.replace(" ", "") == latex


def test_two_names_never_look_alike():
    assert shown(sp.Symbol("S0") - sp.Symbol("S_0")).count("S₀") == 1


def test_the_invariants_of_a_jacobian_are_named():
    jacobian = FLOW.jacobian({S: a / b + c / a, I: 0, V: a * b})
    determinant = jacobian.det(method="berkowitz")
    assert shown(determinant < 0).startswith("det J < 0 at 𝒫₁ where 𝒫₁: S = a/b + c/a, I = 0")
    assert shown(-jacobian.trace()).startswith("−tr J at")
    assert shown((x * sp.eye(3) - jacobian).det(method="berkowitz")).startswith("det (xId − J)")
    almost = determinant + jacobian[0, 0] * jacobian[1, 1] * jacobian[2, 2]
    assert "det" not in shown(almost)
    assert "tr" not in shown(jacobian[0, 0] + jacobian[1, 1]).partition("Here")[0]


def test_a_point_is_shared_only_if_its_other_coordinates_do_not_matter():
    far = {S: a / b + c / a, I: a * b + b * c}
    text = shown([at(S * I, far) > 0, at(S + I, {S: far[S]}) > 0])
    assert "(SI)|_𝒫₁" in text
    assert "(S + I)|_𝒫₁" not in text


def test_another_system_is_shown():
    assert "system A: S′ = −aS" in shown(Field.of({S: -a * S}).ddt(S) < 0)


def test_notation_is_used_unless_its_name_is_a_variable():
    style = Style(notation={R0: b / (a + c)})
    assert shown(x * b / (a + c) > 1, style) == "R₀x > 1 where R₀ = b/(a + c)"
    assert shown(sp.Eq(R0, b / (a + c)), style) == "R₀ = b/(a + c)"


def test_repeated_groups_of_a_long_formula_get_names():
    group = a * b + b * c + c * a + 1
    formula = sum(sp.Symbol(f"p{k}") * group**k for k in range(1, 9))
    assert shown(formula).count("ab") == 1
    assert "κ" not in shown(group**2 + x * group)


def test_no_line_overflows(tmp_path, typeset):
    names = sp.symbols("M W alpha Omega m psi K_max rate_of_loss")
    wall = sp.expand(sum(names) ** 3)
    values = [wall, 1 / wall, sp.sqrt(wall) / (1 + wall), sp.exp(wall), sp.Integer(7) ** 400]
    values += [sp.Matrix(3, 3, lambda i, j: wall.args[i + j] * sum(names)), sp.Symbol("w" * 200)]
    values += [sp.Or(*(name**2 > sum(names) for name in names)), sp.ones(3, 16), x**wall]
    blocks = [Sheet(Style(), [value]).show(value, label="derived") for value in values]
    assert all(isinstance(block, Display) for block in blocks)
    assert len(blocks[0].lines) > 10
    assert all(line.width <= blocks[0].width for block in blocks[:3] for line in block.lines)
    (tmp_path / "long.tex").write_text(latex_document(Document("long", "Long", "", blocks)))
    typeset(tmp_path / "long.tex")


def test_prose_becomes_unicode():
    assert plain_prose(r"So $\frac{\beta}{\mu + 1} \le \sqrt{R_0}$.") == "So β/(μ + 1) ≤ √R₀."
    assert plain_prose("It costs $5.") == "It costs $5."
    assert mathml_text("<msup><mi>x</mi><mi>n</mi></msup>") == "x^n"


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("1 - (S/a)^1", "1 − S/a"),
        ("1 - (S/a)^1*(I/b)^(-1)", "1 − Sb/(aI)"),
        ("(S/a)^(-1)", "a/S"),
    ],
)
def test_a_ratio_to_the_first_power_has_no_exponent(typed, plain):
    assert shown(parse_expression(typed, evaluate=False)) == plain
