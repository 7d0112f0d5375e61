"""The equations of one right-hand side, under the names that its author gave."""

import re
from contextlib import suppress
from dataclasses import replace

from checks.errors import InputError, PlacedError, place
from checks.formulas.spelling import NOT_AUTONOMOUS, RESERVED, plain
from checks.formulas.terms import Term, total
from epimodels.readers.code.cells import Cell, Items
from epimodels.readers.code.frames import Frame, derivatives
from epimodels.readers.code.lexer import R
from epimodels.readers.code.names import Program
from epimodels.readers.code.opening import Opened, opened
from epimodels.readers.code.tracing import Tracer
from epimodels.readers.code.tree import bare_name
from epimodels.readers.listing import (
    Listing,
    differentiated,
    refuse_differentials,
)

_MARKS = str.maketrans({"′": "_prime", "\u0302": "_hat", "\u0303": "_tilde", "\u0304": "_bar"})


def listing_of(frame: Frame, program: Program) -> Listing:
    with place(f"line {frame.line}"):
        try:
            listing = _traced(frame, program)
        except InputError as error:
            try:
                return _traced(replace(frame, scalar=True), program)
            except InputError:
                raise error from None
    if frame.function is None:
        refuse_differentials(listing)
    return listing


def _traced(frame: Frame, program: Program) -> Listing:
    """Which names are compartments shows only in what is returned, so this takes two passes."""
    draft = _Reading(frame, Tracer(program))
    return _Reading(frame, Tracer(program, draft.names_not_unpacked())).listing()


class _Reading:
    def __init__(self, frame: Frame, tracer: Tracer) -> None:
        self.tracer = tracer
        self.opened: Opened = opened(frame, tracer)
        result = self.opened.result
        self.rates = result if isinstance(result, Items) else Items([tracer.fixed(result)], [""])
        if isinstance(result, Items) and tracer.language == R:
            self._drop_outputs()
        tracer.state_size = len(self.rates.cells)
        self.starts = self._starts(guessed=frame.solver is None and frame.function is not None)
        self.names: dict[Cell, Term] = {}
        self.taken: set[str] = set()
        self.derivatives: set[Cell] = set()
        self.result = Listing()

    def _drop_outputs(self) -> None:
        """deSolve takes the first entry of the list for the derivatives."""
        rates = self.rates
        with suppress(InputError):
            if isinstance(first := self.tracer.content(rates.cells[0]), Items):
                self.rates = first
                return
            labels = [self._label(i) for i in range(len(rates.cells))]
            keyed = not rates.keys[0] and all(rates.keys[1:])
            if keyed or (labels[0] and not any(labels[1:])):
                self.rates = Items(rates.cells[:1], rates.keys[:1])

    def _starts(self, guessed: bool) -> Items:
        with suppress(InputError):
            found = self.opened.initial and self.tracer.content(self.opened.initial)
            if isinstance(found, Term) and self.opened.only_state:
                return Items([self.tracer.fixed(found)], [""])
            if isinstance(found, Items) and not (
                guessed and len(found.cells) != len(self.rates.cells)
            ):
                return found
        return Items([], [])

    def _behind(self, cell: Cell) -> list[Cell]:
        """A returned cell, and those that it is only another name for."""
        chain = [cell]
        with suppress(InputError):
            while isinstance(self.tracer.content(cell), Term) and isinstance(cell.found, Term):
                if cell.found.text not in self.tracer.cells:
                    break
                chain.append(cell := self.tracer.cells[cell.found.text])
        return chain

    def _derivative(self, cell: Cell) -> list[Cell]:
        """A returned cell, and those behind it up to one with a name such as ``dS``."""
        chain = self._behind(cell)
        named = (i for i, part in enumerate(chain) if part.find and _stem(part.name))
        return chain[: next(named, 0) + 1]

    def _label(self, position: int) -> str:
        """The compartment that a returned entry says it is the derivative of."""
        key = self.rates.keys[position]
        if key and (self.opened.scope.parent is None or not _stem(key)):
            return key
        return _stem(self._derivative(self.rates.cells[position])[-1].name)

    def _unpacked(self) -> dict[int, str]:
        tracer = self.tracer
        found: dict[int, str] = {}
        for cell in self.rates.cells:
            self._behind(cell)
        for scope in [scope for scope in (*tracer.calls, self.opened.scope) if not scope.inlined]:
            for name in list(scope.body.whole):
                cell = tracer.lookup(name, scope)
                if cell.passes and name.strip("_~"):
                    with suppress(InputError):
                        value = tracer.content(cell)
                        origin = tracer.origin(value) if isinstance(value, Term) else None
                        for key, entry in tracer.state.entries.items():
                            if entry is origin and isinstance(key, int):
                                found.setdefault(key, bare_name(name))
        return found

    def _surplus(self) -> set[int]:
        """Entries beyond the state that no equation uses. R gives NA for them, and runs."""
        tracer, count = self.tracer, len(self.rates.cells)
        beyond = {k for k in tracer.state.entries if isinstance(k, int) and k >= count}
        if not beyond or tracer.language != R or len(self.starts.cells) != count:
            return set()
        used = tracer.reached(*(tracer.scalar(tracer.content(cell)) for cell in self.rates.cells))
        return {key for key in beyond if tracer.state.entries[key] not in used}

    def _states(self) -> list[str]:
        """The compartments, in the order of the returned derivatives."""
        count, unpacked = len(self.rates.cells), self._unpacked()
        surplus = self._surplus()
        if self.opened.only_state:
            if count > 1:
                raise InputError("the state is one number, but several derivatives are returned")
            return [self.opened.only_state]
        labels = [self._label(i) for i in range(count)]
        lines = self.opened.scope.parent is None
        keys = [] if lines else self.starts.keys
        used = (k for k in self.tracer.state.entries if isinstance(k, int) and k not in surplus)
        size = max([len(keys), *(k + 1 for k in used)])
        if size > count or (keys and len(keys) != count):
            raise InputError(f"the state has {size} entries, but {count} derivatives are returned")
        state = self.opened.scope.given
        stem = next((n for n, c in state.items() if c.found == Term(self.tracer.state.mark)), "y")
        placed = [unpacked.get(i) or (keys[i] if keys else "") for i in range(count)]
        for i, label in enumerate(labels):
            if placed[i] and label and label != placed[i] and label in placed:
                raise PlacedError(
                    f"line {self.rates.cells[i].line}: this is ambiguous: entry {i + 1} is named "
                    f'as the derivative of "{label}", but its place makes it that of "{placed[i]}"'
                )
        first = self.tracer.first_index
        states = [placed[i] or labels[i] or f"{stem}{i + first}" for i in range(count)]
        if len(set(states)) < count:
            raise InputError(f"a derivative is returned twice: {', '.join(states)}")
        return states

    def names_not_unpacked(self) -> list[str]:
        return [name for name in self._states() if name not in self._unpacked().values()]

    def listing(self) -> Listing:
        tracer, states, result = self.tracer, self._states(), self.result
        rates = [tracer.scalar(tracer.content(cell)) for cell in self.rates.cells]
        own = [Term(spelt(name)) for name in states]
        self.taken = {term.text for term in own}
        result.equations = {term.text: term for term in own}
        if len(self.taken) < len(own):
            raise InputError(f"two of {', '.join(states)} are one name here")
        for key, cell in tracer.state.entries.items():
            if isinstance(key, str) and key not in states:
                raise InputError(f'"{key}" is taken from the state, but has no derivative')
            if key not in self._surplus():
                self.names[cell] = own[key if isinstance(key, int) else states.index(key)]
        self.names[tracer.population] = total(own)
        self.derivatives = {c for cell in self.rates.cells for c in self._derivative(cell)}
        for name, rate, cell in zip(own, rates, self.rates.cells, strict=True):
            line = self._derivative(cell)[-1].line
            with place(f"line {line or self.opened.scope.body.last.line}"):
                result.equations[name.text] = self._written(rate)
            result.lines[name.text] = line
        if not {*tracer.reached(*rates)} & {*tracer.state.entries.values(), tracer.population}:
            raise InputError("the derivatives do not depend on the state")
        self._refuse_lost_derivatives()
        self._enter_start(dict(zip(states, own, strict=True)))
        return result

    def _refuse_lost_derivatives(self) -> None:
        """What has a derivative is no constant."""
        body, result = self.opened.scope.body, self.result
        parameters = {*result.names} - {*result.equations} - {*result.definitions}
        for state, name in derivatives(body).items():
            if state in parameters and spelt(name) not in result.names:
                raise PlacedError(
                    f'line {body.whole[name][0].line}: "{name}" is not returned as the derivative '
                    f'of "{state}", or "{state}" is not in the state'
                )

    def _written(self, term: Term) -> Term:
        return term.replaced({mark: self._named(self.tracer.cells[mark]) for mark in term.names})

    def _named(self, cell: Cell, preferred: str = "") -> Term:
        """What stands for a cell in the equations. Its definition or value is entered."""
        if cell is self.tracer.time:
            raise InputError(NOT_AUTONOMOUS)
        if cell in self.names:
            return self.names[cell]
        inlined = cell in self.derivatives or bool(cell.scope and cell.scope.inlined)
        name, found = preferred or ("" if inlined else cell.name), cell.found
        if name in self.result.equations and found and not (cell.scope and cell.scope.moving):
            name = ""  # An initial value, as in N = sum(start).
        inner = self.tracer.cells.get(found.text) if isinstance(found, Term) else None
        if name and not inner and isinstance(found, Term) and self._lacks_a_value(found):
            found = None
        if inner and (cell.passes or not name or (inner.find is None and not inner.name)):
            self.names[cell] = self._named(inner, name)
        elif isinstance(found, Term) and not name:
            self.names[cell] = self._written(found)
        else:
            base = name = spelt(name)
            if found is None and base in self.result.equations:
                if not cell.scope or cell.scope.moving:
                    raise InputError(f'"{base}" is a compartment, but does not come from the state')
                base = name = f"{base}0"  # An initial value that is left open.
            number = 1
            while name in self.taken:
                number += 1
                name = f"{base}_{number}"
            self.taken.add(name)
            self.names[cell] = Term(name)
            if isinstance(found, Term):
                with place(f"line {cell.line}"):
                    self.result.assign(name, self._written(found), cell.line)
        return self.names[cell]

    def _lacks_a_value(self, term: Term) -> bool:
        """Whether it is a constant with a part that has neither a value nor a name."""
        parts = (self.tracer.cells[mark] for mark in term.names)
        return any(not x.name and not x.find for x in parts) and not self.tracer.varies(term)

    def _enter_start(self, states: dict[str, Term]) -> None:
        """The initial state, if all of it is numbers and parameters of the model."""
        keys = self.starts.keys if self.opened.scope.parent is None else list(states)
        cells = dict(zip(keys, self.starts.cells, strict=False))
        parameters = {*self.result.names} - {*self.result.equations} - {*self.result.definitions}

        def written(cell: Cell) -> Term:
            if cell in self.names and self.names[cell].text in parameters:
                return self.names[cell]
            if not isinstance(cell.found, Term):
                raise InputError("it has no value")
            return cell.found.replaced({m: written(self.tracer.cells[m]) for m in cell.found.names})

        with suppress(InputError):
            if cells.keys() == states.keys():
                for cell in cells.values():
                    self.tracer.scalar(self.tracer.content(cell))
                self.result.initial = {states[x].text: written(cell) for x, cell in cells.items()}


def spelt(name: str) -> str:
    """A program's name as one of ours."""
    name = re.sub(r"\W", "_", plain(bare_name(name).translate(_MARKS))[0])
    name = name if re.match(r"[^\W\d]", name) else f"p{name}"
    return f"{name}_" if name in RESERVED else name


def _stem(name: str) -> str:
    """``S`` for ``dS``, ``dSdt`` and ``S'``."""
    if name.endswith("'"):
        return name[:-1]
    stem, _ = differentiated(name.replace(".", "_")) or ("", False)
    start = name.replace(".", "_").find(stem, name.startswith("d"))
    return name[start : start + len(stem)]
