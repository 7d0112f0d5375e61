"""The paper, and how we read it."""

from sympy import Symbol

from checks.page.claims import Paper
from derivations.villavicencio import printed
from derivations.villavicencio.chains import T, U, X_before, b, r_before
from derivations.villavicencio.model import BISTABLE, full_model, model

paper = Paper(
    "villavicencio",
    full_model.source,
    "A basic backward bifurcation model in epidemiology",
    standing=model.domain,
    typical=BISTABLE | {T: 1, U: 2, b: 6},
    reading=(
        r"All rates are positive, and $0 < \sigma < 1$, since $V$ is less susceptible than $S$. We"
        r" write $R$ for the paper's $R_\phi = \sigma\beta/c$, and $\rho = R - 1$. In the"
        r" quadratics $x = I/N$. Our copy does not define the $x$ of the normal form: we take"
        r" $x = -(\sigma\beta + \phi)I/\phi$, the value of $V - N$ along the null vector, and let"
        r" $c$ carry $\rho$, which gives all three printed coefficients. The diagrams are lost from"
        r" our copy, and are rebuilt from G2 and from the proof of Theorem 1. Mass action is read"
        r" as source times target, and also as source times $I$. In Theorem 1, as in Section 4, a"
        r" backward bifurcation shows itself by a pair of equilibria: one that its missing classes"
        r" cannot invade, and one that has its classes and more. In the second reading the first is"
        r" disease-free and linearly stable, and the other endemic. Section 4 has $n$ stages"
        r" of recovery and $m$ of protection, as in the displayed systems. The statement that every"
        r" model with a backward bifurcation contains the BBB model has no definition that we can"
        r" encode, and is not judged."
    ),
    notation={Symbol("R"): printed.R, Symbol("rho"): printed.rho, Symbol("h"): printed.h},
    latex_names={X_before: "X_{k-1}", r_before: "r_{k-1}", Symbol("lambda"): r"\lambda"},
)
