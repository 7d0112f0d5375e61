"""Each kind of claim: its title, and the derivation that decides it."""

from collections.abc import Callable, Iterable
from functools import partial

from checks.errors import InputError, NotDerivedError
from checks.formulas.printing import to_text
from checks.page.claims import Claim
from checks.page.derivation import Derivation
from epimodels.manuscript import counting, direction, lyapunov, reproduction, states, turning
from epimodels.manuscript.inquiry import Inquiry
from epimodels.readers.claims import ClaimSpec
from epimodels.structure.model import Model

QUESTIONS = 15
"""A derivation's own question to the prover gets one part in so many of the claim's time."""


def _holds(inquiry: Inquiry) -> None:
    inquiry.claim("The manuscript states", inquiry.printed)


_KINDS: dict[str, tuple[str, Callable[[Inquiry], None]]] = {
    "r0": ("R0 = {}", reproduction.r0),
    "disease_free": ("The disease-free state has {}", states.disease_free),
    "equilibrium": ("There is an equilibrium with {}", states.equilibrium),
    "backward_iff": ("The bifurcation at R0 = 1 is backward exactly if {}", direction.backward_iff),
    "fold": ("At the turning point, {parameter} = {}", turning.fold),
    "rc": ("At the turning point, R0 = {}", turning.rc),
    "endemic_count": ("The number of endemic equilibria is {}", counting.endemic_count),
    "lyapunov": ("{} never increases along solutions", lyapunov.lyapunov),
    "holds": ("{}", _holds),
}
_DIRECTIONS = {"true": "always", "false": "never"}


def claims_for(model: Model, specs: Iterable[ClaimSpec], timeout: float = 60) -> list[Claim]:
    """One claim for each entry. Nothing is derived until a claim is decided.

    ``timeout`` is the time that each will be given.

    >>> from checks.deciding.decide import decide
    >>> from epimodels.readers.claims import build_claims
    >>> sis = Model({"I": "b*(1 - I)*I - g*I"}, infected=["I"])
    >>> [claim] = claims_for(sis, build_claims([{"id": "a", "r0": "b*g"}], sis))
    >>> result = decide(claim)
    >>> str(result.verdict), result.correction
    ('refuted', 'b/g')
    """
    return [
        Claim(
            spec.id,
            _title(model, spec),
            partial(_derive, model, spec, timeout / QUESTIONS),
            typical={p: value for p, value in model.values.items() if value},
        )
        for spec in specs
    ]


def _derive(model: Model, spec: ClaimSpec, patience: float, d: Derivation) -> None:
    inquiry = Inquiry(d, model, spec, patience)
    inquiry.assume_domain()
    try:
        if not inquiry.is_vacuous():
            _KINDS[spec.kind][1](inquiry)
    except InputError as error:
        raise NotDerivedError(str(error)) from None


def _title(model: Model, spec: ClaimSpec) -> str:
    if isinstance(spec.value, dict):
        text = ", ".join(f"{x} = {to_text(value)}" for x, value in spec.value.items())
    else:
        text = to_text(spec.value)
    parameter = model.bifurcation_parameter or "the bifurcation parameter"
    title = _KINDS[spec.kind][0].format(text, parameter=parameter)
    if spec.kind == "backward_iff" and text in _DIRECTIONS:
        title = f"The bifurcation at R0 = 1 is {_DIRECTIONS[text]} backward"
    return f"{title}, given {', '.join(map(to_text, spec.assume))}" if spec.assume else title
