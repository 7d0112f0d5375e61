"""``epiverify sensitivity``: which parameters move R0, the turning point or the prevalence."""

from typing import TYPE_CHECKING, Annotated

import typer

from epiverify.commands.model_options import about, takes_model
from epiverify.commands.options import FAILED, SUCCESS, UNDECIDED, Json, Out, Timeout, ranges
from epiverify.commands.studies import deliver, make_room
from epiverify.text.progress import showing_progress

if TYPE_CHECKING:
    from epimodels.readers import ModelFile

Ranges = Annotated[
    list[str] | None,
    typer.Option("--range", metavar="NAME=LOW:HIGH", help="Vary a parameter uniformly."),
]
Spread = Annotated[
    str | None,
    typer.Option(
        "--spread",
        metavar="SHARE",
        help="Vary every other parameter by this share of its value. Without --range, it is 0.25.",
    ),
]
Of = Annotated[str, typer.Option("--of", metavar="QUANTITY", help="r0, rc, fold or prevalence.")]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="The seed of the samples.")]
Samples = Annotated[
    int | None,
    typer.Option(
        "--samples",
        metavar="N",
        help="Samples for each method. By default, enough for Sobol indices within 0.01.",
    ),
]


@takes_model
def sensitivity(
    file: "ModelFile",
    varied: Ranges = None,
    spread: Spread = None,
    of: Of = "r0",
    seed: Seed = 0,
    samples: Samples = None,
    as_json: Json = False,
    out: Out = None,
    timeout: Timeout = 20.0,
) -> None:
    """Elasticities, PRCC and Sobol indices of R0, the turning point or the prevalence."""
    from epimodels.sensitivity.request import checked_request
    from epimodels.sensitivity.study import study
    from epiverify.api.sensitivities import Sensitivity

    given = ranges("--range", varied)
    with about(file):
        request = checked_request(file.model, given, spread, of, seed, samples)
    make_room(out, "sensitivity")
    with about(file), showing_progress() as show:
        result = Sensitivity(**vars(study(file.model, request, timeout, show)))
    deliver(result, file.warnings, out, as_json, indent=2)
    raise typer.Exit(FAILED if result.disagreements else SUCCESS if result.decided else UNDECIDED)
