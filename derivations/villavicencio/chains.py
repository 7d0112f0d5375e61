"""The extensions of Section 4, for chains of given lengths and for chains of any length.

Both are built from ``core`` and ``stage``. For any length, the proofs speak of the core with
symbols for what the chains hand to it, and go by induction on the stages.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.calculus import Field, at, carry_out
from checks.formulas.exact import exact
from checks.formulas.logic import equal, every
from checks.page.derivation import Derivation
from checks.page.layout import apply_folded, tabulate
from checks.page.theorem import Conclusion
from derivations.villavicencio.model import I, N, S, V, beta, c, phi, sigma
from epimodels.numeric.routes import Point
from epimodels.structure.model import Model
from epimodels.theorems.induction import Induction, Move

force, c_n, I_n, phi_m, S_m = sp.symbols("lambda c_n I_n phi_m S_m")
X_k, r_k, X_before, r_before = sp.symbols("X_k r_k X_before r_before")
T, U, b = sp.symbols("T U b")
"""The mean times from infection to S and from S to V, and c times the sum of the β_k/c_k."""


def core(force: Expr, recovered: Expr, protected: Expr) -> dict[Symbol, Expr]:
    """The equations of S, I and V, given the force of infection and what leaves each chain."""
    return {
        S: -force * S - phi * S + recovered,
        I: force * (S + sigma * V) - c * I,
        V: protected - sigma * force * V,
    }


def stage(inflow: Expr, rate: Expr, content: Symbol) -> Expr:
    return inflow - rate * content


CORE = Field.of(core(force, c_n * I_n, phi_m * S_m))
STAGE = Field.of({X_k: stage(r_before * X_before, r_k, X_k)})


Q, Y, Z, R_n, beta_k = sp.symbols("Q Y Z R_n beta_k")
"""The sum of the stages' rates, of the I_k, of the S_j and of the σβ_k/c_k."""
LAST = {c_n: c, I_n: I, phi_m: phi, S_m: S}
"""The last class of each chain and its rate, while there are no stages."""
MEANS = (equal(R_n, sigma * b / c), c * T >= 1, phi * U >= 1)


def rate_after(rate: Symbol, content: Symbol) -> Expr:
    """The rate of change of a stage X_k that is put behind this class."""
    return at(STAGE.ddt(X_k), {r_before: rate, X_before: content})


def write_equations(d: Derivation) -> None:
    d.step(
        r"With $\lambda = \sum_k \beta_k I_k/N$, the equations of $S$, $I$ and $V$ are the same in"
        r" all cases. We put $I_0 = I$, $c_0 = c$, $\beta_0 = \beta$, $S_0 = S$ and"
        r" $\phi_0 = \phi$. Each extension comes from the BBB model by moves that put one more"
        r" stage $X_k$, which is left at the rate $r_k$, behind $I_n$ or behind $S_m$."
    )


def by_induction(
    d: Derivation, start: Mapping[Symbol, Any], moves: list[Move], statement: Basic, kept: Basic
) -> Conclusion:
    """Show the moves, first that behind I_n, and prove the statement for all chains."""
    header = ["Name", "Without stages", "With $X_k$ behind $I_n$", "With $X_k$ behind $S_m$"]
    rows = [
        (x, exact(first), *(carry_out(move.to.get(x, x)) for move in moves))
        for x, first in start.items()
    ]
    tabulate(d, "A new stage changes the names thus.", header[: 2 + len(moves)], rows)
    d.step("The induction hypothesis is", kept)
    theorem = Induction(start, moves, (r_k, X_k, beta_k), statement, kept)
    return apply_folded(d, "It holds without stages, and each new stage keeps it.", theorem)


def keeps_total(d: Derivation, protection: bool) -> Conclusion:
    """All rates add up to zero, whatever the length of the first chain, or of both."""
    write_equations(d)
    d.step("Let $Q$ be the sum of the stages' rates.")
    ends = [(c_n, I_n), (phi_m, S_m)] if protection else [(c_n, I_n)]
    moves = [
        Move({rate: r_k, content: X_k, Q: Q + rate_after(rate, content)}) for rate, content in ends
    ]
    balanced = equal(CORE.ddt(S + I + V) + Q)
    return by_induction(d, LAST | {Q: 0}, moves, balanced, balanced)


def with_stages_at_rest(d: Derivation, consequence: Basic) -> Conclusion:
    """Stages at rest matter only through T, U and b, whatever their number."""
    d.step(
        r"Let the stages be at rest. Put $T = \sum_k 1/c_k$, $U = \sum_j 1/\phi_j$,"
        r" $b = c\sum_k \beta_k/c_k$, $R_n = \sum_k \sigma\beta_k/c_k$, $Y = \sum_k I_k$ and"
        r" $Z = \sum_j S_j$, with sums from 0."
    )
    start = LAST | {Y: I, Z: S, T: 1 / c, U: 1 / phi}
    start |= {force: beta * I / N, b: beta, R_n: sigma * beta / c}
    recovery = {c_n: r_k, I_n: X_k, Y: Y + X_k, T: T + 1 / r_k, force: force + beta_k * X_k / N}
    recovery |= {b: b + c * beta_k / r_k, R_n: R_n + sigma * beta_k / r_k}
    protection = {phi_m: r_k, S_m: X_k, Z: Z + X_k, U: U + 1 / r_k}
    moves = [
        Move(recovery, [r_k > 0, equal(rate_after(c_n, I_n))]),
        Move(protection, [r_k > 0, equal(rate_after(phi_m, S_m))]),
    ]
    recovered = [equal(c_n * I_n, c * I), equal(Y, c * T * I), equal(force, b * I / N)]
    kept = every([*recovered, equal(phi_m * S_m, phi * S), equal(Z, phi * U * S), *MEANS])
    return by_induction(d, start, moves, consequence, kept)


@dataclass(frozen=True)
class Extension:
    """n stages of recovery and m of protection. In case IV the former are ``infectious``."""

    n: int
    m: int
    infectious: bool = False

    @cached_property
    def recovery(self) -> dict[Symbol, Symbol]:
        """Each class from I to I_n, with the rate at which it is left."""
        return {I: c} | {Symbol(f"I_{k}"): Symbol(f"c_{k}") for k in range(1, self.n + 1)}

    @cached_property
    def protection(self) -> dict[Symbol, Symbol]:
        return {S: phi} | {Symbol(f"S_{j}"): Symbol(f"phi_{j}") for j in range(1, self.m + 1)}

    @cached_property
    def contacts(self) -> dict[Symbol, Symbol]:
        later = range(1, self.n + 1) if self.infectious else ()
        return {I: beta} | {Symbol(f"I_{k}"): Symbol(f"beta_{k}") for k in later}

    @cached_property
    def model(self) -> Model:
        stages, outflows = {}, []
        for chain in (self.recovery, self.protection):
            (first, rate), *later = chain.items()
            flow = rate * first
            for content, rate in later:
                stages[content], flow = stage(flow, rate, content), rate * content
            outflows.append(flow)
        incidence = sum(rate * content for content, rate in self.contacts.items()) / N
        equations = core(incidence, *outflows) | stages
        return Model(
            equations,
            infected=tuple(self.recovery),
            bifurcation_parameter=beta,
            assume=(sigma < 1,),
            conserved=(sp.Eq(sum(equations), N),),
            new_infections={I: incidence * (S + sigma * V)},
        )

    def rates_for(self, point: Mapping[Symbol, Any]) -> Point:
        """Unequal rates with the point's b, and its T and U for each chain that has stages."""
        rates = {name: point[name] for name in (N, c, phi, sigma)}
        for chain, mean in ((self.recovery, T), (self.protection, U)):
            first, *later = chain.values()
            shares = range(1, len(later) + 1)
            for share, rate in zip(shares, later, strict=True):
                rates[rate] = sum(shares) / (share * (point[mean] - 1 / point[first]))
        for content, rate in self.contacts.items():
            rates[rate] = point[b] * rates[self.recovery[content]] / point[c] / len(self.contacts)
        return rates


LONGEST = 5
LENGTHS = range(1, LONGEST + 1)
ONE_CHAIN = (*(Extension(k, 0) for k in LENGTHS), *(Extension(0, k) for k in LENGTHS))
"""Cases I and II."""
BOTH_CHAINS = tuple(Extension(k, k, infectious) for infectious in (False, True) for k in LENGTHS)
"""Cases III and IV."""


def with_stages(d: Derivation, *conditions: Any) -> AbstractContextManager[Any]:
    """The case in which ``check_full_systems`` can share out T and U among later stages."""
    text = "For the numeric check, give the chains some stages."
    return d.case(text, b > 0, c * T > 1, phi * U > 1, conditions)


def check_full_systems(
    d: Derivation,
    text: str,
    quantity: Any,
    route: Callable[[Point, Model], Any],
    systems: Iterable[Extension] = ONE_CHAIN + BOTH_CHAINS,
) -> None:
    """Compare a formula in T, U and b with a route on systems in which each stage is written."""
    chosen = list(systems)

    def for_system(each: Extension) -> Any:
        bare = ({} if each.n else {T: 1 / c}) | ({} if each.m else {U: 1 / phi})
        return at(quantity, bare)

    d.cross_check(
        f"{text}, on {len(chosen)} full systems with up to {LONGEST} stages in a chain",
        [for_system(each) for each in chosen],
        lambda point: [route(each.rates_for(point), each.model) for each in chosen],
    )
