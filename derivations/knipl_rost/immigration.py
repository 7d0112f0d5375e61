"""Propositions VI.1 to VI.4: how immigration decides the direction of the bifurcation."""

from sympy import And, Eq, Not, Rational, symbols

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Iff
from derivations.knipl_rost import routes
from derivations.knipl_rost.capacity import WITH_BIRTHS, at_capacity, growth
from derivations.knipl_rost.model import (
    K,
    birth_function,
    c,
    crowding,
    eta,
    gamma,
    mu,
    omega,
    phi,
    sigma,
    theta,
)
from derivations.knipl_rost.paper import paper
from derivations.knipl_rost.printed import (
    capacity_18,
    condition_11,
    left_11,
    left_vi_1,
    left_vi_3,
    right_11,
    right_vi_1,
    right_vi_3,
)

rho, K_0, K_c, eta_c, r = symbols("rho K_0 K_c eta_c r")
HALF = Rational(1, 2)
SMALL = {mu: 1, theta: 1, phi: 2, sigma: HALF, c: HALF, crowding: HALF, omega: Rational(36, 5)}
"""Values with rational capacities. They leave γ free to meet the hypotheses of each case."""


@paper.claim(
    "prop-vi.1",
    "If (θ + μ + σφ)² < σ(μ + γ)(1 − σ)φ, the bifurcation is backward for all η and ω",
    where="Section VI, Proposition VI.1",
    rests_on=["eq-11"],
)
def always_backward(d: Derivation) -> None:
    d.assume(left_vi_1 < right_vi_1)
    d.claim("The right side of (11) is negative, and the left side is not.", condition_11)
    routes.check_direction(d, condition_11)


@paper.claim(
    "prop-vi.2",
    "For ω = 0 the bifurcation is backward exactly when (θ + μ + σφ)² < σ(μ + γ)(1 − σ)φ",
    where="Section VI, Proposition VI.2",
    rests_on=["eq-11"],
)
def no_vaccinated_immigrants(d: Derivation) -> None:
    d.assume(Eq(omega, 0))
    d.claim(
        r"The left side of (11) is zero, and the right side is free of $\eta$ and $K$.",
        Iff(derived=condition_11, printed=left_vi_1 < right_vi_1),
    )
    routes.check_direction(d, left_vi_1 < right_vi_1)


@paper.claim(
    "prop-vi.3",
    "The bifurcation is backward above a critical ω, or else forward for all η and ω",
    where="Section VI, Proposition VI.3, and the appendix",
    standing=WITH_BIRTHS,
    rests_on=["eq-11", "eq-18"],
)
def critical_vaccinated_immigration(d: Derivation) -> None:
    d.start_from(SMALL | {eta: 0, K: 9, K_c: Rational(7, 3)})
    premise = d.assume(left_vi_1 >= right_vi_1)
    same = d.lemma(
        r"The proposition's condition says that the right side of (11) is below $(1 - \sigma)\mu$.",
        Iff(left_vi_3 < right_vi_3, right_11 < (1 - sigma) * mu),
        using=[],
    )
    d.cover(left_vi_3 >= right_vi_3, left_vi_3 < right_vi_3, using=[])
    with d.case("Let the condition fail.", left_vi_3 >= right_vi_3) as given:
        d.claim(
            r"As $\omega < \mu K$, the bifurcation is forward.",
            Not(condition_11),
            using=[same, given, mu * K > omega],
        )
    with d.case("Let it hold.", left_vi_3 < right_vi_3) as given:
        imperfect = d.lemma("Then the vaccine does some good.", sigma < 1, using=given)
        definition = d.let("So we may define", r, right_11 / (1 - sigma))
        small = d.lemma(
            "It has the bounds", And(r >= 0, r < mu), [same, given, premise, imperfect, definition]
        )
        ratio = d.lemma(
            "Condition (11) reads", Iff(condition_11, omega > r * K), [imperfect, definition]
        )
        capacity = d.let(
            r"The critical rate will be $\omega_c = r K_c$. Here $K_c$ is (18) with $\mu - r$ for"
            r" $\mu$ and 0 for $\omega$, so it does not depend on $\omega$.",
            K_c,
            at(capacity_18, {mu: mu - r, omega: 0}),
        )
        critical = d.lemma(
            r"It is the carrying capacity for $\omega = \omega_c$.",
            And(K_c > 0, Eq(at(growth(K_c), {omega: r * K_c}), 0, evaluate=False)),
            using=[capacity, small, c * mu < 1],
        )
        order = d.lemma(
            r"The quotient $\omega/K$ rises with $\omega$.",
            Iff(omega > r * K, omega > r * K_c),
            using=[small, critical, at_capacity],
        )
        d.claim(
            r"So the bifurcation is backward exactly for $\omega > \omega_c$.",
            Iff(derived=condition_11, printed=omega > r * K_c),
            using=[ratio, order],
        )
        routes.check_direction(d, omega > r * K_c)


@paper.claim(
    "prop-vi.4",
    "The bifurcation is backward below a critical η, or else forward for all η",
    where="Section VI, Proposition VI.4, and the appendix",
    standing=WITH_BIRTHS,
    rests_on=["eq-11", "eq-18"],
)
def critical_susceptible_immigration(d: Derivation) -> None:
    d.start_from(SMALL | {eta: Rational(99, 10), K: 19, K_0: 9})
    definition = d.let("Name the right side of (11).", rho, right_11)
    d.assume(rho >= 0, text="The proposition assumes that it is not negative.")
    least = d.assume(
        K_0 > 0,
        Eq(at(growth(K_0), {eta: 0}), 0, evaluate=False),
        text=r"Let $K_0$ be the carrying capacity for $\eta = 0$.",
    )
    larger = d.lemma("It is the least.", K >= K_0, using=[least, at_capacity])
    greatest = at(left_11, {K: K_0})
    d.cover(greatest <= rho, [greatest > rho, Eq(rho, 0)], [greatest > rho, rho > 0], using=[])
    with d.case("Let the proposition's inequality fail.", greatest <= rho) as given:
        d.claim("Then the bifurcation is forward.", Not(condition_11), [larger, given, definition])
    given = d.assume(greatest > rho, text="Now let it hold.")
    with d.case(r"In the limiting case the paper's proof has $\eta_c = \infty$.", Eq(rho, 0)):
        d.claim("Indeed the bifurcation is always backward.", condition_11, [given, definition])
    d.assume(rho > 0, text="Otherwise:")
    critical = d.let(
        "The two sides of (11) are equal at the capacity", K_c, (1 - sigma) * omega / rho
    )
    beyond = d.lemma("It exceeds the least one.", K_c > K_0, using=[critical, given])
    ratio = d.lemma("Condition (11) reads", Iff(condition_11, K < K_c), [critical, definition])
    rate = d.let(
        r"By (3), this is the carrying capacity when $\eta$ is",
        eta_c,
        mu * K_c - birth_function(K_c) - omega,
    )
    d.claim("It is positive.", eta_c > 0, using=[beyond, rate, least])
    order = d.lemma(
        r"The capacity rises with $\eta$.",
        Iff(K < K_c, eta < eta_c),
        using=[beyond, rate, least, at_capacity],
    )
    d.claim(
        r"So the bifurcation is backward exactly for $\eta < \eta_c$.",
        Iff(derived=condition_11, printed=eta < eta_c),
        using=[ratio, order],
    )
    routes.check_direction(d, eta < eta_c)


@paper.claim(
    "backward-any-immigration",
    "Any η ≥ 0 and ω > 0 allow a backward bifurcation with a positive right side of (11)",
    where="Section VI, after Proposition VI.4",
    rests_on=["eq-11"],
)
def backward_for_any_immigration(d: Derivation) -> None:
    d.start_from({K: 2, omega: 1, mu: 1, phi: 1, theta: 1, sigma: HALF, gamma: 18})
    d.claim(r"The right side of (11) rises with $\theta$.", partial(right_11, theta) > 0, using=[])
    d.assume(
        omega > 0,
        sigma > 0,
        sigma < 1,
        text=r"Fix everything but $\gamma$, on which $K$ does not depend.",
    )
    half = d.let("Name half the left side of (11).", r, left_11 / 2)
    small = d.lemma("It has the bounds", And(r > 0, 2 * r < mu), using=[half, mu * K > omega])
    total = theta + mu + sigma * phi
    chosen = total * (total - r) / (sigma * ((1 - sigma) * phi + r)) - mu
    d.step("The right side of (11) takes this value at", chosen, name=gamma)
    d.lemma("This is an admissible recovery rate.", chosen > 0, using=[small])
    with d.case("Take it.", Eq(gamma, chosen)) as given:
        middle = d.lemma("Indeed,", Equal(right_11, r), using=[given, small])
        d.claim(
            "So the bifurcation is backward, though the condition of Proposition VI.1 fails.",
            And(condition_11, left_vi_1 > right_vi_1),
            using=[middle, small, half],
        )
        routes.check_direction(d, condition_11)
