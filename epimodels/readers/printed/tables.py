"""The values in a manuscript's tables. Only a plain number under a plain heading is one."""

import re
from collections.abc import Iterator
from dataclasses import replace

from checks.formulas.latex import GROUP
from epimodels.readers.printed import sides
from epimodels.readers.printed.displays import displays
from epimodels.readers.printed.statements import SEVERAL, Statement

_TABLE = re.compile(r"\\begin\{(tabular[x*]?|longtable)\}(.*?)\\end\{\1\}", re.DOTALL)
_FLOAT = re.compile(r"\\begin\{(table\*?|longtable)\}.*?\\end\{\1\}", re.DOTALL)
_OF_INDICES = re.compile(r"(?i)\\caption\b[^&]{0,200}?(?:\bind(?:ex|ices)\b|elasticit|PRCC)")
_ROW = re.compile(r"(.*?)(?:\\\\\*?(?:\[[\d.]+\s*[a-z]{2}\])?|\\tabularnewline|\Z)", re.DOTALL)
_IDLE = re.compile(
    r"\\(?:hline|toprule|midrule|bottomrule|addlinespace|endhead|endfirsthead|bf|textbf|rm|text"
    rf"|mathrm)\b|\\(?:cline|cite[pt]?)(?:\[[^]]*\])?{GROUP}|\\[,; ]|~"
)
_PERIOD = r"(day|week|month|year|yr)s?"
_UNIT = rf"(?:(?:per|/)\s*)?\{{?\s*{_PERIOD}\}}?(?:\s*\^\{{-1\}})?"
_HEADING = re.compile(
    r"(?:(?:baseline|nominal|default|parameter|estimated|fitted)\s+)?values?|baseline|estimate"
)
_DECIMAL = r"(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
_TIMES = r"(?:\\times|\\cdot|×)"
_PRODUCT = rf"{_DECIMAL}(?:{_TIMES}{_DECIMAL})?"
_NUMBER = re.compile(
    rf"{_DECIMAL}(?:/{_DECIMAL}|/\({_PRODUCT}\))?|(?:{_DECIMAL}{_TIMES})?10\^(?:\d|\{{-?\d+\}})"
    rf"|\\[dt]?frac\{{{_PRODUCT}\}}\{{{_PRODUCT}\}}"
)
_SCALE = re.compile(r"%|per ?cent|thousand|[mb]illion|\b10(?:\^|00|0\b|[,{\\])", re.IGNORECASE)
"""In a unit or a description, these may change the number beside it."""


def tabulated(text: str) -> Iterator[Statement]:
    """``name = value`` for each row of each table that has one column of values."""
    indices = [found.span() for found in _FLOAT.finditer(text) if _OF_INDICES.search(found[0])]
    for table in _TABLE.finditer(text):
        if any(start <= table.start() < end for start, end in indices):
            continue
        headings: list[str] = []
        line = 1 + text.count("\n", 0, table.start(2))
        for row in _ROW.finditer(table[2]):
            line += row[0].count("\n")
            cells = [_IDLE.sub(" ", cell).strip() for cell in re.split(r"(?<!\\)&", row[1])]
            if not headings and any(map(_is_value_heading, cells)):
                headings = [_plain(cell).lower() for cell in cells]
            elif len(cells) == len(headings):
                width = _width(headings)
                for at in range(0, len(cells), width):
                    yield from _entry(headings[at : at + width], cells[at : at + width], line)


def _plain(cell: str) -> str:
    return " ".join(re.sub(r"\$|\\[()]", " ", cell).split())


def _is_value_heading(cell: str) -> bool:
    words = re.sub(rf"[(\[]\s*{_UNIT}\s*[)\]]", "", _plain(cell).lower())
    return bool(_HEADING.fullmatch(words.strip("{} ")))


def _width(headings: list[str]) -> int:
    """Of one half, if the table is set in two halves side by side."""
    half = len(headings) // 2
    is_halved = headings[0].endswith(headings[half]) and headings[1:half] == headings[half + 1 :]
    return half if half > 1 and is_halved else len(headings)


def _entry(headings: list[str], cells: list[str], line: int) -> Iterator[Statement]:
    columns = [i for i, heading in enumerate(headings) if _is_value_heading(heading)]
    if len(columns) != 1:
        return
    (column,) = columns
    names = [cell for cell in cells[:column] if re.fullmatch(r"\$[^$=]+\$|\\\([^=]+\\\)", cell)]
    typed = _plain(cells[column])
    if len(names) != 1 or not typed:
        return
    number = re.sub(rf"\(\s*{_UNIT}\s*\)$|{_UNIT}$", "", typed).strip()
    units = " ".join(c for heading, c in zip(headings, cells, strict=True) if "unit" in heading)
    worded = zip(headings[:column], cells, strict=False)
    is_scaled = _SCALE.search(" ".join([units, *(c for head, c in worded if "range" not in head)]))
    period = re.search(_PERIOD, f"{typed} {units.lower()} {headings[column]}")
    is_plain = _NUMBER.fullmatch(re.sub(r"(?<!\d) | (?!\d)", "", number))
    for display in displays(f"${_plain(names[0])} = 0$"):
        for statement in (s for chain in display.chains for s in sides.definitions(chain)):
            if statement.parameters in ((), ("0",)):
                yield replace(
                    statement,
                    source=number,
                    line=line,
                    lead="",
                    near=False,
                    listed=True,
                    tabulated=True,
                    unit=period[1].replace("yr", "year") if period else "",
                    obstacle="" if is_plain and not is_scaled else SEVERAL,
                )
