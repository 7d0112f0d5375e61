"""``epiverify convert``: write a model as a TOML file."""

from pathlib import Path
from typing import Annotated

import typer

from epiverify.commands import model_options as options


def convert(
    file: Annotated[Path, typer.Argument(metavar="FILE", help=options.FORMATS)],
    values: options.Values = None,
    infected: options.Infected = None,
    parameter: options.Parameter = None,
    disease_free: options.DiseaseFree = None,
    at_time: options.AtTime = None,
    system: options.System = None,
) -> None:
    """Print a model as a TOML file, ready for [[claims]]."""
    from epimodels.readers.writing import toml_text

    read = options.read(
        file, values, infected, parameter, disease_free, at_time, system, propose=True
    )
    description, notes = dict(read.description), {}
    if not description.get("infected"):
        description["infected"] = [state.name for state in read.model.infected]
        proposed = "proposed from the flows; check them"
        notes["infected"] = proposed if read.model.infected else "name the infected classes"
    typer.echo(toml_text(description, notes))
