"""``epiverify prove``: decide one statement about real numbers."""

from typing import Annotated

import typer

from epiverify.commands.options import REPORT, Json, Out, Timeout
from epiverify.files.output_folder import make_folder


def prove(
    statement: Annotated[str, typer.Argument(metavar="STATEMENT", help='Such as "x + 1/x >= 2".')],
    assume: Annotated[
        list[str] | None, typer.Option("--assume", metavar="CONDITION", help="A hypothesis.")
    ] = None,
    real: Annotated[
        list[str] | None, typer.Option("--real", metavar="NAME", help="A name of any sign.")
    ] = None,
    as_json: Json = False,
    out: Out = None,
    timeout: Timeout = 60,
) -> None:
    """Prove or refute one statement. Names are positive unless they are declared --real."""
    from checks.deciding.batch import decide_all
    from checks.page.typed import typed_claim
    from epiverify import reports
    from epiverify.commands import outputs

    claim = typed_claim(statement, assume or (), real or ())
    make_folder(out, [*REPORT, "results.json"])
    results = decide_all([claim], timeout=timeout)
    outputs.write(results, out, lambda folder: reports.write_statement_report(results, folder))
    outputs.conclude(results, as_json)
