"""``epiverify effort``: the effort to eradicate an infection, from a survey."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from checks.errors import InputError, in_file
from epiverify.commands.options import Json

if TYPE_CHECKING:
    from epiverify.api.eradication import Effort
    from epiverify.commands.surveys import Survey

Results = list[tuple["Survey", "Effort"]]


def effort(
    alpha: Annotated[str, typer.Option("--alpha", metavar="RATE", help="The recovery rate.")],
    mu: Annotated[
        str, typer.Option("--mu", metavar="RATE", help="The death rate, in the same unit of time.")
    ],
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE.csv]", help="A survey to a row, in columns naive, infected, recovered."
        ),
    ] = None,
    naive: Annotated[str | None, typer.Option(metavar="S0", help="Never infected.")] = None,
    infected: Annotated[str | None, typer.Option(metavar="I", help="Infected now.")] = None,
    recovered: Annotated[str | None, typer.Option(metavar="S1", help="Infected before.")] = None,
    counts: Annotated[
        bool, typer.Option("--counts", help="Whole numbers that add up to 100 are counts too.")
    ] = False,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the interval's draws.")] = 0,
    as_json: Json = False,
) -> None:
    """Estimate the effort to eradicate an infection from a survey of its endemic state.

    A survey is three proportions, percentages or counts. Counts get a 95% interval.
    """
    from epiverify.api.eradication import eradication_effort, positive_rate
    from epiverify.commands.surveys import at_line, parse_survey, read_surveys

    rates = {"alpha": positive_rate("--alpha", alpha), "mu": positive_rate("--mu", mu)}
    cells = [cell for cell in (naive, infected, recovered) if cell is not None]
    if len(cells) != (0 if file else 3):
        raise InputError("give either a CSV file, or all of --naive, --infected and --recovered")
    warnings: list[str] = []
    results: Results = []
    for survey in read_surveys(file, warnings.append) if file else [parse_survey(cells)]:
        counted = True if counts and survey.counts is None else survey.counts
        try:
            result = eradication_effort(*survey.numbers, **rates, counts=counted, seed=seed)
        except InputError as error:
            raise (in_file(file, at_line(survey.line, error)) if file else error) from None
        results.append((survey, result))
        where = f"{file}, line {survey.line}: " if file else ""
        warnings += [where + warning for warning in result.warnings]
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if as_json:
        surveys = [{**asdict(result), "name": survey.name} for survey, result in results]
        print(json.dumps({"format": 1, "surveys": surveys}, indent=2))
    else:
        print(_table(results))
        print(f"\n{_meaning(results)}")


def _table(results: Results) -> str:
    from epiverify.reports.characters import printable

    rows: list[tuple[str, ...]] = [
        ("survey", "r", "beta", "R0", "effort", "95% interval", "branch")
    ]
    for number, (survey, result) in enumerate(results, 1):
        name = printable(survey.name or str(number))[:40]
        figures = (f"{x:.4g}" for x in (result.r, result.beta, result.r0, result.effort))
        interval = "{:.4g} to {:.4g}".format(*result.interval) if result.interval else "-"
        rows.append((name, *figures, interval, result.branch))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _meaning(results: Results) -> str:
    if len(results) > 1:
        return "To eradicate the infection, divide the contact rate beta by more than the effort."
    result = results[0][1]
    advice = (
        f"To eradicate the infection, bring beta below {result.critical_beta:.4g}: "
        f"a cut of {1 - 1 / result.effort:.1%}."
    )
    if result.backward:
        advice += "\nThe bifurcation is backward, so R0 < 1 is not enough."
    return advice
