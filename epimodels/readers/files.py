"""Read a model file of any format, with the command line's overrides."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sympy import Rational, Symbol

from checks.errors import InputError, PlacedError, in_file, place
from checks.formulas.dollars import among
from checks.formulas.parser import parse_number
from epimodels.readers.claims import build_claims
from epimodels.readers.formats import ANTIMONY, SBML, TOML, format_of, read_listing
from epimodels.readers.listing import Listing, Warn
from epimodels.readers.text import read_text
from epimodels.readers.toml import read_toml
from epimodels.structure import entries
from epimodels.structure.building import from_description, require_parameter
from epimodels.structure.claims import ClaimSpec
from epimodels.structure.entries import as_table
from epimodels.structure.model import Model


@dataclass(frozen=True)
class ModelFile:
    """What a file says. Each warning names the file and the place."""

    path: Path
    model: Model
    claims: tuple[ClaimSpec, ...] = ()
    warnings: tuple[str, ...] = ()
    description: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """The keys of a TOML file that says the same."""


def read_model(
    path: str | Path,
    *,
    infected: Sequence[str] | None = None,
    parameter: str | None = None,
    values: Mapping[str, Any] | None = None,
    disease_free: Mapping[str, Any] | None = None,
    at_time: Any = None,
    system: int | None = None,
    propose: bool = False,
    show: Callable[[str], None] = lambda equations: None,
) -> ModelFile:
    """Read a model from a file of any format. The first keywords override what it says.

    ``at_time`` freezes an SBML or Antimony model whose rates change with time. ``system`` picks
    one of several in a manuscript or a program, whose equations go to ``show`` as they were read.
    With ``propose``, infected classes that are not given are guessed. Bad input raises
    ``InputError`` with the file, the place and the cause.
    """
    path = Path(path)
    notes: list[str] = []
    text = read_text(path, notes.append)
    guessed_encoding, kind, listing = bool(notes), format_of(path, text), Listing()
    typed = kind not in (SBML, ANTIMONY)
    try:
        if typed and at_time is not None:
            raise PlacedError(f"--at-time: a {kind} model does not depend on time; use --set")
        if typed and kind != TOML:
            listing = read_listing(text, kind, system, notes.append)
            show("\n  ".join([f"{path}, read as {kind}:", *listing.shown()]))

        def spelt(name: Any) -> Symbol:
            return Symbol(listing.spelling(entries.as_symbol(name).name))

        settings = as_table(values, "--set", parse_number, spelt)
        with place("infected"):
            carriers = [spelt(name).name for name in entries.as_symbols(infected or None)]
        if kind == TOML:
            description = read_toml(text)
        elif typed:
            with place("bifurcation_parameter"):
                parameter = listing.varied if parameter is None else spelt(parameter).name
            description = listing.description([*map(str, settings), parameter or ""])
        else:
            description = _network(text, kind, settings, parameter, at_time, notes.append, carriers)
        description.setdefault("name", path.stem)
        if carriers:
            description["infected"] = carriers
        if parameter is not None:
            description["bifurcation_parameter"] = parameter
        with among(entries.vocabulary(description)):
            chosen = as_table(disease_free, "--disease-free", entries.as_quantity, spelt)
            for key, override in (("values", settings if typed else {}), ("disease_free", chosen)):
                description[key] = as_table(description.get(key), key, lambda x: x) | override
            model, groups = from_description(description, notes.append, typed, propose)
            model = model if typed else replace(model, seeded_from_outside=True)
            with place("--set"):
                for name in settings if typed else ():
                    if name not in entries.sources_of_values(description):
                        require_parameter(name, model)
            claims = build_claims(description.get("claims"), model, groups, notes.append)
    except InputError as error:
        advice = " (the file is not UTF-8, which may be the cause)" * guessed_encoding
        placed = (PlacedError if isinstance(error, PlacedError) else InputError)(
            listing.placed(str(error))
        )
        raise InputError(f"{in_file(path, placed)}{advice}") from None
    if model.values and (lacking := [p.name for p in model.parameters if p not in model.values]):
        notes.append(f"values: no value for {', '.join(lacking)}; numeric results need them all")
    warnings = tuple(f"{path}, {listing.placed(note)}" for note in notes)
    return ModelFile(path, model, claims, warnings, description)


def _network(
    text: str,
    kind: str,
    settings: Mapping[Symbol, Rational],
    parameter: str | None,
    at_time: Any,
    warn: Warn,
    infected: Sequence[str],
) -> dict[str, Any]:
    from epimodels.readers.antimony import antimony_to_sbml
    from epimodels.readers.sbml import read_sbml

    with place("--at-time"):
        time = None if at_time is None else parse_number(at_time)
    sbml = text if kind == SBML else antimony_to_sbml(text)
    return read_sbml(sbml, settings, parameter, time, warn, infected)
