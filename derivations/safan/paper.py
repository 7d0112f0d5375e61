"""The paper, its standing hypotheses, and how we read it."""

from sympy import Rational, Symbol, symbols

from checks.page.claims import Paper
from derivations.safan import printed
from derivations.safan.model import I, alpha, beta, model, mu, r
from derivations.safan.printed import beta_star

R0, R_e, R_c, P, Q, q = symbols("R0 R_e R_c P Q q")
R0_star, I_star = symbols("R0_star I_star")
S0_minus, I_minus, I_plus = symbols("S0_minus I_minus I_plus")
S0_star, S1_star = symbols("S0_star S1_star")
f_0, df_0, f_vertex = symbols("f_0 df_0 f_vertex")

# The border between the forward and the backward case, with a rational endemic state.
BORDERLINE = {alpha: 1, mu: 1, r: 2, beta: Rational(8, 3)}

paper = Paper(
    id="safan",
    citation=model.source,
    title="The minimum effort required to eradicate infections in models with backward bifurcation",
    standing=model.domain,
    # Here the turning point and both endemic states are rational.
    typical={alpha: 1, mu: 1, r: 5, beta: Rational(11, 6)},
    reading=(
        r"The rates $\alpha$, $\beta$ and $\mu$ are positive and $r \ge 0$; a formula that divides"
        r" by $r$ is read for $r > 0$. States are written $(S_0, I, S_1)$, and an endemic state"
        r" is an equilibrium with $I > 0$. It is called globally stable if it is stable and"
        r" attracts every solution with $I(0) > 0$. The two propositions have no numbers, so we"
        r" call them 1 and 2. The names $P$, $Q$ and $q$ for groups in the printed formulas are"
        r" ours. Our copy of the text has lost the figures but for their captions."
        r" A passage of Section 5 that describes simulations is judged on simulations, and one"
        r" that speaks of a whole region or of any start is judged as a general statement."
    ),
    notation={
        R0: printed.R0,
        P: printed.P,
        Q: printed.Q,
        q: printed.q,
        beta_star: printed.BETA_STAR,
        R0_star: printed.R0_STAR,
        R_e: printed.RE,
        R_c: printed.RC,
    },
    labels={
        "(2)": {x: value for x, value in printed.endemic_state(I).items() if x != I},
        "(3)": {Symbol("f"): printed.F},
        "(4)": {I_plus: printed.I_PLUS, I_minus: printed.I_MINUS},
        "(5)": {
            beta_star: printed.BETA_STAR,
            R0_star: printed.SHORT_R0_STAR,
            I_star: printed.SHORT_I_STAR,
        },
        "(8)": {R_e: printed.RE},
        "(9)": {R_c: printed.RC, Symbol("T"): printed.T},
    },
    latex_names={
        beta_star: r"\beta^{\star}",
        R0_star: r"R_0^{\star}",
        I_star: r"I^{\star}",
        S0_minus: "S_0^-",
        I_minus: "I^-",
        I_plus: "I^+",
        S0_star: r"S_0^{\star}",
        S1_star: r"S_1^{\star}",
        f_0: "f(0)",
        df_0: "f'(0)",
        f_vertex: r"f(I^{\star})",
    },
)
