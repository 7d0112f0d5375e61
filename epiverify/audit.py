"""``make audit``: mutate the papers' claims and certificates, and count what survives."""

import os
from collections import Counter
from typing import Annotated

import typer

from checks.audit.mutants import Fate, Mutant, audit
from checks.deciding.workers import Failure, run_tasks
from derivations.catalogue import select
from epimodels.check import claims_for
from epimodels.readers import read_model

SECONDS_PER_CLAIM = 1800


def main(
    names: Annotated[list[str] | None, typer.Argument(metavar="[PAPER, CLAIM or FILE]...")] = None,
    seed: int = 0,
    count: Annotated[int, typer.Option(min=1, help="Mutants of each kind for each formula.")] = 1,
) -> None:
    """Exit with status 1 if a mutant survives without an explanation. "papers" means all four."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    files = [name for name in names or () if name.endswith(".toml")]
    others = [name for name in names or ["papers"] if name not in files]
    claims, mutants = select(() if "papers" in others else others) if others else [], list[Mutant]()
    for file in map(read_model, files):
        claims += claims_for(file.model, file.claims)
    tasks = run_tasks(lambda claim: audit(claim, seed, count), claims, timeout=SECONDS_PER_CLAIM)
    for done, (claim, outcome) in enumerate(tasks, 1):
        typer.echo(f"{done}/{len(claims)} {claim.id}", err=True)
        if isinstance(outcome, Failure):
            outcome = [Mutant(claim.id, "audit", Fate.SURVIVED, outcome.reason)]
        mutants += outcome
    counts = Counter((m.kind, m.fate) for m in mutants) + Counter(("all", m.fate) for m in mutants)
    print(f"{'mutation':24}", *(f"{fate:>12}" for fate in Fate))
    for kind in (*sorted({mutant.kind for mutant in mutants}), "all"):
        print(f"{kind:24}", *(f"{counts[kind, fate]:12}" for fate in Fate))
    survivors = [mutant for mutant in mutants if mutant.fate is Fate.SURVIVED]
    for mutant in survivors:
        print(f"unexplained: {mutant.claim}, {mutant.kind}: {mutant.detail}")
    print(f"{len(mutants)} mutants of {len(claims)} claims, {len(survivors)} unexplained")
    raise typer.Exit(1 if survivors else 0)


if __name__ == "__main__":
    typer.run(main)
