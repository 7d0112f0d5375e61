"""The command line."""

import gc
import io
import os
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

COMMANDS = (
    "verify",
    "show",
    "convert",
    "analyze",
    "check",
    "scan",
    "sensitivity",
    "simulate",
    "prove",
    "effort",
    "replay",
)


def name_clash() -> str | None:
    """An unrelated project on PyPI is called ``epimodels`` too, and would replace our package."""
    home = Path(__file__).resolve().parent.parent
    for name in ("epimodels", "checks", "derivations"):
        spec = find_spec(name)
        found = Path(spec.origin).resolve().parent if spec and spec.origin else None
        if found != home / name or any(home.glob(f"{name}-*.dist-info")):
            return (
                f'another package named "{name}" ({found}) clashes with the one in epiverify; '
                "install epiverify into an environment of its own, with pipx or `uv tool`"
            )
    return None


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"epiverify {version('epiverify')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Re-derive and prove results on backward bifurcation in epidemic models."""


def application() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        no_args_is_help=True,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    for name in COMMANDS:
        # A statement may begin with a minus sign.
        settings = {"ignore_unknown_options": name == "prove"}
        command = getattr(import_module(f"epiverify.commands.{name}"), name)
        app.command(name, context_settings=settings)(command)
    return app


class _Outlet(io.FileIO):
    """Output that nobody reads any more (``| head``) is dropped, and the exit status stays true."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def _prepare_output() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream and stream is getattr(sys, f"__{name}__"):
            outlet = io.BufferedWriter(_Outlet(stream.fileno(), "w", closefd=False))
            stream = io.TextIOWrapper(outlet, stream.encoding, line_buffering=True)
            setattr(sys, name, stream)
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def main() -> None:
    if clash := name_clash():
        print(clash, file=sys.stderr)
        sys.exit(2)
    from checks.errors import InputError

    # The matrices are tiny and the work is spread over processes; threads would only compete.
    for library in ("OPENBLAS", "OMP"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    gc.set_threshold(50_000, 20, 100)  # Imports and formulas make many objects, and little garbage.
    _prepare_output()
    try:
        application()(prog_name="epiverify")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
