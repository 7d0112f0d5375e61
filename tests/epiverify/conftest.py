import sys

import pytest

from epiverify.cli import main


@pytest.fixture
def run(monkeypatch, capsys):
    """The command line, in this process: its exit status, its output and its error output."""

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["epiverify", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return command
