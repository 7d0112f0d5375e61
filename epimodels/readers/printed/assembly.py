"""From a system and the definitions around it to a listing, for LaTeX and for pasted text.

Prose also says "when epsilon = 1" and "at beta = beta*". So a remark is taken for a definition
only where it reads as one, and whatever is passed over is reported.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from checks.algebra.linear import reachable
from checks.errors import InputError, PlacedError, place
from checks.formulas.notation import ONLY_ORDINARY, Token, Vocabulary, read_quantity
from checks.formulas.parser import parse_expression
from checks.formulas.spelling import NOT_AUTONOMOUS, quoted, spelt_out
from checks.formulas.terms import ATOM, SUM, Term
from epimodels.readers.listing import NOISE, Listing, Warn
from epimodels.readers.printed.cues import ABBREVIATING, ANALYSING, DEFINING, is_supposed
from epimodels.readers.printed.doubts import refuse_doubtful_number
from epimodels.readers.printed.statements import BRANCH, SEVERAL, Statement

Lexer = Callable[[str, Vocabulary], list[Token]]
_NUMERIC = re.compile(r"[\s~]*[\d.,]+(?![\d.,]|\s*[-+*/(])|[-\s\d.]+$")
_CITED = re.compile(r"\s*[\d.]+\s*\[[\d,\s]+\]\s*")
_WIENER = re.compile(r"(?<![A-Za-z\\])d\s*W")
_R0 = re.compile(r"(?:cal)?R_?0")
_INDEX = re.compile(r"(.+)_([a-z])")


def assemble(
    equations: Sequence[Statement], others: Sequence[Statement], lexer: Lexer, time: str, warn: Warn
) -> Listing:
    return _Assembler(equations, others, lexer, time, warn).run()


class _Assembler:
    def __init__(
        self,
        equations: Sequence[Statement],
        others: Sequence[Statement],
        lexer: Lexer,
        time: str,
        warn: Warn,
    ) -> None:
        self.equations, self.lexer, self.warn = equations, lexer, warn
        self.states = [equation.name for equation in equations]
        self.starts = [s for s in others if s.parameters == ("0",) and s.name in self.states]
        self.namesakes = [s for s in others if s.name in self.states and len(s.parameters) == 1]
        self.others = [s for s in others if s.parameters != ("0",) and s.name not in self.states]
        self.others = [
            replace(s, parameters=()) if s.parameters == (time,) else s for s in self.others
        ]
        functions = {s.name: self.function(s.name) for s in self.others if s.parameters}
        names = {*self.states, *(s.name for s in self.others)}
        self.vocabulary = Vocabulary(names, self.states, functions, time)
        self.listing = Listing()
        self.timed: dict[str, int] = {}
        self.applied: dict[str, int] = {}

    def read(self, statement: Statement, bound: Sequence[str] = ()) -> Term:
        with place(f"line {statement.line}"):
            if statement.obstacle:
                raise InputError(statement.obstacle)
            vocabulary = replace(
                self.vocabulary, names={*self.vocabulary.names, *bound}, timed=set()
            )
            if _CITED.fullmatch(statement.source):
                raise InputError(SEVERAL)
            tokens = self.lexer(statement.source, vocabulary)
            self.refuse_namesakes(tokens)
            term = read_quantity(tokens, vocabulary)
            refuse_doubtful_number(term)
        self.timed |= {name: self.timed.get(name, statement.line) for name in vocabulary.timed}
        if statement.index:
            letter, meaning = statement.index
            term = term.replaced({x: Term(_at_index(x, letter, meaning)) for x in term.names})
        return term

    def refuse_namesakes(self, tokens: Sequence[Token]) -> None:
        """``T(I)`` is no product where the text defines it, though T is a compartment too."""
        for function in (s for s in self.namesakes if s.parameters[0] in self.states):
            call = f"{function.name} ( {function.parameters[0]} )"
            if f" {call}" in "".join(f" {token.text}" for token in tokens):
                raise InputError(
                    f'"{function.name}" is both a compartment and the function '
                    f'"{call.replace(" ", "")}" of line {function.line}; rename one of them'
                )

    def function(self, name: str) -> Callable[[Sequence[Term]], Term]:
        applied: dict[tuple[Term, ...], Term] = {}

        def call(arguments: Sequence[Term]) -> Term:
            if tuple(arguments) not in applied:
                statement = self.formula_of(name)
                if len(arguments) != len(statement.parameters):
                    raise InputError(f'"{name}" takes {len(statement.parameters)} arguments')
                if any(a.text.startswith(f"{self.vocabulary.time} - ") for a in arguments):
                    raise InputError(f'"{name}" is taken at an earlier time, which is a delay')
                own = [a.text for a in arguments] == list(statement.parameters)
                if own and set(statement.parameters) <= {*self.states, *self.vocabulary.names}:
                    self.applied.setdefault(name, statement.line)
                    return Term(name)
                if arguments[0].binds == SUM and self.stands_bare(name):
                    raise InputError(
                        f'this is ambiguous: "{name}({arguments[0].text})" may be a value of the '
                        f'function or "{name}*({arguments[0].text})"'
                    )
                body = self.read(statement, statement.parameters)
                meanings = dict(zip(statement.parameters, arguments, strict=True))
                applied[tuple(arguments)] = Term(body.replaced(meanings).within(ATOM))
            return applied[tuple(arguments)]

        return call

    def stands_bare(self, function: str) -> bool:
        """Whether an equation has the function without its arguments."""
        for equation in self.equations:
            tokens = [*self.lexer(equation.source, self.vocabulary), Token("end", "")]
            if any(x.text == function and after.kind != "(" for x, after in pairwise(tokens)):
                return True
        return False

    def formula_of(self, function: str) -> Statement:
        """The statement that defines a function, and is neither an example nor one of its cases."""
        stated = [s for s in self.others if s.name == function and s.parameters]
        general = [s for s in stated if not is_supposed(s.lead or "")]
        first, *rest = [s for s in general if s.near] or general or stated
        if first not in general:
            raise InputError(f'the function "{function}" is only given for a special case')
        for other in (s for s in rest if s.near and s.parameters == first.parameters):
            if not _same(*(self.read(s, s.parameters) for s in (first, other))):
                raise InputError(
                    f'this is ambiguous: "{function}" may be {quoted(first.source.strip())} '
                    f"(line {first.line}) or {quoted(other.source.strip())}"
                )
        return first

    def run(self) -> Listing:
        listing = self.listing
        for equation in self.equations:
            if equation.name in listing.equations:
                raise PlacedError(
                    f'line {equation.line}: this is a second equation for "{equation.name}"'
                )
            listing.equations[equation.name] = self.read(equation)
            listing.lines[equation.name] = equation.line
        seen = set(self.states)
        units: dict[str, int] = {}
        while name := next((name for name in listing.names if name not in seen), None):
            seen.add(name)
            if found := self.meaning(name):
                listing.assign(name, found[1], found[0].line)
                units.setdefault(found[0].unit, found[0].line)
        if len(named := [unit for unit in units if unit]) > 1:
            self.warn(
                f"line {units[named[1]]}: values are given by the {' and by the '.join(named)}; "
                "they are taken as they stand, and not converted"
            )
        self.refuse_time()
        self.refuse_false_constants()
        self.enter_start()
        return listing

    def refuse_time(self) -> None:
        listing, time = self.listing, self.vocabulary.time
        for name, term in (listing.equations | listing.definitions).items():
            if time in term.names and time not in listing.values:
                raise PlacedError(f"line {listing.lines[name]}: {NOT_AUTONOMOUS}")
        if all(state.endswith(f"_{time}") for state in self.states):
            for name in listing.names:
                if name.endswith(f"_{time}") and name not in listing.lines:
                    raise InputError(f'"{name}": {NOT_AUTONOMOUS}')
        for name in listing.names:
            if name in self.timed and name not in listing.lines:
                raise PlacedError(
                    f'line {self.timed[name]}: "{name}({time})" depends on time, but has no '
                    f'equation or definition; define it, or write "{name}" for a constant'
                )

    def refuse_false_constants(self) -> None:
        """A function without its formula, or a compartment with an open index, is no parameter."""
        stems = {state.rpartition("_")[0] for state in self.states}
        for name in (name for name in self.listing.names if name not in self.listing.lines):
            if name in self.applied:
                raise PlacedError(
                    f'line {self.applied[name]}: this does not read as the definition of "{name}"; '
                    "put the function's formula beside the equations"
                )
            if re.fullmatch(".+_[ijk]", name) and name[:-2] in stems:
                raise InputError(f'the index of "{name}" is left open; write out each case')
            for state in (x for x in self.states if re.fullmatch(".+_[ijk]", x)):
                if name == f"{state[:-1]}2":
                    raise InputError(f'the index of "{state}" is left open; write out each case')
            if name.endswith("_tau") and name.removesuffix("_tau") in self.states:
                raise InputError(f'"{name}" is a delay; {ONLY_ORDINARY}')
            if name.split("_")[0] == "W" and any(_WIENER.search(e.source) for e in self.equations):
                raise InputError(f'"d{name}" {NOISE}')

    def candidates(self, name: str) -> Iterator[Statement]:
        yield from (statement for statement in self.others if statement.name == name)
        for statement in self.others:
            generic = _INDEX.fullmatch(statement.name)
            if not generic or not name.startswith(f"{generic[1]}_"):
                continue
            if statement.name in self.listing.names or any(
                state.endswith(f"_{generic[2]}") for state in self.states
            ):
                continue
            indexed = replace(statement, index=(generic[2], name[len(generic[1]) + 1 :]))
            with suppress(InputError):
                names, general = ({*self.read(s).names} for s in (indexed, statement))
                usual = generic[2] in "ijk" and (names != general or names & {*self.states})
                if usual or (names - general) & {*self.states}:
                    yield indexed

    def meaning(self, name: str) -> tuple[Statement, Term] | None:
        """The definition or the value that the text gives a name."""
        accepted, passed = [], []
        for statement in self.candidates(name):
            supposed = is_supposed(statement.lead or "")
            timed = dict(self.timed)
            try:
                term = self.read(statement)
            except InputError:
                numeric = _NUMERIC.match(statement.source) and statement.obstacle != BRANCH
                constant = numeric or "(0)" in statement.source
                if (
                    statement.near
                    and not supposed
                    and not (constant and statement.lead is not None)
                ):
                    raise
                passed.append(statement)
                continue
            if term.text == name and name in self.timed and statement.near and not supposed:
                continue  # "beta = beta(t)" says that it varies.
            if self.is_meant(statement, term, supposed):
                accepted.append((statement, term))
            else:
                passed.append(statement)
                self.timed = timed
        found = self.agreed(name, accepted)
        if found and self.is_doubtful(*found):
            shown = quoted(f"{name} = {found[1].text}")
            self.warn(f"line {found[0].line}: {shown} is taken for a definition")
        if passed and not accepted:
            shown = quoted(f"{name} = {' '.join(passed[0].source.split())}")
            self.warn(f'line {passed[0].line}: {shown} is not used, so "{name}" is a parameter')
        return found

    def is_doubtful(self, statement: Statement, term: Term) -> bool:
        """Whether a formula that was taken for a definition may be only a remark."""
        if not statement.lead or not term.names:
            return False
        if self.varies({*term.names}):
            return is_supposed(statement.lead) and not {*term.names} <= {*self.states}
        return not DEFINING.search(statement.lead)

    def is_meant(self, statement: Statement, term: Term, supposed: bool) -> bool:
        if statement.lead is None:
            return True
        if not term.names:
            return statement.listed or not (supposed or term.text in ("0", "1"))
        names, states = set(term.names), set(self.states)
        at_rest = {f"{name}_star" for name in self.vocabulary.names}
        if statement.name in names or names & at_rest - states:
            return False
        if any(_R0.fullmatch(x) and statement.name in self.mentions.get(x, ()) for x in names):
            return False  # The formula of R0, solved for one of its parameters.
        unknown = not names & {*self.listing.names, *self.vocabulary.names}
        if term.text[0].isdigit() and unknown and term.binds != SUM:
            return False  # A number with its unit.
        # A relation among the system's own names follows from it; a definition brings new ones.
        total = len(names) > 1 and sorted(term.text.split(" + ")) == sorted(names & states)
        totals = {x for x in names if x[0] == "N" and self.varies({x})} if supposed else set()
        if total or (self.varies(names) and names - {*self.listing.names} - totals):
            analysed = not total and ANALYSING.search(statement.lead)
            only = sum(other.name == statement.name for other in self.others) == 1
            force = only and spelt_out(statement.name).startswith("lambda")
            return statement.near or not ((supposed and not force) or analysed)
        defining = DEFINING.search(statement.lead) or ABBREVIATING.search(statement.lead)
        if supposed or ANALYSING.search(statement.lead):
            return False
        if statement.near:
            return bool(defining or not term.is_name)
        # The analysis uses the model's letters again, for coefficients and for new scales.
        introduced = statement.line < self.equations[0].line and defining and statement.lead.strip()
        return bool(introduced or ABBREVIATING.search(statement.lead)) and not term.is_name

    def varies(self, names: set[str]) -> bool:
        """Whether one of the names is a compartment, or is said to depend on one."""
        return not reachable(self.mentions, names).isdisjoint(self.states)

    @cached_property
    def mentions(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = defaultdict(set)
        for statement in (s for s in self.others if s.near):
            with suppress(InputError):
                tokens = self.lexer(statement.source, self.vocabulary)
                found[statement.name] |= {token.text for token in tokens}
        return found

    def agreed(
        self, name: str, found: list[tuple[Statement, Term]]
    ) -> tuple[Statement, Term] | None:
        """The one meaning that the closest statements give."""
        for closest in (
            [pair for pair in found if pair[0].lead is None],
            [pair for pair in found if pair[0].near and pair[1].names],
            [pair for pair in found if set(pair[1].names) & {*self.states}],
            [pair for pair in found if not pair[1].names and not pair[0].tabulated],
            [pair for pair in found if not pair[0].tabulated],
            found,
        ):
            if not closest:
                continue
            (first, term), *rest = closest
            other = next((pair for pair in rest if not _same(pair[1], term)), None)
            if other is None:
                return first, term
            both = f'"{term.text}" (line {first.line}) or "{other[1].text}"'
            if first.lead is None:
                raise PlacedError(
                    f'line {other[0].line}: this is a second assignment to "{name}": '
                    f"it may be {both}"
                )
            if term.names:
                raise PlacedError(
                    f'line {other[0].line}: this is ambiguous: "{name}" may be {both}'
                )
            self.warn(f'line {other[0].line}: "{name}" may be {both}, so it is given no value')
            return None
        return None

    def enter_start(self) -> None:
        """The initial state, if each compartment is given one number."""
        numbers: dict[str, set[Term]] = {state: set() for state in self.states}
        for statement in self.starts:
            with suppress(InputError):
                if not (term := self.read(statement)).names:
                    numbers[statement.name].add(term)
        if all(len(terms) == 1 for terms in numbers.values()):
            self.listing.initial = {state: terms.pop() for state, terms in numbers.items()}


def _at_index(name: str, letter: str, meaning: str) -> str:
    """``beta_12`` for ``beta_i2``. A longer subscript is a word."""
    stem, *subscripts = name.split("_")
    return "_".join([stem, *(x.replace(letter, meaning) if len(x) < 3 else x for x in subscripts)])


def _same(first: Term, second: Term) -> bool:
    with suppress(InputError):
        return first == second or parse_expression(first.text) == parse_expression(second.text)
    return False
