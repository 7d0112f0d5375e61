"""Section 2: the special cases of system (1), its R0, and the simplex on which it lives."""

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.layout import apply_folded
from checks.page.statements import Equal
from derivations.safan import printed
from derivations.safan.model import S0, S1, I, alpha, beta, model, mu, numerically, r
from derivations.safan.paper import paper
from derivations.safan.states import IN_PLANE, flow, plane, rates_at
from epimodels.check import establish
from epimodels.theorems.regions import LinearDecay, Nagumo


@paper.claim(
    "eq-1",
    "System (1) is the SIR model for r = 0 and the SIS model for r = 1",
    where="Section 2, (1)",
)
def special_cases(d: Derivation) -> None:
    sir = [mu - beta * S0 * I - mu * S0, beta * S0 * I - (alpha + mu) * I, alpha * I - mu * S1]
    d.claim("For $r = 0$ these are the SIR equations.", Equal(rates_at({r: 0}), sir))
    S = d.step("For $r = 1$, count both susceptible classes together.", S0 + S1)
    sis = [mu - beta * S * I - mu * S + alpha * I, beta * S * I - (alpha + mu) * I]
    d.claim(
        "Their sum and $I$ obey the SIS equations.",
        Equal([at(flow.ddt(x), {r: 1}) for x in (S, I)], sis),
    )
    d.cross_check(
        "The compiled equations at r = 0", rates_at({r: 0}), lambda p: numerically.rates(p | {r: 0})
    )


@paper.claim("r0", "R0 = β/(α + μ), whatever r is", where="Section 2")
def basic_reproduction_number(d: Derivation) -> None:
    establish(d, model, "r0", printed.R0)


@paper.claim("simplex", "The set S0 + I + S1 = 1 is invariant and absorbing", where="Section 4")
def simplex(d: Derivation) -> None:
    total = S0 + I + S1
    d.claim(
        r"The total's distance from 1 decays at the rate $\mu$. So the set is absorbing, in the"
        " sense that every solution tends to it.",
        apply_folded(
            d,
            r"Add the three equations: the total has the rate $\mu(1 - S_0 - I - S_1)$.",
            LinearDecay(flow, 1 - total, mu),
        ),
    )
    d.claim(
        "It is invariant, and no class turns negative.", Nagumo(flow, model.states, model.conserved)
    )
    d.cross_check(
        "The sum of the compiled equations", flow.ddt(total), lambda p: sum(numerically.rates(p))
    )
    d.lemma(
        "On this set, $S_0$ and $I$ obey a planar system.",
        Equal(rates_at(IN_PLANE)[:2], [plane.ddt(S0), plane.ddt(I)]),
    )
