"""``replay --against``: compare certificates with the claims of a model file or a paper."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from checks.deciding.comparison import difference
from checks.deciding.workers import Failure, run_tasks
from checks.errors import InputError, NotDerivedError
from checks.page.claims import Claim
from checks.page.verdicts import Verdict
from derivations import catalogue
from epimodels.analyze import analyze
from epimodels.certify import claims_of
from epimodels.check import claims_for
from epimodels.readers import read_model
from epimodels.topics.catalogue import CLAIMS
from epiverify.files.certificates import certificate_name

PATIENCE = 5
"""A derivation may take so many times the time limit, since a busy machine must not reject it."""


def differences(
    files: Sequence[Path], against: str, timeout: float
) -> tuple[dict[Path, str], list[str]]:
    """Why each of these accepted certificates is not of its claim, and the claims without one."""
    certificates = {file: json.loads(file.read_bytes()) for file in files}
    ids = {file: str(certificate["id"]) for file, certificate in certificates.items()}
    claims, required = _claims(against, set(ids.values()), timeout)
    owners = {certificate_name(name): name for name in required}
    found = {}
    for file, name in ids.items():
        if certificates[file]["format"] == 1:
            found[file] = "it is of format 1, which is not tied to a claim"
        elif name not in claims:
            found[file] = f'{against} has no claim "{name}"'
        elif owners.get(file.name, name) != name:
            found[file] = f'it is the certificate of "{name}", and not of "{owners[file.name]}"'
    work = [(file, certificates[file], claims[ids[file]]) for file in files if file not in found]
    for task, outcome in run_tasks(_compare, work, timeout=PATIENCE * timeout):
        if outcome:
            why = outcome.reason if isinstance(outcome, Failure) else outcome
            found[task[0]] = f"against {against}: {why}"
    return found, [name for name in required if name not in ids.values()]


def _compare(task: tuple[Path, dict[str, Any], Claim]) -> str | None:
    _, certificate, claim = task
    try:
        return difference(certificate, claim, claim.derivation())
    except NotDerivedError as error:
        return f"the claim is not derived, since {error}"


def _claims(against: str, ids: set[str], timeout: float) -> tuple[Mapping[str, Claim], list[str]]:
    """The claims that a certificate may be of, and the ids of those that need one."""
    if against in catalogue.paper_ids() and not Path(against).is_file():
        uncertified = (Verdict.UNREADABLE, Verdict.REPRODUCED)
        own = catalogue.load(against).claims
        return catalogue.AllClaims(), [c.id for c in own if c.expect not in uncertified]
    if not Path(against).exists():
        papers = ", ".join(catalogue.paper_ids())
        raise InputError(
            f"{against}: there is no such model file or paper; the papers are {papers}"
        )
    file = read_model(against)
    claims = claims_for(file.model, file.claims, timeout)
    if not claims and ids:  # They may be those of `analyze --out`.
        claims = claims_of(analyze(file.model, timeout=timeout), timeout)
    required = [spec.id for spec in file.claims if CLAIMS[spec.kind].is_certified]
    return {claim.id: claim for claim in claims}, required
