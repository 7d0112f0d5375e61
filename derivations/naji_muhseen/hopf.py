"""Section 7: the search for a Hopf bifurcation at the endemic state."""

import sympy as sp
from sympy import And, Eq, Ne, Rational, sqrt, symbols

from checks.formulas.calculus import Field
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.layout import quote
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.linearisation import (
    DELTA,
    ENTRIES,
    IN_ENTRIES,
    OMEGAS,
    Omega1,
    Omega2,
    Omega3,
    b11,
    b12,
    b13,
    b21,
    b22,
    b23,
    b31,
    b32,
    b33,
    hurwitz_signs,
    name_entries,
)
from derivations.naji_muhseen.model import beta, p, psi, sigma
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import ENDEMIC_POINT, lam, take_endemic_state

rho1, rho2, drho1, drho2 = symbols("rho_1 rho_2 rho_1_prime rho_2_prime")
PRIMES = dOmega1, dOmega2, dOmega3 = symbols("Omega_1_prime Omega_2_prime Omega_3_prime")
CUBIC = lam**3 + Omega1 * lam**2 + Omega2 * lam + Omega3
REAL, IMAGINARY = (sp.expand(CUBIC.subs(lam, rho1 + sp.I * rho2)).coeff(sp.I, k) for k in (0, 1))

ETA = 3 * rho1**2 + 2 * Omega1 * rho1 + Omega2 - 3 * rho2**2
PHI = 6 * rho1 * rho2 + 2 * Omega1 * rho2
THETA = rho1**2 * dOmega1 + dOmega2 * rho1 + dOmega3 - dOmega1 * rho2**2
GAMMA = 2 * rho1 * rho2 * dOmega1 + dOmega2 * rho2

NO_HOPF = (
    "The conclusion that there is no Hopf bifurcation is true, and is proved here in another way."
)


@paper.claim(
    "eq-23a",
    "Δ = M·b11² + B·b11 + C with M > 0, and for C < 0 this quadratic has the two printed roots",
    where="Section 7, (23a)",
)
def quadratic(d: Derivation) -> None:
    # An endemic state with C < 0.
    d.start_from({**ENDEMIC_POINT, p: 0, sigma: 0, beta: 8, psi: Rational(3, 2)})
    *_, third = take_endemic_state(d)
    entries = dict(zip(ENTRIES, name_entries(d), strict=True))
    M, B, C, y = symbols("M B C y")
    is_m, *_ = names = d.assume(
        Eq(M, -(b22 + b33)),
        Eq(B, b12 * b21 + b13 * b31 - (b22 + b33) ** 2),
        Eq(
            C,
            (b22 + b33) * (b23 * b32 - b22 * b33)
            + b12 * (b21 * b22 + b23 * b31)
            + b13 * (b31 * b33 + b21 * b32),
        ),
        text="Take the paper's coefficients.",
    )
    printed = M * b11**2 + B * b11 + C
    d.cross_check("Δ, from the numeric Jacobian", printed, routes.delta)
    d.claim(
        r"Collect $\Delta$ in powers of $b_{11}$.",
        Equal(DELTA.xreplace(IN_ENTRIES), quote(d, printed, "(23a)")),
        using=names,
    )
    leading = d.claim(
        r"The third equation gives $b_{33} \le 0$, so the first coefficient is positive.",
        M > 0,
        using=[is_m, entries[b22], entries[b33], third],
    )
    d.assume(C < 0)
    root = sqrt(B**2 - 4 * M * C)
    low, high = -B / (2 * M) - root / (2 * M), -B / (2 * M) + root / (2 * M)
    d.claim(
        "Then the quadratic has two real roots, of opposite signs.",
        And(Eq(M * y**2 + B * y + C, M * (y - low) * (y - high)), low < 0, high > 0),
        using=[leading],
    )


@paper.claim(
    "eq-24",
    "At a ψ* where Δ = 0, the eigenvalues at E* are −Ω1 and ±i√Ω2",
    where="Section 7, (22a), (23b) and (24)",
    expect=Verdict.VACUOUS,
    erratum=Erratum(
        Kind.SUBSTANCE,
        r"Equation (24) itself is right, for any cubic with $\Delta = 0$. But there is no such"
        r" $\psi^*$: at every endemic state $\Delta \ge 2\mu^3$, so (23b) has no root.",
        NO_HOPF,
        echoes="transversality",
    ),
)
def imaginary_pair(d: Derivation) -> None:
    factored = Equal(CUBIC, (lam + Omega1) * (lam**2 + Omega2))
    with d.case(r"Take any cubic with $\Delta = 0$.", Eq(DELTA, 0)) as singular:
        d.lemma("It has the factors (24).", factored, using=singular)
    _, determinant, _ = hurwitz_signs(d)
    d.cross_check("Δ, from the numeric Jacobian", DELTA, routes.delta)
    critical = d.assume(Eq(DELTA, 0), text=r"The paper supposes that $\Delta = 0$, which is (23b).")
    d.claim("It then factors the cubic.", factored, using=[determinant, critical])


@paper.claim(
    "eq-25",
    "A simple root ρ1 + iρ2 of (17) moves by (25), so that ρ1′ = −(ηΘ + ΓΦ)/(η² + Φ²)",
    where="Section 7, (25) to (27)",
    standing=(),
)
def moving_root(d: Derivation) -> None:
    motion = Field([rho1, rho2, *OMEGAS], [drho1, drho2, *PRIMES])
    d.start_from({rho1: -1, rho2: 1, Omega1: 3, dOmega1: 1, dOmega2: 2, dOmega3: 3})
    d.assume(
        Eq(REAL, 0),
        Eq(IMAGINARY, 0),
        text=r"Let $\rho_1 + i\rho_2$ be a root of any real cubic (17).",
    )
    moving = d.assume(
        [Eq(motion.ddt(part), 0, evaluate=False) for part in (REAL, IMAGINARY)],
        text=r"Let it stay one as $\psi$ varies; here $\psi$ plays the part of time.",
    )
    eta, Phi, Theta, Gamma = symbols("eta Phi Theta Gamma")
    functions = {eta: ETA, Phi: PHI, Theta: THETA, Gamma: GAMMA}
    names = d.assume(pinned(functions), text="Take the paper's four functions.")
    system = d.claim(
        "The two derivatives are the system (25).",
        Equal([eta * drho1 - Phi * drho2, Phi * drho1 + eta * drho2], [-Theta, -Gamma]),
        using=[moving, names],
    )
    simple = d.assume(
        eta**2 + Phi**2 > 0,
        text=r"Let the root be simple: the cubic's slope there is $\eta + i\Phi$.",
    )
    speed = -(eta * Theta + Gamma * Phi) / (eta**2 + Phi**2)
    d.cross_check(
        "The motion of the numeric root",
        speed,
        lambda point: routes.root_speed(
            point[rho1] + 1j * point[rho2], [point[x] for x in OMEGAS], [point[x] for x in PRIMES]
        ),
    )
    solved = d.claim(
        "Solving the system gives (26).",
        Equal(drho1, quote(d, speed, "(26)")),
        using=[system, simple],
    )
    d.claim(
        "So (22b) is (27).",
        Iff(Ne(drho1, 0), Ne(eta * Theta + Gamma * Phi, 0)),
        using=[solved, simple],
    )
