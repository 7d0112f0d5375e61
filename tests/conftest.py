"""Hypothesis profiles, the command line as a fixture, and the summary by paper that ends a run."""

import os
import sys
from collections import Counter, defaultdict

import pytest
from hypothesis import HealthCheck, settings

from epiverify.cli import main

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

SEEDED = {"derandomize": True, "deadline": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=20, **SEEDED)
settings.register_profile("thorough", max_examples=2000, **SEEDED)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture
def run(monkeypatch, capsys):
    """The command line, in this process: its exit status, its output and its error output."""

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["epiverify", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return command


def pytest_terminal_summary(terminalreporter):
    verdicts = defaultdict(Counter)
    for outcome in ("passed", "failed"):
        for report in terminalreporter.stats.get(outcome, []):
            recorded = dict(report.user_properties)
            if "paper" in recorded:
                verdicts[recorded["paper"]][recorded["verdict"]] += 1
    if verdicts:
        terminalreporter.section("verdicts by paper")
    for paper, counts in sorted(verdicts.items()):
        tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common())
        terminalreporter.line(f"{paper}: {tally}")
