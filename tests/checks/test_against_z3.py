"""``prove`` beside plain z3 on random statements. The thorough profile draws 2,000 and more."""

import itertools
import operator
from collections import Counter

import z3
from hypothesis import given, settings
from hypothesis import strategies as st

from checks.deciding.decide import decide
from checks.page.typed import typed_claim

NAMES = "xyz"
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARISONS |= {"=": operator.eq, "!=": operator.ne}

terms = st.recursive(
    st.sampled_from([*NAMES, *NAMES, 0, 1, 2, 3]),
    lambda inner: (
        st.tuples(st.sampled_from("++--**/"), inner, inner)
        | st.tuples(st.sampled_from(["square", "square", "sqrt"]), inner)
    ),
    max_leaves=5,
)
comparisons = st.tuples(st.sampled_from(list(COMPARISONS)), terms, terms)
conditions = st.recursive(
    comparisons,
    lambda inner: (
        st.tuples(st.sampled_from(["and", "or", "or"]), inner, inner)
        | st.tuples(st.just("not"), inner)
    ),
    max_leaves=3,
)


@st.composite
def problems(draw):
    """A statement and its hypotheses. Half are made to be true, or only just not."""
    hypotheses = draw(st.lists(comparisons, max_size=2))
    if draw(st.booleans()):
        return draw(conditions), hypotheses
    a, b, c = draw(terms), draw(terms), draw(terms)
    weak, op = st.sampled_from(["<", "<=", "<=", "="]), draw(st.sampled_from("+-*/"))
    right = ("+", (op, b, c), ("square", draw(terms)))
    return (draw(weak), (op, a, c), right), [(draw(weak), a, b), *hypotheses[:1]]


def text(tree):
    if not isinstance(tree, tuple):
        return str(tree)
    op, *parts = tree
    inner = [f"({text(part)})" for part in parts]
    if len(inner) == 2:
        return f"{inner[0]} {op} {inner[1]}"
    return f"{inner[0]}^2" if op == "square" else f"{op} {inner[0]}"


class Encoding:
    """The same meaning in z3's own terms: a comparison is neither true nor false if undefined."""

    def __init__(self):
        self.roots, self.numbers = [], itertools.count()

    def term(self, tree):
        if not isinstance(tree, tuple):
            return z3.Real(tree) if isinstance(tree, str) else z3.RealVal(tree), []
        op, *parts = tree
        values, domains = zip(*map(self.term, parts), strict=True)
        domain = [condition for part in domains for condition in part]
        if op == "square":
            return values[0] * values[0], domain
        if op == "sqrt":
            root = z3.Real(f"root{next(self.numbers)}")
            self.roots.append(
                z3.Implies(values[0] >= 0, z3.And(root >= 0, root * root == values[0]))
            )
            return root, [*domain, values[0] >= 0]
        return ARITHMETIC[op](*values), [*domain, *([values[1] != 0] if op == "/" else [])]

    def has(self, truth, tree):
        op, *parts = tree
        if op in COMPARISONS:
            (a, first), (b, second) = map(self.term, parts)
            return z3.And(*first, *second, COMPARISONS[op](a, b) == truth)
        if op == "not":
            return self.has(not truth, parts[0])
        return (z3.And if (op == "and") == truth else z3.Or)([self.has(truth, p) for p in parts])

    def satisfiable(self, *formulas):
        solver = z3.Solver()
        solver.set("timeout", 3000)
        solver.add(*self.roots, *formulas)
        return {"sat": True, "unsat": False}.get(str(solver.check()))


def verdict_of_z3(statement, hypotheses, positive):
    encoding = Encoding()
    given = [*(encoding.has(True, h) for h in hypotheses), *(z3.Real(n) > 0 for n in positive)]
    false_somewhere = encoding.satisfiable(*given, z3.Not(encoding.has(True, statement)))
    if false_somewhere is not False:
        return false_somewhere and "refuted"
    return {True: "proved", False: "vacuous"}.get(encoding.satisfiable(*given))


def test_prove_never_contradicts_z3():
    pairs = {}

    @settings(max_examples=settings().max_examples * 3 // 2)
    @given(problems(), st.sets(st.sampled_from(NAMES)))
    def agree(problem, real):
        statement, hypotheses = problem
        texts = [text(statement), *map(text, hypotheses)]
        real = sorted(name for name in real if any(f"({name})" in t for t in texts))
        ours = decide(typed_claim(texts[0], texts[1:], real), seconds=10)
        theirs = verdict_of_z3(statement, hypotheses, set(NAMES) - set(real))
        pairs[*texts, *real] = (str(ours.verdict), ours.evidence, theirs)
        assert not ours.routes_disagree, ours.reason
        assert theirs is None or ours.verdict.is_open or ours.verdict == theirs

    agree()
    print(len(pairs), "different statements:", Counter(pairs.values()))
    assert sum(ours == theirs for ours, _, theirs in pairs.values()) >= 0.9 * len(pairs)
    assert len(pairs) >= min(settings().max_examples, 2000) * 0.75
