"""Verdicts as the terminal shows them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from checks.checker import printable
from checks.deciding.results import Result, value_text
from checks.page.verdicts import Kind, Verdict
from epiverify.presentation.findings import findings
from epiverify.presentation.findings import tally as tally  # The first release had it here.
from epiverify.text.progress import showing_progress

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
def progress() -> Iterator[Callable[[Result, int, int], None]]:
    """A callback for ``decide_all``."""
    with showing_progress() as show:
        yield lambda result, done, total: show(f"decided {printable(result.id)}", done, total)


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
