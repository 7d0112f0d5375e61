"""``epiverify scan``: a bifurcation diagram, or a map of regimes over two parameters."""

from typing import TYPE_CHECKING, Annotated

import typer

from checks.errors import NotDerivedError
from epiverify.commands.model_options import about, takes_model
from epiverify.commands.options import UNDECIDED, Json, Out, Timeout, ranges
from epiverify.commands.studies import deliver, make_room
from epiverify.text.progress import showing_progress

if TYPE_CHECKING:
    from epimodels.readers import ModelFile

RANGE = "NAME=LOW:HIGH"
X = Annotated[str, typer.Option("--x", metavar=RANGE, help="The parameter on the horizontal axis.")]
Y = Annotated[
    str | None, typer.Option("--y", metavar=RANGE, help="A second parameter, for a map of regimes.")
]
Vertical = Annotated[
    str | None,
    typer.Option(
        "--vertical",
        metavar="FORMULA",
        help="What a diagram shows; by default the infected classes of the hosts.",
    ),
]


@takes_model
def scan(
    file: "ModelFile",
    x: X,
    y: Y = None,
    vertical: Vertical = None,
    as_json: Json = False,
    out: Out = None,
    timeout: Timeout = 120.0,
) -> None:
    """Draw the bifurcation diagram of one parameter, or the map of regimes of two."""
    from epimodels import scan as engine
    from epiverify.api.scans import Scan

    across, up = _range("--x", x), None if y is None else _range("--y", y)
    make_room(out, "scan")
    try:
        with about(file), showing_progress() as show:
            result = Scan(**vars(engine.scan(file.model, across, up, vertical, timeout, show)))
    except NotDerivedError as error:
        typer.echo(f"{file.path}: the scan is undecided: {error}", err=True)
        raise typer.Exit(UNDECIDED) from None
    deliver(result, file.warnings, out, as_json)


def _range(flag: str, text: str) -> tuple[str, str, str]:
    ((name, ends),) = ranges(flag, [text]).items()
    return (name, *ends)
