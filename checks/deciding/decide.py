"""From a claim to its verdict: derive, prove, replay the certificate, cross-check."""

import json
from dataclasses import replace

from checks import checker
from checks.deciding.certificate import basis_of, certificate, cited
from checks.deciding.crosscheck import cross_check, trials
from checks.deciding.examination import Examination, Finding
from checks.deciding.results import Outcome, Result
from checks.deciding.wording import correction_text, hypothesis_text, obligation_text
from checks.errors import DisagreementError, NotDerivedError
from checks.page.claims import Claim
from checks.page.entries import Citation, Number, Obligation
from checks.page.verdicts import Verdict

SAMPLES_WITHOUT_PROOF = 200


def decide(claim: Claim, seconds: float = 60) -> Result:
    """The verdict on one claim. The search gets the ``Budget`` that ``seconds`` stands for."""
    try:
        examination = Examination(claim.derivation(), seconds)
        examination.workspace.replays.postpone()
        examination.run()
    except NotDerivedError as error:
        return blank(claim).undecided(str(error))
    result = judge(claim, examination)
    replayed = result.certificate["goals"] if result.certificate else ()
    if result.routes_disagree or not examination.workspace.replays.settle(replayed):
        # Replay each proof as it is found, so that the search can try another way.
        examination = Examination(examination.derivation, seconds).run()
        result = judge(claim, examination)
    try:
        return replace(result, samples=result.samples + cross_check(examination))
    except DisagreementError as error:
        return result.undecided(f"two routes disagree: {error}", routes_disagree=True)


def blank(claim: Claim) -> Result:
    return Result(
        claim.id,
        claim.title,
        Verdict.UNDECIDED,
        claim.where,
        rests_on=claim.rests_on,
        ours=claim.ours,
    )


def judge(claim: Claim, examination: Examination) -> Result:
    """The verdict that the findings support, with its certificate replayed."""
    samples = _sample_open_parts(examination)
    derivation = examination.derivation
    result = replace(
        blank(claim),
        cites=cited(derivation, corrected=False),
        entries=tuple(derivation.entries),
        outcomes={o: _outcome(finding) for o, finding in examination.findings.items()},
        cross_checks=tuple(check.text for check in derivation.cross_checks),
        samples=sum(samples.values()),
    )
    result = _verdict(result, examination, samples)
    if result.verdict.is_adverse or result.verdict is Verdict.UNREADABLE:
        result = replace(result, erratum=claim.erratum)
    if result.verdict.is_adverse or result.verdict is Verdict.PROVED:
        return _certified(result, examination)
    return result


def _sample_open_parts(examination: Examination) -> dict[Obligation, int]:
    """Count the points at which each open part holds. One where it fails is tried exactly."""
    counts = {}
    for obligation, finding in examination.with_role("claim").items():
        if finding.shows or examination.failed:
            continue
        try:
            results = list(trials(examination, obligation, SAMPLES_WITHOUT_PROOF))
        except checker.RejectedError:
            continue
        failures = [sample for sample, holds in results if not holds]
        counts[obligation] = 0 if failures else len(results)
        for sample in failures[:3]:
            if refutation := examination.refutation_near(obligation, sample):
                examination.findings[obligation] = refutation
                break
    return counts


def _outcome(finding: Finding) -> Outcome:
    evidence = "solver" if finding.on_solvers_word else "certificate" if finding.shows else None
    shown = finding.point if finding.shows in ("fails", "possible") else None
    return Outcome(finding.shows, evidence, shown.exact() if shown else None)


def _verdict(result: Result, examination: Examination, samples: dict[Obligation, int]) -> Result:
    derivation, claims = examination.derivation, examination.with_role("claim")
    numbers = [entry for entry in derivation.entries if isinstance(entry, Number)]
    if derivation.lost:
        return replace(result, verdict=Verdict.UNREADABLE, reason=derivation.lost)
    lemmas = examination.with_role("lemma")
    for lemma, finding in lemmas.items():
        if not finding.is_true:
            what = {"fails": "is false", "empty": "has hypotheses that cannot hold"}
            why = what.get(finding.shows, f"is open: {finding.reason}")
            return result.undecided(f'the step "{lemma.text or obligation_text(lemma)}" {why}')
    for number in numbers:
        if not number.agrees:
            found = f"is {number.computed:.10g}, not {number.printed}"
            return result.undecided(f'"{number.text}" {found if number.printed else "is not seen"}')
    if any(part.need == "enough" for part in examination.failed):
        return result.undecided("it fails at a point that does not refute it")
    if examination.failed:
        return _refutation(result, examination)
    if any("where" in conclusion.witnesses for conclusion in derivation.conclusions):
        return result.undecided("no counterexample was found where one was expected")
    if any(finding.shows == "empty" for finding in claims.values()):
        return replace(result, verdict=Verdict.VACUOUS, reason="its hypotheses cannot all hold")
    if unproved := [o for o, finding in claims.items() if not finding.is_true]:
        reason = claims[unproved[0]].reason
        if all(samples.get(obligation, 0) > 1 for obligation in unproved):
            return replace(result, verdict=Verdict.SAMPLED, reason=reason)
        return result.undecided(reason)
    if numbers:
        return replace(result, verdict=Verdict.REPRODUCED)
    if claims or (lemmas and any(isinstance(entry, Citation) for entry in derivation.entries)):
        return replace(result, verdict=Verdict.PROVED)
    return result.undecided("the derivation states no claim, and cites no theorem for its lemmas")


def _refutation(result: Result, examination: Examination) -> Result:
    failed, corrections = examination.failed, examination.with_role("correction")
    names, point = examination.derivation.names, result.outcomes[failed[0]].point
    point = point and {x: value for x, value in point.items() if x not in names}
    result = replace(result, verdict=Verdict.REFUTED, counterexample=point)
    result = replace(result, reason=examination.findings[failed[0]].reason or None)
    if not corrections or not all(finding.is_true for finding in corrections.values()):
        return result
    missing = examination.derivation.missing_hypothesis
    rest = (f for o, f in examination.with_role("claim").items() if o not in failed)
    if missing and all(finding.is_true for finding in rest):
        hypothesis = hypothesis_text(missing)
        result = replace(
            result, verdict=Verdict.CONDITIONAL, hypothesis=hypothesis, missing_hypothesis=missing
        )
    correction, assumes = correction_text(examination.derivation, corrections, failed[0])
    return replace(result, correction=correction or None, correction_assumes=assumes)


def _certified(result: Result, examination: Examination) -> Result:
    """Write the certificate and replay it. A counterexample gets one even if z3's word is used."""
    refuted = result.verdict is Verdict.REFUTED
    lemmas = list(examination.with_role("lemma"))
    claims = examination.failed if refuted else list(examination.with_role("claim"))
    mended = result.correction or result.verdict is Verdict.CONDITIONAL
    corrections = list(examination.with_role("correction")) if mended else []
    whole = [o for o in (*lemmas, *claims, *corrections) if examination.findings[o].shows]
    header = {
        "id": result.id,
        "title": result.statement,
        "verdict": str(result.verdict),
        "rests_on": list(result.rests_on),
    }
    cites = cited(examination.derivation, corrected=bool(corrections))
    result = replace(result, basis=basis_of(examination.derivation, cites), cites=cites)
    data = complete = certificate(examination, whole, **header)
    if examination.failed and not complete:
        header["verdict"] = "refuted"
        data = certificate(examination, [*lemmas, *examination.failed], **header)
    if data:
        try:
            checker.check(json.loads(json.dumps(data)))
        except checker.RejectedError as error:
            return result.undecided(
                f"the checker rejects the certificate: {error}", routes_disagree=True
            )
    return replace(result, evidence="certificate" if complete else "solver", certificate=data)
