"""Flow diagrams against their equations, and as a reader sees them."""

import random
from itertools import combinations, pairwise, permutations
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from epimodels.readers import read_model
from epimodels.structure.as_typed import as_typed
from epimodels.structure.model import Model
from epimodels.structure.transfers import transfers
from epiverify.reports.document import TEXT_WIDTH, Diagram
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.unicode import mathml_text
from epiverify.reports.model.equations import model_blocks, model_style
from epiverify.reports.model.flow_layout import laid_out
from epiverify.reports.writers.plain import plain_text

EXAMPLES = Path(__file__).parents[3] / "examples"
REAL_SIZE = sorted((Path(__file__).parents[4] / "shared" / "real-size").glob("*.toml"))
PATCHES = {
    f"{x}{k}": f"{rate.replace('#', k)} - d*{x}{k} - m{k}*{x}{k} + m{other}*{x}{other}"
    for k, other in ("12", "21")
    for x, rate in {
        "S": "A - b*S#*I# + w*R#",
        "E": "b*S#*I# - k*E#",
        "I": "k*E# - g*I#",
        "R": "g*I# - w*R#",
    }.items()
}


def drawn(model):
    blocks = model_blocks(model, model_style(model))
    (diagram,) = (block for block in blocks if isinstance(block, Diagram))
    return diagram, " ".join(plain_text(blocks, 1000).split())


def labels(diagram):
    return sorted(mathml_text(node.label.mathml) for node in diagram.nodes if not node.style)


def path(arrow, count=60):
    """By de Casteljau's rule."""
    points, t = [complex(*p) for p in arrow.points], np.linspace(0, 1, count)
    while len(points) > 1:
        points = [a + t * (b - a) for a, b in pairwise(points)]
    return points[0]


def covered(diagram):
    """The boxes and labels that another of them, or an arrow, runs into."""

    def hits(node, points, size=0j):
        gaps, room = points - complex(*node.centre), (complex(*node.size) + size) / 2
        return np.any((abs(gaps.real) < room.real) & (abs(gaps.imag) < room.imag))

    dots, pairs = np.concatenate([path(a) for a in diagram.arrows]), combinations(diagram.nodes, 2)
    found = [a for a, b in pairs if hits(a, complex(*b.centre), complex(*b.size))]
    return [node.label.latex for node in (*found, *(n for n in diagram.nodes if hits(n, dots)))]


def crossings(diagram):
    def sides(a, b):
        turns = ((b - a[:-1, None]) / np.diff(a)[:, None]).imag > 0
        return turns[:, :-1] != turns[:, 1:]

    pairs = combinations(map(path, diagram.arrows), 2)
    return sum(np.any(sides(a, b) & sides(b, a).T) for a, b in pairs)


@pytest.mark.parametrize("file", [None, *REAL_SIZE], ids=lambda f: f.stem if f else "patches")
def test_a_model_of_real_size_is_drawn_unshrunk_with_nothing_covered_or_crossed(file):
    diagram, _ = drawn(read_model(file).model if file else Model(PATCHES, infected=["I1", "I2"]))
    assert covered(diagram) == []
    assert crossings(diagram) == 0
    assert diagram.size[0] < 0.97 * TEXT_WIDTH


def test_arrows_cross_where_they_must():
    flows = dict.fromkeys(combinations(range(5), 2), boxes.letter("k", "k"))
    diagram = laid_out([(boxes.letter("X", "X"), "compartment")] * 5, flows)
    assert 1 <= crossings(diagram) <= 3
    assert covered(diagram) == []


@pytest.mark.parametrize("count", [1, 2, 3, 5, 7, 10])
def test_no_label_covers_anything_in_a_random_model(count):
    chance = random.Random(count)
    pairs = list(permutations(range(count), 2))
    flows = chance.sample(pairs, min(len(pairs), 3 * count // 2))
    flows += [(None, 0), *((k, None) for k in range(count))]
    rates = {flow: boxes.number("1" * chance.randint(1, 10)) for flow in flows}
    diagram = laid_out([(boxes.letter("X", "X"), "compartment")] * count, rates)
    assert len(diagram.arrows) == len(flows) == len(labels(diagram))
    assert covered(diagram) == []


def test_each_arrow_runs_from_its_source_to_its_target_beside_its_own_label():
    diagram, _ = drawn(Model(PATCHES, infected=["I1", "I2"]))
    classes = [node for node in diagram.nodes if node.style]

    def nearest(point):
        node = min(classes, key=lambda node: abs(complex(*node.centre) - complex(*point)))
        return mathml_text(node.label.mathml)

    found = set()
    for node in (node for node in diagram.nodes if not node.style):
        arrow = min(diagram.arrows, key=lambda a: abs(path(a) - complex(*node.centre)).min())
        ends = (nearest(arrow.points[0]), nearest(arrow.points[-1]))
        found.add(" ".join([*ends, mathml_text(node.label.mathml)]))
    assert {"S₁ E₁ bI₁", "R₂ S₂ w", "I₁ I₂ m₁", "I₂ I₁ m₂", "E₂ I₂ k", "R₁ R₁ d"} <= found


@pytest.mark.filterwarnings("ignore:.*can go negative")
def test_rates_are_per_capita_unless_a_class_loses_a_fixed_amount():
    equations = {"S": "m - b*S*I", "I": "b*S*I - g*I"}
    diagram, text = drawn(Model(equations, infected=["I"]))
    assert labels(diagram) == ["bI", "g", "m"] and "for each member" in text
    diagram, text = drawn(Model(equations | {"I": "b*S*I - g*I - h"}, infected=["I"]))
    assert "bSI" in labels(diagram) and "for each member" not in text


def test_a_long_rate_gets_one_name_that_the_model_does_not_use():
    force = "b*f*(1 - p)*(1 - q)*(1 - u)*I"
    equations = {"S": f"m - {force}*S", "V": f"m - {force}*V", "I": f"{force}*(S + V) - d*I"}
    diagram, text = drawn(Model(equations, infected=["I"]))
    assert labels(diagram) == ["d", "g₁", "g₁", "m", "m"]
    assert "In the diagram, g₁ = bf" in text and "g₂" not in text


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_flows_add_up_to_the_equations(file):
    model = read_model(file).model
    flows = transfers(model)
    for x, rate in model.equations.items():
        net = sum(flow * ((to == x) - (source == x)) for (source, to), flow in flows.items())
        assert sp.cancel(net - rate) == 0


@pytest.mark.filterwarnings("ignore:.*do not balance")
def test_shares_are_transfers_and_production_is_not():
    equations = {"E": "p*m - k*E", "I": "(1 - p)*k*E - d*I", "A": "p*k*E", "V": "n*I + (1 - p)*m"}
    flows = transfers(Model(equations, infected=["I"]))
    routes = {"".join(x.name if x else "." for x in route) for route in flows}
    assert routes == {".E", "EI", "EA", "I.", ".V"}


@pytest.mark.parametrize(
    ("equations", "definitions"),
    [
        ({"I": "b*(S + s*V)*I - g*I", "V": "p*S - s*b*V*I"}, {"S": "K - I - V"}),
        ({"I": "b*(K - I - V)*I + s*b*V*I - g*I", "V": "p*(K - I - V) - s*b*V*I"}, {}),
    ],
)
def test_a_reduced_model_is_drawn_with_the_class_that_it_leaves_out(equations, definitions):
    typed = as_typed(Model(equations, infected=["I"], definitions=definitions))
    S, I, V, K, b, s, g, p = sp.symbols("S I V K b s g p")
    assert typed.left_out == (S, K - I - V)
    expected = {(S, I): b * S * I, (V, I): s * b * V * I, (S, V): p * S, (I, None): g * I}
    assert transfers(typed.model) == expected


def test_a_diagram_keeps_the_authors_names_unless_they_hide_a_flow():
    equations = {"S": "m*N - lam*S - back", "E": "lam*S - k*E", "I": "s*E - m*I + back"}
    names = {"N": "S + E + I", "lam": "b*I/N + c*E", "k": "s + m", "back": "w*S"}
    S, E, I, N, lam, m, s, w = sp.symbols("S E I N lam m s w")
    assert transfers(as_typed(Model(equations, infected=["E", "I"], definitions=names)).model) == {
        **{(None, S): m * N, (S, E): lam * S, (S, I): w * S},
        **{(E, I): s * E, (E, None): m * E, (I, None): m * I},
    }


def test_a_share_of_a_loss_is_one_flow_and_never_a_negative_one():
    model = Model({"H": "m - (d + g)*H", "D": "(1 - s)*d*H - b*D"}, infected=["D"])
    H, D, d, s = sp.symbols("H D d s")
    assert (None, D) not in transfers(model)
    assert sp.expand(transfers(model)[H, D] - (1 - s) * d * H) == 0


def test_a_model_whose_flows_cannot_be_read_gets_no_diagram():
    model = Model({"I": "b*K*I - b*I^2 - g*I", "V": "p*K - p*I - p*V"}, infected=["I"])
    blocks = model_blocks(model, model_style(model))
    assert not any(isinstance(block, Diagram) for block in blocks)
    assert "No flow diagram is drawn: V loses" in plain_text(blocks, 100)


def test_a_tangle_is_not_drawn():
    total = " + ".join(f"X{k}" for k in range(7))
    model = Model({f"X{k}": f"m*({total}) - 7*m*X{k}" for k in range(7)}, infected=["X0"])
    assert "too many flows" in plain_text(model_blocks(model, model_style(model)), 100)
