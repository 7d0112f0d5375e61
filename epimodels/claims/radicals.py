"""Lemmas that write one formula's square roots in terms of another's."""

from contextlib import suppress
from itertools import combinations

import sympy as sp
from sympy import Basic, Expr

from checks.algebra.polynomials import factorise
from checks.algebra.ratio import Ratio
from checks.algebra.tidy import tidy
from checks.errors import InputError, NotDerivedError
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import equal
from checks.formulas.trees import bottom_up
from checks.page.entries import Obligation
from epimodels.claims.open_claim import OpenClaim
from epimodels.claims.system import System
from epimodels.structure.domain import signs_of


def relate_roots(
    claim: OpenClaim, system: System, derived: Basic, printed: Basic
) -> list[Obligation]:
    """Each derived root that is a rational multiple of one printed root, or of two."""
    theirs, lemmas = _roots(printed), []
    for root in (root for root in _roots(derived) if root not in theirs):
        for others in (*combinations(theirs, 1), *combinations(theirs, 2)):
            if (factor := _quotient(system, root, others)) is None:
                continue
            options = (equal(root, sp.Mul(q, *others, evaluate=False)) for q in (factor, -factor))
            true = next((s for s in options if claim.proves(s, share=0.5)), None)
            if true is not None:
                lemmas.append(claim.d.lemma("The square roots are related.", true))
                break
    return lemmas


def _roots(formula: Basic) -> list[Expr]:
    powers = (node for node in bottom_up(formula) if node.is_Pow and node.exp.is_Rational)
    roots = (sp.Pow(p.base, sp.S.Half, evaluate=False) for p in powers if p.exp.q == 2)
    return list(dict.fromkeys(roots))


def _quotient(system: System, root: Expr, others: tuple[Expr, ...]) -> Expr | None:
    ring = signs_of(system.model).ring
    with suppress(InputError, NotDerivedError, ZeroDivisionError):
        radicands = [ring(evaluated(other.base, system.solved)) for other in others]
        return _exact_root(ring(root.base) / ring.product(radicands))
    return None


def _exact_root(square: Ratio) -> Expr | None:
    result = sp.S.One
    for poly, side in ((square.num, 1), (square.den, -1)):
        content, factors = factorise(poly)
        if not sp.sqrt(content).is_Rational or any(power % 2 for _, power in factors):
            return None
        half = square.ring.product(square.ring.of(f) ** (power // 2) for f, power in factors)
        result *= (sp.sqrt(content) * tidy(half)) ** side
    return result
