"""The eigenvalues of the endemic states, and the Hopf points."""

from collections.abc import Iterator
from math import pi

from sympy import Symbol

from epimodels.analyze import Analysis
from epimodels.numeric import Hopf
from epimodels.topics.numbers import Endemic, Numbers
from epiverify.presentation.wording import why_missing
from epiverify.text.rows import Row


def hopf_text(hopf: Hopf, parameter: Symbol | None) -> str:
    return (
        f"{parameter} = {hopf.value:.6g}, {hopf.kind}: frequency {hopf.frequency:.6g} (period"
        f" {2 * pi / hopf.frequency:.4g}), first Lyapunov coefficient {hopf.lyapunov:.4g}"
    )


def _eigenvalues(state: Endemic) -> str:
    shown = (z for z in state.eigenvalues if z.imag >= 0)
    return ", ".join(f"{z.real:.4g}" + (f"\0+-\0{z.imag:.4g}i" if z.imag else "") for z in shown)


def rows(analysis: Analysis, numbers: Numbers) -> Iterator[Row]:
    listed = [_eigenvalues(state) for state in numbers.endemic or ()]
    if len(listed) > 1:
        listed = [f"state {place}: {text}" for place, text in enumerate(listed, 1)]
    yield "Endemic eigenvalues", listed
    found = [hopf_text(hopf, analysis.parameter) for hopf in analysis.found.get("numeric.hopf", ())]
    yield "Hopf points", found or [why_missing(analysis, "numeric.hopf") or "none found"]
