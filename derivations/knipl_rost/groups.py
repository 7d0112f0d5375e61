"""The groups U, x and W of (12), in which the proofs about the turning point are written."""

from dataclasses import dataclass, replace

from sympy import And, Basic, Eq, sqrt

from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.entries import Obligation
from checks.page.statements import Equal, Iff
from derivations.knipl_rost.model import K, beta, gamma, mu, omega, phi, sigma, theta
from derivations.knipl_rost.paper import TYPICAL
from derivations.knipl_rost.printed import (
    A,
    B,
    C,
    U,
    W,
    condition_11,
    groups_12,
    r0_6,
    short_beta_c_15,
    short_rc_14,
    x,
)
from derivations.knipl_rost.quadratic import D, Quadratic, endemic_quadratic

y = x - beta * K * sigma


@dataclass(frozen=True)
class Groups:
    definitions: list[Basic]
    """That of U, and perhaps those of x and W."""
    u: Basic
    """That of U alone."""
    positive: Obligation
    """That U is positive."""


def name_u(d: Derivation) -> Groups:
    definition = d.let("As in (12), let", U, groups_12[U])
    text = r"It is positive, as $\mu K > \omega$."
    return Groups(
        [definition], definition, d.lemma(text, U > 0, using=[definition, mu * K > omega])
    )


def name_groups(d: Derivation) -> Groups:
    u = name_u(d)
    rest = d.assume(pinned({name: groups_12[name] for name in (x, W)}), text="So we may define")
    return replace(u, definitions=[*u.definitions, *rest])


def margin(d: Derivation, quadratic: Quadratic) -> list[Obligation]:
    """The identity behind (11), and the sign of U that it needs."""
    u = name_u(d)
    identity = d.claim(
        "The two sides of (11) measure $B$ against $C$.",
        Equal(
            derived=(sigma * beta * C - U * B) / (mu + theta + sigma * phi + sigma * (mu + gamma)),
            printed=condition_11.gts - condition_11.lts,
        ),
        using=[quadratic.definitions, u.definitions],
    )
    return [identity, u.positive]


def backward_groups(d: Derivation, groups: Groups) -> Obligation:
    """Assume (11), and return the signs that the groups then have."""
    backward = d.assume(condition_11, text="Let the bifurcation be backward, so that (11) holds.")
    return d.claim(
        "Then the vaccine is imperfect, and the groups are ordered as (13) says.",
        And(sigma > 0, x > 0, U > 0, W > U),
        using=[groups.definitions, groups.positive, backward],
    )


def in_groups(d: Derivation, quadratic: Quadratic, groups: Groups) -> Obligation:
    return d.claim(
        "The quadratic has these coefficients and this discriminant.",
        Equal([A, B, D], [sigma * beta, U + y, U**2 - 2 * U * y + y**2 - 4 * U * W]),
        using=[quadratic.definitions, groups.definitions],
    )


def double_root(d: Derivation, form: Obligation, signs: Obligation) -> Obligation:
    """From ``in_groups`` and ``backward_groups``."""
    return d.claim(
        r"Of the two zeros of the discriminant, only $\beta_c$ of (15) has $B < 0$.",
        Iff(And(Eq(D, 0), B < 0), printed=Eq(beta, short_beta_c_15)),
        using=[form, signs],
        example=TYPICAL,
    )


@dataclass(frozen=True)
class Backward:
    """The quadratic in the groups, under (11)."""

    quadratic: Quadratic
    groups: Groups
    signs: Obligation
    facts: list[Obligation]

    def compared(self, d: Derivation, given: Basic) -> list[Obligation]:
        """The facts, with a comparison of R0 and Rc written in the groups."""
        place = given.func(sigma * beta * K, x - U + 2 * sqrt(U * W))
        hints = [given, self.signs, self.groups.u]
        return [*self.facts, d.lemma("In the groups this reads", place, hints)]

    def two_roots(self, d: Derivation) -> Obligation:
        """Assume Rc < R0 < 1, and return the signs that give two positive roots."""
        low, high = d.assume(r0_6 > short_rc_14, r0_6 < 1)
        last = d.lemma(
            "The constant term is positive.", C > 0, [high, self.quadratic.definitions.C]
        )
        return d.lemma(
            "Then the roots are real, distinct and positive.",
            And(A > 0, B < 0, C > 0, D > 0),
            using=[self.compared(d, low), last],
        )


def assume_backward(d: Derivation) -> Backward:
    quadratic, groups = endemic_quadratic(d), name_groups(d)
    form = in_groups(d, quadratic, groups)
    constant = d.lemma(
        "The constant term is given by",
        Equal(A * C, U * (W + y)),
        using=[quadratic.definitions, groups.definitions],
    )
    signs = backward_groups(d, groups)
    return Backward(quadratic, groups, signs, [form, constant, signs])
