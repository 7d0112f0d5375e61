"""The options that say how a model is read, for every command that takes one."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Concatenate

import typer

from checks.errors import InputError, in_file
from epiverify.commands.options import assignments

if TYPE_CHECKING:
    from epimodels.readers import ModelFile

FORMATS = "TOML, LaTeX, pasted text, R, Python, MATLAB, Julia, XPP, SBML or Antimony."

ModelPath = Annotated[Path, typer.Argument(metavar="MODEL", help=FORMATS)]
Values = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Give a parameter a value.")
]
Infected = Annotated[
    str | None, typer.Option("--infected", metavar="A,B", help="The infected compartments.")
]
Parameter = Annotated[
    str | None, typer.Option("--parameter", metavar="NAME", help="The bifurcation parameter.")
]
DiseaseFree = Annotated[
    list[str] | None,
    typer.Option(
        "--disease-free", metavar="NAME=VALUE", help="Pick the disease-free state by a coordinate."
    ),
]
AtTime = Annotated[
    str | None,
    typer.Option("--at-time", metavar="T", help="Freeze rates that change with time at this time."),
]
System = Annotated[
    int | None,
    typer.Option("--system", metavar="N", help="Which of several systems in the file to read."),
]


def read(
    model: ModelPath,
    values: Values = None,
    infected: Infected = None,
    parameter: Parameter = None,
    disease_free: DiseaseFree = None,
    at_time: AtTime = None,
    system: System = None,
    *,
    propose: bool = False,
) -> "ModelFile":
    """The equations as they were read, and the warnings, go to standard error."""
    from epimodels.readers import read_model

    file = read_model(
        model,
        infected=None if infected is None else _names(infected),
        parameter=parameter,
        values=assignments("--set", values),
        disease_free=assignments("--disease-free", disease_free),
        at_time=at_time,
        system=system,
        propose=propose,
        show=lambda equations: typer.echo(f"{equations}\n", err=True),
    )
    for warning in file.warnings:
        typer.echo(f"warning: {warning}", err=True)
    return file


def takes_model(command: Callable[Concatenate["ModelFile", ...], None]) -> Callable[..., None]:
    """Give a command the argument and options of ``read``, and call it with the file first."""
    parameters = inspect.signature(read).parameters
    shared = {name: p for name, p in parameters.items() if p.kind is not p.KEYWORD_ONLY}
    _, *own = inspect.signature(command).parameters.values()

    @wraps(command)
    def with_options(**given: Any) -> None:
        file = read(**{name: given.pop(name) for name in shared})
        command(file, **given)

    options = [p.replace(kind=p.KEYWORD_ONLY) for p in (*shared.values(), *own)]
    with_options.__signature__ = inspect.Signature(options)  # type: ignore[attr-defined]
    with_options.__annotations__ = {option.name: option.annotation for option in options}
    return with_options


@contextmanager
def about(file: "ModelFile") -> Iterator[None]:
    """Start the message of any ``InputError`` with the file's name."""
    try:
        yield
    except InputError as error:
        raise in_file(file.path, error) from None


def _names(text: str) -> list[str]:
    if not (names := text.replace(",", " ").split()):
        raise InputError("--infected: name at least one compartment, as in --infected E,I")
    return names
