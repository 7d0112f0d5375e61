"""``epiverify verify``: decide the papers' claims."""

import json
import shutil
from typing import Annotated

import typer

from epiverify.commands.options import Json, Out, Timeout
from epiverify.files.output_folder import make_folder


def verify(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PAPER or CLAIM]...", help="Such as safan, or safan/eq-5."),
    ] = None,
    as_json: Json = False,
    out: Out = None,
    timeout: Timeout = 300,
    jobs: Annotated[
        int | None, typer.Option("--jobs", min=1, help="Processes. The default is one per core.")
    ] = None,
    brief: Annotated[
        bool, typer.Option("--brief", help="End in one screen, without a line for each claim.")
    ] = False,
) -> None:
    """Derive and decide the papers' claims. It succeeds if each gets its recorded verdict."""
    from checks.deciding.batch import decide_all
    from derivations.catalogue import AllClaims, select
    from epiverify import reports
    from epiverify.commands import outputs
    from epiverify.text import summary, verdicts

    claims = select(names or ())
    make_folder(out, ["results.json", "errata.tex", "site/index.html"])
    if out:
        from epiverify.reports.published.papers import load_for_figures

        load_for_figures({claim.id for claim in claims})  # The claims' numeric routes share scipy.
    with verdicts.progress() as progress:
        results = decide_all(
            claims, timeout=timeout, jobs=jobs, others=AllClaims(), progress=progress
        )
    outputs.write(
        results,
        out,
        lambda folder: reports.write_paper_reports(results, folder, jobs=jobs),
        "verify",
    )
    if as_json:
        print(json.dumps(outputs.to_json(results), indent=2))
    elif brief:
        for line in summary.summary(results, out, shutil.get_terminal_size((100, 24)).columns):
            verdicts.say(line)
    else:
        summary.say_in_full(results, out)
    outputs.exit_by_record(claims, results)
