"""Prove a centre-manifold reduction from the vector field, whatever algebra found it."""

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.calculus import at, carry_out, partial
from checks.formulas.logic import equal
from checks.formulas.trees import unused_symbol
from checks.page.derivation import Derivation
from checks.page.layout import routine
from checks.page.statements import Equal
from epimodels.structure.domain import fresh_symbol
from epimodels.structure.model import Model
from epimodels.symbolic.normal_form import NormalForm

Unknowns = dict[tuple[int, int], tuple[Symbol, Expr]]
"""The name and the value of a coefficient, by its powers of the coordinate and the unfolding."""


def taylor_polynomial(function: Expr, variables: tuple[Symbol, ...], degree: int) -> Expr:
    """The terms up to a total degree at the origin, with the calculus left to the checker.

    They add up to the coefficient of t^degree in function(t*variables)/(1 - t).

    >>> from checks.formulas.calculus import carry_out
    >>> x, y = sp.symbols("x y")
    >>> carry_out(taylor_polynomial((1 + y) / (1 - x), (x, y), 2)).expand()
    x**2 + x*y + x + y + 1
    """
    t = unused_symbol("t", function)
    series = at(function, {variable: t * variable for variable in variables}) / (1 - t)
    return at(partial(series, *[t] * degree), {t: 0}) / sp.factorial(degree)


def prove_reduction(d: Derivation, model: Model, form: NormalForm) -> None:
    """Write the lemmas by which ``form.flow`` is the flow on the centre manifold, to its order.

    The coordinate's rate must have no linear part, as that of a single infected class has none.
    The manifold is then needed only to one order less than the flow. The caller shows that the
    other eigenvalues at the bifurcation point are off the imaginary axis.
    """
    field, order, plane = model.vector_field, form.order, (form.x, form.epsilon)
    rate = field.ddt(form.coordinate)
    x = sp.latex(form.x)
    with d.case(
        f"Write each class $X$ as a polynomial in ${_names(plane)}$. Equating the coefficients in"
        rf" $X' = (\partial X/\partial {x})\,{x}'$ gives the centre manifold, degree by degree."
    ):
        terms = {s: _named_terms(model, form, s) for s in model.states}
        manifold = {s: graph for s, (graph, _) in terms.items()}
        for state, graph in manifold.items():
            d.step(f"On the manifold, ${sp.latex(state)}$ is this polynomial.", graph, state)
        on = manifold | {form.parameter: form.parameter_value}
        for state, (graph, unknowns) in terms.items():
            sides = at(field.ddt(state), on), partial(graph, form.x) * at(rate, on)
            for i, j in unknowns:
                d.step(
                    f"Equate the coefficients of ${sp.latex(form.x**i * form.epsilon**j)}$ in the"
                    f" equation of ${sp.latex(state)}$.",
                    equal(*(_coefficient(side, form, i, j) for side in sides)),
                )
        for _, unknowns in terms.values():
            for name, value in unknowns.values():
                d.let(f"Solve for ${sp.latex(name)}$.", name, value)
        origin = {name: value.xreplace(dict.fromkeys(plane, 0)) for name, value in on.items()}

        d.step(
            f"Put these into the coordinate's rate, and keep the terms up to degree {order}.",
            form.flow,
            f"{x}'",
        )
        with routine(d, "The manifold is invariant to this order, and has this flow."):
            d.lemma(
                "The coordinate is the same on the manifold.",
                Equal(at(form.coordinate, on), form.x),
            )
            slopes = [at(partial(rate, name), origin) for name in on]
            d.lemma(
                "Its rate has no linear part, so an error in the manifold reaches it one order"
                " higher.",
                Equal(slopes, [0] * len(slopes)),
            )
            d.step(
                f"The terms of a function of ${_names(plane)}$ up to degree $n$ are the"
                " coefficient of $t^n$ when both are multiplied by $t$ and the function is divided"
                " by $1 - t$."
            )
            for state, graph in manifold.items():
                residual = at(field.ddt(state), on) - partial(graph, form.x) * at(rate, on)
                d.lemma(
                    f"The equation of ${sp.latex(state)}$ keeps the manifold invariant up to degree"
                    f" {order - 1}.",
                    Equal(taylor_polynomial(residual, plane, order - 1), 0),
                )
            d.lemma(
                f"On the manifold, the coordinate's rate has these terms up to degree {order}.",
                Equal(taylor_polynomial(at(rate, on), plane, order), form.flow),
            )
    d.argue(
        f"So the true centre manifold differs from this one only from degree {order} on, and the"
        f" flow on it has the terms just found, up to degree {order}.",
        "Centre manifold theorem",
    )


def _named_terms(model: Model, form: NormalForm, state: Symbol) -> tuple[Expr, Unknowns]:
    """A compartment on the manifold below the order, with its nonlinear coefficients named."""
    terms, unknowns = [], Unknowns()
    for (i, j), coefficient in sp.Poly(form.manifold[state], form.x, form.epsilon).terms():
        monomial, value = form.x**i * form.epsilon**j, sp.factor(coefficient)
        if i + j < 2:
            terms.append(value * monomial)
        elif i + j < form.order:
            name = fresh_symbol(model, f"{state.name}_{i}{j}")
            unknowns[i, j] = name, value
            terms.append(name * monomial)
    return sp.Add(*terms), unknowns


def _coefficient(function: Expr, form: NormalForm, i: int, j: int) -> Expr:
    """That of x^i ε^j."""
    derivative = carry_out(function).diff((form.x, i), (form.epsilon, j))
    at_origin = derivative.xreplace({form.x: 0, form.epsilon: 0})
    return sp.factor(at_origin / (sp.factorial(i) * sp.factorial(j)))


def _names(symbols: tuple[Symbol, ...]) -> str:
    return "$ and $".join(map(sp.latex, symbols))
