"""``epiverify analyze``: derive the results of a model file."""

import json
import shutil
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from epiverify.commands.model_options import about, takes_model
from epiverify.commands.options import (
    FAILED,
    REPORT,
    SUCCESS,
    UNDECIDED,
    Json,
    Out,
    Timeout,
)
from epiverify.files.output_folder import make_folder, output_folder
from epiverify.text.progress import showing_progress

if TYPE_CHECKING:
    from checks.deciding.results import Result
    from epimodels.analyze import Analysis
    from epimodels.readers import ModelFile

Numbers = Annotated[
    bool, typer.Option("--numbers", help="Skip the formulas, and give only the numbers.")
]


@takes_model
def analyze(
    file: "ModelFile",
    as_json: Json = False,
    out: Out = None,
    timeout: Timeout = 20.0,
    numbers: Numbers = False,
) -> None:
    """Derive R0, the direction of the bifurcation, the endemic states and the turning point."""
    from epimodels import analyze as engine
    from epiverify import reports
    from epiverify.api.analysis_json import analysis_document
    from epiverify.files.certificates import write_certificates
    from epiverify.text.analysis import analysis_text

    make_folder(out, [*REPORT, "analysis.json", "manuscript.tex"])
    with about(file), showing_progress() as show:
        analysis = engine.analyze(
            file.model,
            timeout=timeout,
            progress=lambda result: show(f"finished: {result}"),
            formulas="none" if numbers else "all" if as_json or out else "short",
        ).so_far()
    verdicts: list[Result] = []
    if out and not numbers:
        analysis, verdicts = _certified(analysis, timeout)
    document = analysis_document(analysis) | {"warnings": list(file.warnings)}
    document |= {"claims": [verdict.to_json() for verdict in verdicts]} if out else {}
    text = json.dumps(document, indent=2)
    if out:
        with output_folder(out, "analyze") as folder:
            (folder / "analysis.json").write_text(text + "\n", encoding="utf-8")
            write_certificates(verdicts, folder)
            reports.write_analysis_report(analysis, folder, verdicts, file.model)
    width = shutil.get_terminal_size((100, 24)).columns if sys.stdout.isatty() else 100
    typer.echo(text if as_json else analysis_text(analysis, width, verdicts))
    raise typer.Exit(
        FAILED if analysis.disagreements else SUCCESS if analysis.decided else UNDECIDED
    )


def _certified(analysis: "Analysis", timeout: float) -> tuple["Analysis", list["Result"]]:
    from epimodels.certify import certify, without_refuted

    verdicts = certify(analysis, timeout)
    return without_refuted(analysis, verdicts), verdicts
