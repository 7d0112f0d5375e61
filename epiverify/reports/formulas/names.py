"""Names as a mathematician writes them: ``beta_c``, ``S0`` and ``I_star`` are βc, S₀ and I*."""

import re
from dataclasses import replace
from functools import cache
from html import escape
from xml.etree.ElementTree import Element

from epiverify.reports.characters import GREEK, MATH
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Box
from epiverify.reports.formulas.unicode import mathml_width

_ABOVE = {"star": ("*", "∗"), "plus": ("+", "+"), "minus": ("-", "−")}
_ACCENTS = {"bar": "¯", "hat": "^", "tilde": "~", "breve": "˘"}
_SHORT = {"lam": "lambda", "eps": "epsilon"}
_DECORATED = re.compile(rf"(.+)_({'|'.join([*_ABOVE, *_ACCENTS])})")
_INDEXED = re.compile(r"([^\W\d_]+)(\d[^\W_]*|)((?:_[^\W_]+)*)")


@cache
def name_box(
    name: str, classes: frozenset[str] = frozenset(), accents: tuple[str, ...] = ()
) -> Box:
    """One of the ``classes``, such as E_h, keeps its form in a subscript.

    Accents sit on the stem.
    """
    if decorated := _DECORATED.fullmatch(name):
        rest, how = decorated.groups()
        if how in _ACCENTS:
            return name_box(rest, classes, (how, *accents))
        base = name_box(rest, classes, accents)
        return boxes.scripted(base, above=boxes.mark(*_ABOVE[how], 0.7))
    parts = _INDEXED.fullmatch(name)
    stem = _word(parts[1]) if parts else boxes.words(name)
    for how in accents:
        mathml = f'<mover accent="true">{stem.mathml}<mo>{_ACCENTS[how]}</mo></mover>'
        stem = replace(stem, latex=f"\\{how}{{{stem.latex}}}", mathml=mathml)
    words = [word for word in (parts[2], *parts[3].split("_")) if word] if parts else []
    indices = []
    while words:
        word = words.pop(0)
        if words and f"{word}_{words[0]}" in classes:
            word = f"{word}_{words.pop(0)}"
        indices.append([name_box(word) if word in classes else _word(word)])
    if not indices:
        return stem
    return boxes.scripted(stem, boxes.glued(boxes.separated(indices, [boxes.COMMA], 0)))


def _word(word: str) -> Box:
    character = GREEK.get(_SHORT.get(word, word), word)
    if character in MATH:
        latex = MATH[character]
        return boxes.letter(latex, "ϕ" if latex == r"\phi" else character, character.isupper())
    if not word.isascii():
        return boxes.words(word)
    if word.isdigit():
        return boxes.number(word)
    if len(word) == 1:
        return boxes.letter(word, word)
    mathml = f'<mi class="word">{word}</mi>'
    return Box(rf"\mathit{{{word}}}", mathml, sum(map(boxes.letter_width, word)))


@cache
def latex_box(latex: str) -> Box:
    """Mathematics that the author of a derivation wrote in LaTeX. A user's text never gets here."""
    from latex2mathml.converter import convert_to_element

    def written(element: Element) -> str:
        attributes = dict(element.attrib)
        text = re.sub(r"&#x(\w+);", lambda code: chr(int(code[1], 16)), element.text or "")
        if element.tag == "mi" and text in GREEK.values() and text.isupper():
            attributes["mathvariant"] = "normal"
        if element.tag in ("msup", "msubsup") and element[-1].text == "&#x02032;":
            base = "".join(map(written, element[:-1]))
            base = f"<msub>{base}</msub>" if element.tag == "msubsup" else base
            return f"<mrow>{base}{boxes.PRIME}</mrow>"
        if element.tag == "mo" and text in ("/", "|") and "stretchy" not in attributes:
            return boxes.mark("", text, 0).mathml
        listed = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items())
        inner = escape(text) + "".join(map(written, element))
        return f"<{element.tag}{listed}>{inner}</{element.tag}>"

    latex = latex.replace(r"\epsilon", r"\varepsilon")  # As the symbol is written.
    mathml = written(convert_to_element(latex)[0]) if latex.strip() else "<mrow></mrow>"
    safe = "".join(
        c if c.isascii() else f"{{{MATH[c]}}}" if c in MATH else boxes.words(c).latex for c in latex
    )
    return Box(safe, mathml, mathml_width(mathml))
