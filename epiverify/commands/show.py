"""``epiverify show``: one derivation, step by step."""

from typing import Annotated

import typer

from checks.errors import InputError
from epiverify.commands.options import Out, Timeout


def show(
    claim: Annotated[str, typer.Argument(metavar="CLAIM", help="Such as safan/eq-5.")],
    out: Out = None,
    timeout: Timeout = 300,
) -> None:
    """Print the derivation of one of the papers' claims, step by step."""
    from checks.deciding.batch import decide_all
    from derivations.catalogue import AllClaims, select
    from epiverify import reports
    from epiverify.commands import outputs

    chosen = select([claim])
    if len(chosen) != 1:
        raise InputError(f'"{claim}" is a paper; name one of its claims, such as {chosen[0].id}')
    (result,) = results = decide_all(chosen, timeout=timeout, others=AllClaims())
    outputs.write(
        results, out, lambda folder: reports.write_paper_reports(results, folder), "verify"
    )
    print(reports.derivation_text(result))
    outputs.exit_by_record(chosen, results)
