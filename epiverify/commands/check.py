"""``epiverify check``: decide the claims of a model file."""

from typing import TYPE_CHECKING

from epiverify.commands.model_options import about, takes_model
from epiverify.commands.options import REPORT, Json, Out, Timeout
from epiverify.files.output_folder import make_folder

if TYPE_CHECKING:
    from epimodels.readers import ModelFile


@takes_model
def check(
    file: "ModelFile",
    as_json: Json = False,
    out: Out = None,
    timeout: Timeout = 60,
) -> None:
    """Prove or refute what a manuscript claims about its model: the [[claims]] of a TOML file."""
    from epimodels.check import check_manuscript
    from epiverify import reports
    from epiverify.commands import outputs
    from epiverify.text import verdicts

    make_folder(out, [*REPORT, "results.json"])
    with about(file), verdicts.progress() as progress:
        results = check_manuscript(file.model, file.claims, timeout, progress)
    outputs.write(
        results,
        out,
        lambda folder: reports.write_check_report(file.model, results, folder, file.claims),
    )
    outputs.conclude(results, as_json)
