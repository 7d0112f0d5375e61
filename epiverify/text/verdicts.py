"""Verdicts as the terminal shows them."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.padding import Padding
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn
from rich.text import Text

from checks.checker import printable
from checks.deciding.results import Result, value_text
from checks.page.verdicts import Kind, Verdict
from epiverify.presentation.findings import findings
from epiverify.presentation.findings import tally as tally

STYLES = {
    Verdict.PROVED: "green",
    Verdict.REPRODUCED: "cyan",
    Verdict.REFUTED: "bold red",
    Verdict.CONDITIONAL: "yellow",
    Verdict.VACUOUS: "yellow",
}


def say(*parts: str | tuple[str, str], indent: int = 0) -> None:
    """One line of text, never markup. An indented one is wrapped to the terminal."""
    pieces = [printable(p) if isinstance(p, str) else (printable(p[0]), p[1]) for p in parts]
    console = Console(highlight=False)
    if indent and console.is_terminal:
        console.print(Padding.indent(Text.assemble(*pieces), indent))
    else:
        console.print(Text.assemble(" " * indent, *pieces), soft_wrap=True)


@contextmanager
def progress() -> Iterator[Any]:
    """A callback for ``decide_all``: a bar on a terminal, and otherwise a line now and then."""
    if not sys.stderr.isatty():

        def log(result: Result, done: int, total: int) -> None:
            if total > 1 and (done % 20 == 0 or done == total):
                print(f"decided {done} of {total}", file=sys.stderr, flush=True)

        yield log
        return
    columns = (BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}", markup=False))
    # No refresh thread: the workers may be forked, and must not inherit a held lock.
    bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
    task = bar.add_task("deriving", total=None)
    with bar:
        yield lambda result, done, total: bar.update(
            task, completed=done, total=total, description=printable(result.id), refresh=True
        )


def table(results: Sequence[Result], with_details: bool) -> None:
    """One line for each claim. An open verdict always gets its reason."""
    width = max(len(result.id) for result in results)
    for result in results:
        evidence = (
            f"{result.evidence or '':11}",
            "bold yellow" if result.evidence == "solver" else "dim",
        )
        verdict = (f"{result.verdict:11}", STYLES.get(result.verdict, "bold magenta"))
        basis = (f"  [{result.basis}]" if result.basis else "", "dim")
        say(f"{result.id:{width}}  ", verdict, " ", evidence, "  ", result.statement, basis)
        if with_details or result.verdict.is_open:
            for line in details(result):
                say(line, indent=4)


def details(result: Result) -> Iterator[str]:
    if result.counterexample:
        values = (f"{name} = {value_text(value)}" for name, value in result.counterexample.items())
        yield f"counterexample: {', '.join(values)}"
    if result.hypothesis:
        yield f"true if: {result.hypothesis}"
    if result.correction:
        yield f"proved instead: {result.correction}"
        if result.correction_assumes:
            yield f"  where {', '.join(result.correction_assumes)}"
    if result.verdict is Verdict.SAMPLED:
        yield f"held at {result.samples} sampled points, which is not a proof"
    if result.reason:
        yield result.reason
    if result.basis == "argument":
        yield "a step in prose remains, which nothing checks"
    if result.cites:
        yield f"cites: {', '.join(result.cites)}"


def errata(results: Sequence[Result]) -> None:
    from epiverify.reports import plain_prose

    found = findings(results)
    for kind in Kind:
        chosen = [finding for finding in found if finding.kind is kind]
        if chosen:
            say()
            say((f"Errata: {kind} ({len(chosen)})", "bold"))
        for finding in chosen:
            for result in (finding.result, *finding.echoes):
                note = plain_prose(result.erratum.note) if result.erratum else ""
                indent = 2 if result is finding.result else 4
                say((result.id, "bold"), f" ({result.where}). {note}", indent=indent)
