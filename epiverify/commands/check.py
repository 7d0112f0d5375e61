"""``epiverify check``: decide the claims of a model file."""

from pathlib import Path
from typing import Annotated

import typer

from epiverify.commands.model_options import about, read
from epiverify.commands.options import REPORT, Json, Out, Timeout, make_folder


def check(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A TOML file with [[claims]].")],
    as_json: Json = False,
    out: Out = None,
    timeout: Timeout = 60,
) -> None:
    """Prove or refute what a manuscript claims about its model."""
    from epimodels.check import check_manuscript
    from epiverify import reports
    from epiverify.commands import outputs
    from epiverify.text import verdicts

    file = read(model)
    make_folder(out, [*REPORT, "results.json"])
    with about(file), verdicts.progress() as progress:
        results = check_manuscript(file.model, file.claims, timeout, progress)
    outputs.write(
        results,
        out,
        lambda folder: reports.write_check_report(file.model, results, folder, file.claims),
    )
    outputs.conclude(results, as_json)
