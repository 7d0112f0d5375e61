"""``epiverify simulate``: time courses of a model file."""

from typing import TYPE_CHECKING, Annotated

import typer

from checks.errors import InputError
from epiverify.commands.model_options import about, takes_model
from epiverify.commands.options import UNDECIDED, Json, Out, Timeout, assignments
from epiverify.commands.studies import deliver, make_room
from epiverify.text.progress import showing_progress

if TYPE_CHECKING:
    from epimodels.readers import ModelFile

Initial = Annotated[
    list[str] | None,
    typer.Option(
        "--initial",
        metavar="NAME=VALUE",
        help="Where a compartment starts. Name it again for each further run.",
    ),
]
Until = Annotated[str, typer.Option("--until", metavar="T", help="The time at which to stop.")]


@takes_model
def simulate(
    file: "ModelFile",
    until: Until,
    initial: Initial = None,
    as_json: Json = False,
    out: Out = None,
    timeout: Timeout = 60.0,
) -> None:
    """Solve the equations in time, from one or several starts."""
    from epimodels.simulation import runs
    from epiverify.api.time_courses import Simulation

    starts = _starts(initial or [])
    make_room(out, "simulation")
    try:
        with about(file), showing_progress() as show:
            result = Simulation(**vars(runs.simulate(file.model, starts, until, timeout, show)))
    except TimeoutError as error:
        typer.echo(f"{file.path}: {error}", err=True)
        raise typer.Exit(UNDECIDED) from None
    deliver(result, file.warnings, out, as_json)


def _starts(given: list[str]) -> list[dict[str, str]]:
    """A name that is given once holds for every run.

    >>> _starts(["S=1", "I=0.1", "I=0.2"])
    [{'S': '1', 'I': '0.1'}, {'S': '1', 'I': '0.2'}]
    """
    values: dict[str, list[str]] = {}
    for entry in given:
        ((name, value),) = assignments("--initial", [entry]).items()
        values.setdefault(name, []).append(value)
    count = max(map(len, values.values()), default=0)
    for name, own in values.items():
        if len(own) not in (1, count):
            raise InputError(
                f'--initial: "{name}" has {len(own)} values for {count} runs; '
                "give it once, or once for each run"
            )
    return [{name: own[k % len(own)] for name, own in values.items()} for k in range(count)]
