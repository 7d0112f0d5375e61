"""The paper, its standing hypotheses, and how it is read."""

from sympy import Symbol

from checks.page.claims import Paper
from derivations.naji_muhseen.model import N, at_limit, beta, model
from derivations.naji_muhseen.states import ENDEMIC_POINT, EQUATION_6, R0, I_star

paper = Paper(
    id="naji-muhseen",
    citation=model.source,
    title="Stability Analysis with Bifurcation of an SVIR Epidemic Model Involving Immigrants",
    standing=(*model.domain, at_limit),
    typical=ENDEMIC_POINT,
    reading=(
        r"In system (5), $N$ is the constant $(\Lambda + A)/\mu$ to which the population tends, as"
        r" in the paper's Jacobians. An endemic state is written $E^* = (S^*, V^*, I^*)$. The"
        r" disease-free state $E^\circ = (S^\circ, V^\circ, 0)$ exists only for $p = 0$,"
        " which is therefore understood in Theorems 2, 4 and 6. The paper gives the left side of"
        " (11) no name; here it is $R_0$. Theorems 4 and 5 are worded as if the whole basin of"
        " attraction met (18) or (19). They are read as their proofs intend: the states that meet"
        r" these conditions are attracted. The function that (25) calls $\theta$ is written"
        r" $\Theta$, and (25) is taken to come from differentiating (17). In (28), $E = 400$ is"
        r" read as $\Lambda = 400$. The figures are lost from our copy, whose text gives no year,"
        " so only their captions and the sentences on them are checked."
    ),
    notation={Symbol("R_0"): R0, Symbol("x"): beta * I_star / N},
    labels={"(6)": EQUATION_6, "(11a)": R0 < 1, "(11b)": R0 > 1},
    latex_names={
        Symbol(name): latex
        for name, latex in {
            "S_free": r"S^\circ",
            "V_free": r"V^\circ",
            "alpha_free": r"\alpha_\circ",
            "S_star": "S^*",
            "V_star": "V^*",
            "I_star": "I^*",
            "epsilon": r"\varepsilon",
            "W_dot": r"\dot W",
            "rho_1_prime": r"\rho_1'",
            "rho_2_prime": r"\rho_2'",
            "Omega_1_prime": r"\Omega_1'",
            "Omega_2_prime": r"\Omega_2'",
            "Omega_3_prime": r"\Omega_3'",
        }.items()
    },
)
