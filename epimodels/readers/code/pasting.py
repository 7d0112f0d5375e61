"""Code as it is copied from a console or a notebook, without its prompts and its output.

Every line keeps its number.
"""

import re
from collections.abc import Iterator

from epimodels.readers.code.lexer import JULIA, MATLAB, PYTHON, R

_CELL = r"In ?\[[ \d*]*\]:"
PROMPTS = {
    PYTHON: rf"(?:{_CELL}|>>>) ?",
    JULIA: r"julia> ?",
    MATLAB: r"(?:K?>>(?!>)|octave:\d+>) ?",
}


def code_in(text: str, language: str) -> str:
    if language == R and re.search(r"(?m)^``` *\{[rR]\b", text):
        text = "\n".join(_chunks(text.split("\n")))
    text = re.sub(r"(?m)^```.*", "", text)
    if re.search(rf"(?m)^{_CELL}", text):
        return "\n".join(_cells(text.split("\n")))
    if language == R:
        return re.sub(r"(?m)^(?:[>+] |.*)", "", text) if text.lstrip().startswith("> ") else text
    if not re.search(rf"(?m)^{PROMPTS[language]}", text):
        return text
    if language == MATLAB:
        text = re.sub(r"(?m)^\w+ = *(?:\n(?:[ \t].*)?)+$", lambda x: "\n" * x[0].count("\n"), text)
        return re.sub(rf"(?m)^{PROMPTS[MATLAB]}", "", text)
    return "\n".join(_session(text.split("\n"), language))


def _chunks(lines: list[str]) -> Iterator[str]:
    """R Markdown, without its prose."""
    inside = False
    for line in lines:
        if line.startswith("```"):
            inside = bool(re.match(r"``` *\{[rR]\b", line))
        yield line if inside else ""


def _cells(lines: list[str]) -> Iterator[str]:
    """IPython, which marks each further line of a cell, or Jupyter, which does not."""
    output = marked = False
    for line in lines:
        if prompt := re.match(rf"{_CELL} ?| +\.\.\.+: ?", line):
            output, marked = False, line.startswith(" ")
        elif marked or re.match(r"Out ?\[\d*\]:", line):
            output = True
        yield "" if output else line[prompt.end() if prompt else 0 :]


def _session(lines: list[str], language: str) -> Iterator[str]:
    """What is typed in Python's or Julia's console. A script may stand above the first prompt."""
    further = r"\.\.\.(?: |$)|(?=\s)" if language == PYTHON else r"(?=\s|end\b|$)"
    started, typed = False, None
    for line in lines:
        if prompt := re.match(PROMPTS[language], line):
            started, typed = True, line[prompt.end() :]
        elif typed is not None and (prompt := re.match(further, line)):
            typed = line[prompt.end() :]
        elif not started or (typed and typed.rstrip().endswith((*"+-*/,([=\\",))):
            typed = line
        else:
            typed = None
        yield typed or ""
