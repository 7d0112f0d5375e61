"""Read a model file of any format, with the command line's overrides."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sympy import Symbol

from checks.errors import InputError, PlacedError, in_file, place
from checks.formulas.parser import parse_number
from epimodels.readers.claims import ClaimSpec, build_claims
from epimodels.readers.text import read_text
from epimodels.readers.toml import read_toml
from epimodels.structure import entries
from epimodels.structure.building import from_description, require_parameter
from epimodels.structure.entries import as_table
from epimodels.structure.model import Model


@dataclass(frozen=True)
class ModelFile:
    """What a file says. Each warning names the file and the place."""

    path: Path
    model: Model
    claims: tuple[ClaimSpec, ...] = ()
    warnings: tuple[str, ...] = ()


def read_model(
    path: str | Path,
    *,
    infected: Sequence[str] | None = None,
    parameter: str | None = None,
    values: Mapping[str, Any] | None = None,
    disease_free: Mapping[str, Any] | None = None,
    at_time: Any = None,
) -> ModelFile:
    """Read a TOML, SBML or Antimony file. The keywords override what it says.

    ``at_time`` freezes an SBML or Antimony model whose rates change with time. Bad input raises
    ``InputError`` with the file, the place and the cause.
    """
    path = Path(path)
    notes: list[str] = []
    text = read_text(path, notes.append)
    guessed_encoding = bool(notes)
    try:
        settings = as_table(values, "--set", parse_number)
        with place("--at-time"):
            time = None if at_time is None else parse_number(at_time)
        description, typed = _describe(
            path, text, settings, parameter, time, notes.append, infected
        )
        description.setdefault("name", path.stem)
        if infected:
            description["infected"] = infected
        if parameter is not None:
            description["bifurcation_parameter"] = parameter
        chosen = as_table(disease_free, "--disease-free", entries.as_quantity)
        for key, override in (("values", settings if typed else {}), ("disease_free", chosen)):
            description[key] = as_table(description.get(key), key, lambda entry: entry) | override
        model, groups = from_description(description, notes.append, typed)
        with place("--set"):
            for name in settings if typed else ():
                require_parameter(name, model)
        claims = build_claims(description.get("claims"), model, groups, notes.append)
    except InputError as error:
        advice = " (the file is not UTF-8, which may be the cause)" * guessed_encoding
        raise InputError(f"{in_file(path, error)}{advice}") from None
    if model.values and (lacking := [p.name for p in model.parameters if p not in model.values]):
        notes.append(f"values: no value for {', '.join(lacking)}; numeric results need them all")
    return ModelFile(path, model, claims, tuple(f"{path}, {note}" for note in notes))


def _describe(
    path: Path,
    text: str,
    settings: Mapping[Symbol, Any],
    parameter: str | None,
    time: Any,
    warn: Callable[[str], None],
    infected: Sequence[str] | None,
) -> tuple[dict[str, Any], bool]:
    """The description, and whether a person typed it as TOML."""
    if text.lstrip().startswith("<"):
        sbml = text
    elif path.suffix.lower() in (".ant", ".antimony", ".sb") or (
        path.suffix.lower() != ".toml" and "->" in text and "equations" not in text.lower()
    ):
        from epimodels.readers.antimony import antimony_to_sbml

        sbml = antimony_to_sbml(text)
    else:
        if time is not None:
            raise PlacedError("--at-time: a TOML model does not depend on time; use --set")
        return read_toml(text), True
    from epimodels.readers.sbml import read_sbml

    return read_sbml(
        sbml, settings, parameter, time, warn, [x.name for x in entries.as_symbols(infected)]
    ), False
