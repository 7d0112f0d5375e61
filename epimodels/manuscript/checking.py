"""Decide a manuscript's claims about its model, each within a time limit."""

from collections.abc import Callable, Sequence

from checks.deciding.batch import decide_all
from checks.deciding.results import Result
from checks.deciding.workers import run_tasks
from checks.errors import InputError
from epimodels.manuscript.kinds import claims_for
from epimodels.manuscript.remarks import with_remarks
from epimodels.readers import ClaimSpec
from epimodels.structure.model import Model
from epimodels.structure.totals import check_conserved


def check_manuscript(
    model: Model,
    specs: Sequence[ClaimSpec],
    timeout: float,
    progress: Callable[[Result, int, int], None] | None = None,
) -> list[Result]:
    if not specs:
        raise InputError(
            'there is no claim to check; add [[claims]] with an id and, say, r0 = "..."'
        )
    for _, complaint in run_tasks(
        _broken_total, [model] if model.conserved else [], timeout=timeout
    ):
        if isinstance(complaint, str):
            raise InputError(complaint)
    results = decide_all(claims_for(model, specs, timeout), timeout=timeout, progress=progress)
    return [with_remarks(result) for result in results]


def _broken_total(model: Model) -> str | None:
    """A total that the equations do not keep is bad input. The algebra runs under the limit."""
    try:
        check_conserved(model)
    except InputError as error:
        return str(error)
    return None
