"""The model of a LaTeX manuscript or excerpt."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

from checks.errors import InputError, PlacedError
from checks.formulas.latex import GROUP, tokens, usual_spellings
from checks.formulas.notation import Token, Vocabulary
from checks.formulas.spelling import quoted
from epimodels.readers.listing import FRACTIONAL, NOISE, Listing, Warn
from epimodels.readers.printed import sides
from epimodels.readers.printed.assembly import Lexer, assemble
from epimodels.readers.printed.displays import Display, bare_lines, displays
from epimodels.readers.printed.doubts import warn_of_doubts
from epimodels.readers.printed.macros import expanded
from epimodels.readers.printed.statements import (
    BRANCH,
    SEVERAL,
    Statement,
    interrupted,
    with_lists_marked,
)
from epimodels.readers.printed.systems import SECTION, System, system_of, systems_in, the_model
from epimodels.readers.printed.tables import tabulated
from epimodels.readers.varied import said_in_latex

_ARGUED = re.compile(
    r"\\begin\{(theorem|thm|lemma|lem|proof|proposition|prop|corollary|cor|remark|rem|example"
    r"|figure|table|abstract)\*?\}.*?\\end\{\1\*?\}",
    re.DOTALL,
)
_SENTENCE_END = re.compile(
    r"(?<!i\.e)(?<!e\.g)(?<!Eq)(?<!Fig)(?<! al)[.?!]\s|\n\s*\n|\\(?:item|footnote)\b"
    r"|\\(?:sub)*section\*?(?:\{[^{}]*\})?"
)
_FULL_STOP = re.compile(r"\.\s*(?:\\end\{\w+\*?\}\s*)*$")
_MORE = re.compile(
    r"[\s~]*(?:[eE][-+]?\d|(?:[-–]+|to\b|or\b|per\b|[x×])[\s~$]*\d|,\s*\$[\d.]+\$|\\%|per ?cent"
    r"|thousand|[mb]illion)"
)
"""Words that change the number before them."""
_CAPITALS = re.compile(r"(?<![\\\w^])(?<!\\word\{)[A-Z]{2,}")
_BOUND = re.compile(r",?[\s~]*(if|when|whenever|for)[\s~]*\$([^$]*(?:[<>]|\\[lg]e)[^$]*)\$")
_NOISY = re.compile(
    r"\s*(?:is|are|denotes?|represents?)\s+"
    r"(?:(?:an?|the|mutually|independent|standard|Gaussian|white)\s+)*(?:noise|Wiener|Brownian)"
)
_ASIDE = re.compile(rf"\\(?:(?:short)?intertext|text(?:rm)?|mbox)\s*({GROUP})")
_HINTS = {
    r"\input": r"; \input is not followed",
    "matrix}": "; a system in matrix form must be written out",
}


def read_latex(source: str, number: int | None, warn: Warn) -> Listing:
    text = expanded(source)
    found = displays(text)
    if r"\begin{document}" not in text and not any(system_of(d).equations for d in found):
        found = displays(text := bare_lines(text))
    said = (s for display in found for chain in display.chains for s in sides.definitions(chain))
    defined = {s.name for s in said if s.parameters != ("0",) and _is_combination(s.source)}
    if not (systems := systems_in(found, text, defined)):
        raise InputError(
            r"no differential equations were found; they are formulas such as \frac{dS}{dt} = …, "
            r"\dot{S} = … or S' = …" + "".join(hint for x, hint in _HINTS.items() if x in text)
        )
    system = the_model(systems, text, number, warn)
    _refuse_lost_terms(system, found)
    others = [*_statements_around(system, found, text), *tabulated(text)]
    listing = assemble(system.equations, others, _lexer(system, found), system.time, warn)
    if number is None:
        _refuse_lost_equations(found, listing.without_meaning - defined)
    _refuse_what_the_prose_reveals(system, found, text, listing.without_meaning)
    _warn_of_functions(found, listing.without_meaning, warn)
    _warn_of_long_subscripts(system, found, listing.without_meaning, warn)
    warn_of_doubts(listing, warn)
    spellings = usual_spellings(listing.names)
    for name in (name for name in spellings if name.startswith("var") and name[3:] in spellings):
        warn(f'line {system.equations[0].line}: "{name}" and "{name[3:]}" are read as two names')
    listing = listing.renamed(spellings)
    listing.vary(spellings.get(name, name) for name in _called_varied(text))
    return listing


def _called_varied(text: str) -> Iterator[str]:
    """Authors also call its critical value, beta*, the bifurcation parameter."""
    for said in said_in_latex(text):
        for chain in (c for d in displays(f"${said.partition('=')[0]} = 0$") for c in d.chains):
            for statement in sides.definitions(chain):
                yield from (statement.name, statement.name.removesuffix("_star"))


def _lexer(system: System, found: list[Display]) -> Lexer:
    """Read with the habits that the manuscript shows.

    A raised letter that tells compartments apart does so for the parameters too. Capitals that
    the prose explains together and never alone, such as VE, are one name.
    """
    chains = (chain for display in system.displays for chain in display.chains)
    lefts = " ".join(chain.sides[0] for chain in chains if sides.equation(chain))
    labels = "".join(re.findall(r"\^\{?([A-Za-z])(?![A-Za-z])", lefts))
    alone = {display.source.strip() for display in found if display.inline}
    words = {
        x for x in alone if re.fullmatch("[A-Z]+", x) and len({*x} - alone - system.states) > 1
    }

    def lexer(source: str, vocabulary: Vocabulary) -> list[Token]:
        if labels:
            source = re.sub(
                rf"(?<![e)])\^(?:([{labels}])|\{{([{labels}]+)\}})", r"^{(\1\2)}", source
            )
        source = _CAPITALS.sub(lambda x: rf"\word{{{x[0]}}}" if x[0] in words else x[0], source)
        return tokens(source, vocabulary)

    return lexer


def _is_combination(source: str) -> bool:
    """Whether a formula may define a total or a Lyapunov function, and not an equilibrium."""
    return (
        "+" in source and bool(re.search(r"(?<![\\A-Za-z_{])[A-Z]", source)) and "*" not in source
    )


def _statements_around(system: System, found: list[Display], text: str) -> list[Statement]:
    """Each definition or value, with the words that lead up to it."""
    start, end = system.displays[0].start, system.displays[-1].end
    sections = [match.start() for match in SECTION.finditer(text)]
    subsections = [match.start() for match in re.finditer(r"\\subsection\b", text)]
    low = max((at for at in sections if at < start), default=0)
    high = min((at for at in sections + subsections if at > end), default=len(text))
    argued = [m.span() for m in _ARGUED.finditer(text) if not m.start() <= start < m.end()]
    sentences: list[list[Statement]] = [[]]
    lead, at = "", 0
    for display in found:
        *earlier, words = _SENTENCE_END.split(text[at : display.start])
        if earlier:
            sentences.append([])
        lead, at = (words if earlier else f"{lead} {words}")[-400:], display.end
        near = low <= display.start < high and not any(a <= display.start < b for a, b in argued)
        own = display in system.displays and not display.inline
        for chain in display.chains:
            clause = (
                None if own and not re.search(r"\bif\b", chain.remarks) else lead + chain.remarks
            )
            if display.inline and chain is display.chains[-1] and _MORE.match(text, display.end):
                chain = replace(chain, obstacle=SEVERAL) if _is_number(chain.sides[-1]) else chain
            if display.inline and _is_one_case(text, display.end, system):
                chain = replace(chain, obstacle=BRANCH)
            sentences[-1] += [replace(s, lead=clause, near=near) for s in sides.definitions(chain)]
            if own and sides.is_threshold(chain, system.states):
                raise PlacedError(f"line {chain.line}: {BRANCH}")
            if own and sides.is_lost(chain):
                left = quoted(" ".join(chain.sides[0].split()))
                raise PlacedError(f"line {chain.line}: cannot read this equation for {left}")
        sentences[-1] += [replace(s, near=near) for s in _in_asides(display, text)]
        if own or _FULL_STOP.search(display.source):
            lead = ""
            sentences.append([])
    return with_lists_marked(sentences)


def _in_asides(display: Display, text: str) -> Iterator[Statement]:
    r"""The definitions among the words of a display, as in ``\intertext{where $N = S + I$}``."""
    for aside in _ASIDE.finditer(text, display.start, display.end):
        for inner in displays(aside[1]):
            above = text.count("\n", 0, aside.start(1))
            for statement in (s for chain in inner.chains for s in sides.definitions(chain)):
                yield replace(statement, line=above + statement.line, lead=aside[1][: inner.start])


def _is_one_case(text: str, end: int, system: System) -> bool:
    """Whether a bound on a compartment or on time follows, as in "$T = r$ if $I > 0$"."""
    if not (bound := _BOUND.match(text, end)):
        return False
    names = {*re.findall(r"\w+", re.sub(r"\\[lg]eq?", " ", re.sub("[{}]", "", bound[2])))}
    if "0" in names and (bound[1] == "for" or system.time in names):
        return False  # This only says where the formula makes sense.
    return bool(names & {*system.states, system.time})


def _is_number(source: str) -> bool:
    return bool(re.fullmatch(r"[\s\d.]+", source))


def _warn_of_functions(found: list[Display], parameters: set[str], warn: Warn) -> None:
    for chain in (chain for display in found for chain in display.chains):
        for name, argument in sides.functions(chain).items():
            if name in parameters:
                parameters.remove(name)
                shown = f'"{name}({argument})"'
                warn(f'line {chain.line}: {shown} has no definition, so "{name}" is a constant')


def _warn_of_long_subscripts(
    system: System, found: list[Display], parameters: set[str], warn: Warn
) -> None:
    r"""TeX lowers only the h of ``\beta_hv``. A v that stands nowhere else was meant to go too."""
    text = " ".join(display.source for display in found)
    for equation in system.equations:
        for first, second in re.findall(r"_([a-z])([a-z])", equation.source):
            if second in parameters and not re.search(rf"(?<![\\_a-z]){second}(?![a-z])", text):
                parameters.remove(second)
                warn(
                    f'line {equation.line}: in "_{first}{second}", "{second}" is a factor; for one '
                    f"subscript, write _{{{first}{second}}}"
                )


def _refuse_what_the_prose_reveals(
    system: System, found: list[Display], text: str, parameters: set[str]
) -> None:
    """Noise and fractional derivatives that look like a parameter and an ordinary derivative."""
    for display in (x for x in found if x.inline and _NOISY.match(text, x.end)):
        for chain in display.chains:
            for name in sides.names(chain) & parameters:
                raise PlacedError(f'line {chain.line}: "{name}" {NOISE}')
    first = next(chain for chain in system.displays[0].chains if sides.equation(chain))
    if re.match(r"\s*D\s*_", first.sides[0]) and re.search(
        "Caputo|[Ff]ractional.(?:order|der)", text
    ):
        raise PlacedError(f'line {first.line}: "D_t" {FRACTIONAL}')


def _refuse_lost_terms(system: System, found: list[Display]) -> None:
    """A display that opens with a sign may go on from the one before, across a figure or words."""
    for before, after in pairwise(x for x in found if x.chains and not x.inline):
        first = after.chains[0]
        signed = not first.relations and re.match(r"\s*[-+]", first.sides[0])
        if signed and before in system.displays and not _FULL_STOP.search(before.source):
            raise PlacedError(
                f"line {first.line}: {interrupted(first.sides[0].strip(), before.chains[-1].line)}"
            )


def _refuse_lost_equations(found: list[Display], parameters: Collection[str]) -> None:
    """What has a derivative anywhere in the text is no constant."""
    for chain in (chain for display in found for chain in display.chains):
        for name in sorted(sides.changing(chain) & {*parameters}):
            raise PlacedError(
                f'line {chain.line}: "{name}" changes with time here, but this cannot be read as '
                f'the derivative of a compartment of the system; define "{name}", or move its '
                "equation into the system"
            )
