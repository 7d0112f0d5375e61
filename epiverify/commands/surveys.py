"""Surveys as people write them: on the command line, or in a CSV file from a spreadsheet."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from sympy import Rational

from checks.errors import InputError, PlacedError, in_file, place
from checks.formulas.parser import parse_number
from checks.formulas.spelling import closest, quoted
from epimodels.readers.text import read_text
from epiverify.api.eradication import CLASSES, whole_of

MAX_SURVEYS = 10_000

_DELIMITERS = (",", ";", "\t", "|", " ")
_HEADINGS = {
    **{name: name for name in CLASSES},
    **{"s0": "naive", "i": "infected", "infectious": "infected", "s1": "recovered"},
}
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:{}\d{{3}})+"
_UNIT = r"[(\[]?(-|%|n|counts?|people|persons|percent|proportion|fraction)[)\]]?"

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Survey:
    numbers: tuple[Rational, ...]
    """Naive, infected and recovered."""
    counts: bool | None = None
    """False if a % sign rules out counts."""
    name: str | None = None
    line: int | None = None


def parse_survey(cells: Sequence[str], point_may_group: bool = False) -> Survey:
    """Three numbers with decimal points or commas, and perhaps separators between thousands.

    ``1,234`` has two readings. The one that gives a survey is taken; if both do, it is refused.
    """
    texts = [unicodedata.normalize("NFKC", cell).replace("−", "-").strip() for cell in cells]
    percent = [text.endswith("%") for text in texts]
    texts = [text.removesuffix("%").strip().lstrip("'") for text in texts]
    if any(percent) and not all(percent):
        raise InputError("either all three numbers have a % sign, or none")
    readings: list[list[Rational]] = []
    failures = []
    for decimal, group in ((".", ","), (",", "." if point_may_group else " ")):
        try:
            numbers = [_number(*cell, decimal, group) for cell in zip(CLASSES, texts, strict=True)]
            if numbers not in readings:
                readings.append(numbers)
        except InputError as error:
            failures.append(error)
    if not readings:
        raise failures[
            any("," in text for text in texts) and not any("." in text for text in texts)
        ]
    shares = [numbers for numbers in readings if whole_of(numbers)]
    counts = [numbers for numbers in readings if all(n.is_Integer for n in numbers)]
    plausible = shares + ([] if any(percent) else counts) or readings[:1]
    if len({tuple(n / (sum(numbers) or 1) for n in numbers) for numbers in plausible}) > 1 or (
        len(plausible) > 1 and not shares
    ):
        doubtful = next(text for text, a, b in zip(texts, *readings, strict=True) if a != b)
        raise InputError(
            f"{quoted(doubtful)} may be a decimal or a count in thousands; "
            "write counts without separators"
        )
    if any(percent) and abs(sum(plausible[0]) - 100) > 50:
        raise InputError(f"the percentages add up to {float(sum(plausible[0])):g}, not 100")
    return Survey(tuple(plausible[0]), False if any(percent) else None)


def _number(name: str, text: str, decimal: str, group: str) -> Rational:
    separator = f"[{group} '’]"
    with place(name):
        if not text:
            raise InputError("the number is missing")
        whole, point, fraction = text.partition(decimal)
        if re.fullmatch(_GROUPED.format(separator), whole):
            whole = re.sub(separator, "", whole)
        tidy = f"{whole}.{fraction}" if point else whole
        # Not any formula: a cell such as 20-30 is a range, and 1/2/2024 a date.
        if re.search("[.,]", whole) or not re.fullmatch(
            r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|\d+/\d+", tidy
        ):
            raise InputError(f"{quoted(text)} is not a number")
        return parse_number(tidy)


def read_surveys(path: Path, warn: Callable[[str], None]) -> list[Survey]:
    """The surveys of a CSV file, one to a row below the headings naive, infected and recovered."""

    def note(message: str) -> None:
        warn(f"{path}, {message}")

    text = read_text(path, note)
    try:
        surveys = list(_surveys(text, note))
        if not 0 < len(surveys) <= MAX_SURVEYS:
            raise InputError(f"expected 1 to {MAX_SURVEYS} surveys, found {len(surveys)}")
    except InputError as error:
        raise in_file(path, error) from None
    return surveys


def _surveys(text: str, warn: Callable[[str], None]) -> Iterator[Survey]:
    delimiter, (first, headings), rows = _table(text)
    classes = list(map(_class_of, headings))
    for name in (name for name in CLASSES if classes.count(name) > 1):
        raise PlacedError(f'line {first}: two columns are headed "{name}"')
    for name in {heading.lower() for heading in headings} & {"alpha", "mu"}:
        warn(f'line {first}: the column "{name}" is not read; --{name} holds for every row')
    columns = [classes.index(name) for name in CLASSES]
    labels = [i for i, heading in enumerate(headings) if i not in columns]
    percent = all(re.search("%|percent", headings[i], re.IGNORECASE) for i in columns)
    for line, row in rows:
        row += [""] * (len(headings) - len(row))
        cells = [row[i] for i in columns]
        if list(map(_class_of, cells)) == list(CLASSES) or not any(row):
            continue
        if row[0].startswith("#") and not all(re.search(r"\d", cell) for cell in cells):
            continue
        units = line == first + 1 and all(re.fullmatch(_UNIT, cell.lower()) for cell in cells)
        remark = not any(row[1:]) and re.search(r"[^\W\d]{3}", row[0])
        if units or remark or not any(cells):
            warn(f"line {line}: skipped, as it has no survey")
            continue
        if any(row[len(headings) :]):
            hint = "; put a number with a comma in quotes" * (delimiter == ",")
            raise PlacedError(f"line {line}: there are more cells than headings{hint}")
        cells = [f"{c}%" if percent and c and not c.endswith("%") else c for c in cells]
        try:
            survey = parse_survey(cells, point_may_group=delimiter != ",")
        except InputError as error:
            raise at_line(line, error) from None
        label = next((" ".join(row[i].split()) for i in labels if row[i]), None)
        yield Survey(survey.numbers, survey.counts, label, line)


def at_line(line: int | None, error: InputError) -> PlacedError:
    return PlacedError(f"line {line}{', ' if isinstance(error, PlacedError) else ': '}{error}")


def _table(text: str) -> tuple[str, Row, list[Row]]:
    """The delimiter, the row of headings, and the rows below it."""
    nearest: list[str] = []
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [
                (reader.line_num, [cell.strip("\u200b\ufeff").strip() for cell in row])
                for row in reader
            ]
        except csv.Error as error:
            raise PlacedError(f"line {reader.line_num}: this is not CSV ({error})") from None
        for position, (_, row) in enumerate(rows[:100]):
            found = set(map(_class_of, row)) - {None}
            # A title may name the classes too, but then the real headings follow it.
            later = (set(map(_class_of, other)) for _, other in rows[position + 1 : position + 2])
            if len(found) == 3 and not any(found <= theirs for theirs in later):
                return delimiter, rows[position], rows[position + 1 :]
            if len(found) > len(set(map(_class_of, nearest)) - {None}):
                nearest = row
    missing = [name for name in CLASSES if name not in map(_class_of, nearest)]
    if len(missing) == 3:
        raise InputError("no row has the headings naive, infected and recovered")
    typed = closest(missing[0], (cell for cell in nearest if not _class_of(cell)))
    raise InputError(
        f'unknown column {quoted(typed)}; did you mean "{missing[0]}"?'
        if typed
        else f'there is no column "{missing[0]}"'
    )


def _class_of(heading: str) -> str | None:
    """The class that a heading such as ``Naïve (%)`` names."""
    letters = unicodedata.normalize("NFKD", re.sub(r"[(\[].*", "", heading[:100])).lower()
    return _HEADINGS.get(re.sub(r"[\W_]", "", letters))
