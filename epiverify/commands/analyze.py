"""`epiverify analyze`: derive the results of a model file."""

import json
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from checks.errors import InputError
from epiverify.commands.options import (
    FAILED,
    SUCCESS,
    UNDECIDED,
    Json,
    Out,
    Timeout,
    make_folder,
    writing_to,
)

if TYPE_CHECKING:
    from checks.deciding.results import Result
    from epimodels.analyze import Analysis

ModelPath = Annotated[Path, typer.Argument(metavar="MODEL", help="A TOML, SBML or Antimony file.")]
Values = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Give a parameter a value.")
]
Infected = Annotated[
    str | None, typer.Option("--infected", metavar="A,B", help="The infected compartments.")
]
Parameter = Annotated[
    str | None, typer.Option("--parameter", metavar="NAME", help="The bifurcation parameter.")
]
DiseaseFree = Annotated[
    list[str] | None,
    typer.Option(
        "--disease-free", metavar="NAME=VALUE", help="Pick the disease-free state by a coordinate."
    ),
]
AtTime = Annotated[
    str | None,
    typer.Option("--at-time", metavar="T", help="Freeze rates that change with time at this time."),
]


def analyze(
    model: ModelPath,
    values: Values = None,
    infected: Infected = None,
    parameter: Parameter = None,
    disease_free: DiseaseFree = None,
    at_time: AtTime = None,
    as_json: Json = False,
    out: Out = None,
    timeout: Timeout = 20.0,
) -> None:
    """Derive R0, the direction of the bifurcation, the endemic states and the turning point."""
    from epimodels import analyze as engine
    from epimodels.readers import read_model
    from epiverify import reports
    from epiverify.analysis_json import analysis_document
    from epiverify.analysis_text import analysis_text

    file = read_model(
        model,
        infected=None if infected is None else _names(infected),
        parameter=parameter,
        values=_assignments("--set", values),
        disease_free=_assignments("--disease-free", disease_free),
        at_time=at_time,
    )
    for warning in file.warnings:
        typer.echo(f"warning: {warning}", err=True)
    make_folder(out)
    try:
        analysis = engine.analyze(file.model, timeout=timeout, progress=_progress)
    except InputError as error:
        raise InputError(f"{model}: {error}") from None
    finally:
        _progress("")
    verdicts: list[Result] = []
    if out:
        analysis, verdicts = _certified(analysis, out, timeout)
    document = analysis_document(analysis) | {"warnings": list(file.warnings)}
    document |= {"claims": [verdict.to_json() for verdict in verdicts]} if out else {}
    text = json.dumps(document, indent=2)
    if out:
        with writing_to(out):
            (out / "analysis.json").write_text(text + "\n", encoding="utf-8")
            reports.write_analysis_report(analysis, out)
    width = shutil.get_terminal_size((100, 24)).columns if sys.stdout.isatty() else 100
    typer.echo(text if as_json else analysis_text(analysis, width, verdicts))
    raise typer.Exit(
        FAILED if analysis.disagreements else SUCCESS if analysis.decided else UNDECIDED
    )


def _certified(
    analysis: "Analysis", out: Path, timeout: float
) -> tuple["Analysis", list["Result"]]:
    from epimodels.manuscript.certifying import CERTIFIED, certify, without_refuted
    from epiverify.certificate_files import certificate_name, write_certificates

    verdicts = certify(analysis, timeout)
    with writing_to(out):
        for kind in CERTIFIED:  # An earlier analysis may have found a formula that this one lacks.
            (out / "certificates" / certificate_name(kind)).unlink(missing_ok=True)
        write_certificates(verdicts, out)
    return without_refuted(analysis, verdicts), verdicts


def _names(text: str) -> list[str]:
    if not (names := text.replace(",", " ").split()):
        raise InputError("--infected: name at least one compartment, as in --infected E,I")
    return names


def _assignments(flag: str, given: list[str] | None) -> dict[str, str]:
    result = {}
    for assignment in given or ():
        name, _, value = (part.strip() for part in assignment.partition("="))
        if not name or not value:
            raise InputError(f'{flag}: "{assignment}" is not of the form NAME=VALUE')
        result[name] = value
    return result


def _progress(finished: str) -> None:
    if sys.stderr.isatty():
        typer.echo(f"\r\x1b[K{finished and f'finished: {finished}'}", err=True, nl=False)
