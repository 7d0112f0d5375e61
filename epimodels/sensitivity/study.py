"""A whole sensitivity study: elasticities at the model's values, and indices over ranges."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from math import isfinite

import numpy as np
import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import InputError, NotDerivedError
from epimodels.bounded import bounded, outcomes
from epimodels.numeric.arithmetic.conditions import all_hold
from epimodels.numeric.arithmetic.kernels import numpy_values
from epimodels.numeric.points import rational
from epimodels.sensitivity.quantities import (
    TITLES,
    Quantity,
    Values,
    named_r0,
)
from epimodels.sensitivity.request import Request, require_affordable
from epimodels.sensitivity.response import Box, Progress, Response, numeric_elasticities
from epimodels.sensitivity.sampling import Indices, sampled_indices
from epimodels.sensitivity.signs import of_either_sign, proved_sign
from epimodels.structure.model import Model
from epimodels.structure.populations import infected_hosts
from epimodels.structure.ranges import Range
from epimodels.symbolic.elasticity import Named, elasticity, smooth_piece, with_shares
from epimodels.symbolic.preparation import Setting, prepare

PILOTS = 24
"""The points of the ranges at which a fold or an endemic state is sought, to start from."""
CHECKS = 4
"""The points of the ranges at which the exact numeric route is asked, besides the model's own."""


@dataclass(frozen=True)
class Elasticity:
    formula: Expr | None = None
    value: float | None = None
    sign: str | None = None
    """Proved for all admissible parameters; ``either`` if both signs were met."""


@dataclass(frozen=True)
class Sensitivity:
    model: Model
    request: Request
    elasticities: Mapping[Symbol, Elasticity]
    r0: Named | None = None
    """The formula that was differentiated, with the names that the elasticities use."""
    where: Basic = sp.true
    """Where the formulas hold. If R0 is a maximum, they are for the part that is largest here."""
    value: float | None = None
    """The quantity at the model's values."""
    indices: Indices | None = None
    notes: tuple[str, ...] = ()
    cross_checked: int = 0
    """At how many points the exact numeric route agrees."""
    disagreements: tuple[str, ...] = ()
    undecided: Mapping[str, str] = field(default_factory=dict)

    @property
    def decided(self) -> bool:
        return self.indices is not None or self.r0 is not None or self.value is not None

    @property
    def meaning(self) -> str:
        """What is studied, in words."""
        if self.request.of == "prevalence":
            return f"the endemic prevalence {' + '.join(map(str, infected_hosts(self.model)))}"
        turn = f"the turning point in {self.model.bifurcation_parameter}"
        return {"r0": "R0", "fold": turn, "rc": f"Rc, which is R0 at {turn}"}[self.request.of]

    @property
    def names(self) -> list[tuple[Symbol, Expr, str]]:
        """Each name that the formulas need, with its formula and its meaning."""
        if self.r0 is None:
            return []
        formulas = [e.formula for e in self.elasticities.values() if e.formula is not None]
        needed = self.r0.needed([self.r0.formula, self.where, *formulas])
        return [(name, self.r0.names[name], self.r0.meanings.get(name, "")) for name in needed]

    @property
    def by_influence(self) -> list[Symbol]:
        """The parameters by falling total Sobol index, and then by the size of the elasticity."""
        total = self.indices.total if self.indices else {}

        def influence(p: Symbol) -> tuple[float, float]:
            return total[p].value if p in total else -1, abs(self.elasticities[p].value or 0)

        return sorted(self.elasticities, key=influence, reverse=True)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.disagreements, *(self.indices.warnings if self.indices else ()))


def study(
    model: Model, request: Request, timeout: float = 20, progress: Progress = lambda *_: None
) -> Sensitivity:
    """``timeout`` is for each derivation and exact search; sampling is limited by its size.

    Raises InputError if there is no such quantity; one that is too hard is undecided.
    """
    unset = [r for r in request.ranges if r.parameter not in model.values]
    model = _centred(model, unset)
    progress("preparing the model")
    try:
        ready = bounded(partial(prepare, model), timeout)
    except NotDerivedError as error:
        return Sensitivity(model, request, {}, undecided={"model": str(error)})
    setting = ready.at_values
    notes = list(ready.notes if request.of == "r0" else ready.numeric_notes)
    notes += [
        f"{r.parameter} has no value, so it has that at the middle of its range." for r in unset
    ]
    if request.of in ("r0", "rc") and setting.has_no_r0:
        raise InputError(f"there is no R0: {setting.missing}; try --of prevalence")
    result = Sensitivity(
        ready.generic.model,
        request,
        dict.fromkeys(_studied(model, ready.generic.model), Elasticity()),
        notes=tuple(notes),
    )
    r0 = None
    if request.of == "r0":
        try:
            r0 = bounded(partial(named_r0, ready.generic), timeout)
            result = _with_formulas(result, r0, ready.generic.model, timeout, progress)
        except NotDerivedError as error:
            result = replace(result, undecided={"formulas": str(error)})
    if any(p not in model.values for p in model.parameters):
        return result
    r0 = r0 if ready.generic is setting else None
    try:
        return _with_numbers(result, model, setting, r0, timeout, progress)
    except NotDerivedError as error:
        return replace(result, undecided={**result.undecided, "numbers": str(error)})


def _centred(model: Model, ranges: Sequence[Range]) -> Model:
    middles = {r.parameter: rational((r.low + r.high) / 2) for r in ranges}
    return replace(model, values={**model.values, **middles}) if middles else model


def _studied(model: Model, prepared_model: Model) -> list[Symbol]:
    """The author's parameters, without any that was replaced by an equal one."""
    used = set().union(*(model.equations[x].free_symbols for x in prepared_model.states))
    return [p for p in model.parameters if p in prepared_model.parameters or p not in used]


def _with_formulas(
    result: Sensitivity, r0: Named, model: Model, timeout: float, progress: Progress
) -> Sensitivity:
    piece, where = smooth_piece(r0, model.values)
    piece = bounded(partial(with_shares, piece, model), timeout)
    names, formulas = list(result.elasticities), {}
    for k, formula in outcomes([partial(elasticity, piece, p) for p in names], timeout):
        formulas[names[k]] = formula
        progress("elasticities", len(formulas), len(names))
    signs = dict.fromkeys(of_either_sign(piece, formulas, model, where), "either")
    open_ = [p for p in names if p in formulas and p not in signs]
    tasks = [partial(proved_sign, piece, p, formulas[p], model, where) for p in open_]
    for k, sign in outcomes(tasks, timeout):
        signs[open_[k]] = sign
        progress("signs", len(signs), len(names))
    found = {p: Elasticity(formulas.get(p), None, signs.get(p)) for p in names}
    where &= piece.condition
    missing = {
        f"elasticities.{p}": "no formula was found in time" for p in names if p not in formulas
    }
    return replace(result, elasticities=found, r0=piece, where=where, undecided=missing)


def _with_numbers(
    result: Sensitivity,
    model: Model,
    setting: Setting,
    r0: Named | None,
    timeout: float,
    progress: Progress,
) -> Sensitivity:
    request = result.request
    for name in request.named:
        if name not in result.elasticities:
            raise InputError(f'range: "{name}" cannot vary alone. {" ".join(result.notes)}')
    ranges = [r for r in request.ranges if r.parameter in result.elasticities]
    # The numbers at a value of 0 come from a simpler model, which does not serve for its range.
    zeros = [r for r in ranges if not model.values[r.parameter]]
    ranged = setting
    if zeros:
        ranged = bounded(partial(prepare, _centred(model, zeros)), timeout).at_values
    box = _box(ranged, ranges, request.of)
    pilots = _pilots(box, request.seed)
    progress(f"finding {TITLES[request.of]}")
    quantity = Quantity(request.of, ranged, timeout)
    response = quantity.response(_formula(quantity, None if zeros else r0), [box.fixed, *pilots])
    require_affordable(request, response.by_formula)
    if not zeros:
        result = _at_values(result, response, box.fixed)
    else:
        with suppress(InputError):  # There may be no such quantity at these values.
            own, point = Quantity(request.of, setting, timeout), _floats(setting.model)
            result = _at_values(result, own.response(_formula(own, r0), [point]), point)
    progress("cross-checking")
    agreed, differed = quantity.cross_check(response, [box.fixed, *pilots[:CHECKS]])
    doubt = (
        f"At {differed} of {agreed + differed} points, the exact numeric route gives another value"
        f" for {TITLES[request.of]}. Do not rely on these results; narrower ranges may help."
    )
    return replace(
        result,
        request=replace(request, ranges=tuple(ranges)),
        indices=sampled_indices(response, box, request, progress) if ranges else None,
        cross_checked=agreed,
        disagreements=(*result.disagreements, doubt) if differed else result.disagreements,
    )


def _formula(quantity: Quantity, known: Named | None) -> Named | None:
    if known is None and quantity.of != "fold":
        with suppress(NotDerivedError):
            return bounded(partial(named_r0, quantity.setting), quantity.timeout)
    return known


def _floats(model: Model) -> dict[Symbol, float]:
    if any(p not in model.values for p in model.parameters):
        raise InputError("a constant total has no value; declare it under `conserved`")
    return {p: float(value) for p, value in model.values.items()}


def _box(setting: Setting, ranges: Sequence[Range], of: str) -> Box:
    """At a fold, the bifurcation parameter is the result, so no sample breaks its conditions."""
    model = setting.model
    result = model.bifurcation_parameter if of in ("fold", "rc") else None
    assume = [c for c in model.assume if result not in c.free_symbols]
    return Box(ranges, _floats(model), assume)


def _pilots(box: Box, seed: int) -> list[Values]:
    """Admissible points of the ranges, with few digits, which keeps exact arithmetic quick."""
    if not box.ranges:
        return []
    shares = np.random.default_rng(seed).random((len(box.ranges), 20 * PILOTS))
    samples = np.array([[float(f"{x:.4g}") for x in row] for row in box.scaled(shares)])
    return [box.points(sample.tolist()) for sample in samples.T[box.admits(samples)][:PILOTS]]


def _at_values(result: Sensitivity, response: Response, point: Values) -> Sensitivity:
    """Each value is that of its formula, which must agree with a difference quotient."""
    value, title = float(response.at(point)[0]), TITLES[result.request.of]
    if not value > 0:
        state = "is 0" if value == 0 else "was not found"
        note = f"At the model's values {title} {state}, so its elasticities have no values."
        return replace(result, value=None if value else value, notes=(*result.notes, note))
    everything = {p: float(v) for p, v in result.model.values.items()} | dict(point)
    r0, quotients = result.r0, numeric_elasticities(response, point)
    if r0 and not all_hold([r0.written_out(r0.condition)], everything):
        note = "The formulas do not hold at the model's values, so the elasticities there differ."
        result, r0 = replace(result, notes=(*result.notes, note)), None
    if r0 and not all_hold([r0.written_out(result.where)], everything):
        note = "At the model's values two parts of R0 are equal, so it has no derivative there."
        return replace(result, value=value, notes=(*result.notes, note))
    found, differing = {}, []
    for p, known in result.elasticities.items():
        number = quotients.get(p, 0.0)
        if r0 and known.formula is not None:
            exact = float(numpy_values((r0.written_out(known.formula),), everything)[0])
            if isfinite(exact):
                if abs(exact - number) > 1e-4 * max(1, abs(exact)):
                    differing.append(p)
                number = exact
        else:
            number = round(number, 7)
        found[p] = replace(known, value=number + 0.0 if isfinite(number) else None)
    doubts = tuple(
        f"The elasticity in {p} differs from its difference quotient." for p in differing
    )
    return replace(result, value=value, elasticities=found, disagreements=doubts)
