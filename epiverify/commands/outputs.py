"""What the commands that decide claims leave behind: JSON, certificates and an exit status."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import typer

from checks.deciding.results import Result
from checks.page.claims import Claim
from epiverify.commands.options import FAILED, SUCCESS, UNDECIDED
from epiverify.files.certificates import write_certificates
from epiverify.files.output_folder import output_folder
from epiverify.text import verdicts


def to_json(results: Sequence[Result]) -> dict[str, Any]:
    return {"format": 1, "claims": [result.to_json() for result in results]}


def write(
    results: Sequence[Result],
    out: Path | None,
    report: Callable[[Path], None],
    command: str = "check",
) -> None:
    if out:
        with output_folder(out, command) as folder:
            write_certificates(results, folder)
            document = json.dumps(to_json(results), indent=2, ensure_ascii=False)
            (folder / "results.json").write_text(document + "\n", encoding="utf-8")
            report(folder)


def conclude(results: Sequence[Result], as_json: bool) -> NoReturn:
    """Show the verdicts on a user's claims, and exit with the status that they call for."""
    if as_json:
        print(json.dumps(to_json(results), indent=2))
    else:
        verdicts.table(results, with_details=True)
    if any(result.verdict.is_adverse or result.routes_disagree for result in results):
        raise typer.Exit(FAILED)
    raise typer.Exit(UNDECIDED if any(result.verdict.is_open for result in results) else SUCCESS)


def exit_by_record(claims: Sequence[Claim], results: Sequence[Result]) -> NoReturn:
    """Succeed if each of the papers' claims has got the verdict that its module records."""
    surprises = [(c, r) for c, r in zip(claims, results, strict=True) if r.verdict != c.expect]
    for claim, result in surprises:
        typer.echo(f"{claim.id} is {result.verdict}, but {claim.expect} is on record", err=True)
    if any(result.routes_disagree or not result.verdict.is_open for _, result in surprises):
        raise typer.Exit(FAILED)
    raise typer.Exit(UNDECIDED if surprises else SUCCESS)
