"""Anyone's text as LaTeX that pdflatex reads, in ASCII, and that is never a command."""

import re
import unicodedata

from checks.formulas.spelling import GREEK_NAMES

GREEK = dict(zip(GREEK_NAMES, "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
del GREEK["omicron"]
GREEK |= {
    name.title(): GREEK[name].upper()
    for name in "gamma delta theta lambda xi pi sigma upsilon phi psi omega".split()  # noqa: SIM905
}
"""The letters for which LaTeX has a command, by that command."""

MATH = {character: "\\" + name for name, character in GREEK.items()} | {
    **{"µ": r"\mu", "ϕ": r"\phi", "ϵ": r"\epsilon", "ε": r"\varepsilon", "ℓ": r"\ell"},
    **{"−": "-", "±": r"\pm", "∓": r"\mp", "×": r"\times", "·": r"\cdot", "⋅": r"\cdot"},
    **{"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "≡": r"\equiv", "∼": r"\sim"},
    **{"≪": r"\ll", "≫": r"\gg", "→": r"\to", "←": r"\leftarrow", "↔": r"\leftrightarrow"},
    **{"⇒": r"\Rightarrow", "⇔": r"\Leftrightarrow", "⇄": r"\rightleftarrows", "∞": r"\infty"},
    **{"√": r"\surd", "∂": r"\partial", "∈": r"\in", "∑": r"\Sigma", "∆": r"\Delta"},
    **{"′": r"{}'", "″": r"{}''", "∗": "*", "°": r"{}^\circ", "<": "<", ">": ">", "|": "|"},
}
_TEXT = {character: "\\" + character for character in "#$%&_{}"} | {
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"[": "{[}", "]": "{]}", "`": r"\textasciigrave{}", '"': r"\textquotedbl{}"},
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\dots{}"},
    **{"§": r"\S{}", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}"},
    **{"æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "ı": r"\i{}", "\u00a0": "~"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328",
        "`'^~=u.\"rHvck",
        strict=True,
    )
)
_PIECE = re.compile(r".[\u0300-\u036f]*", re.DOTALL)
LONGEST_WORD = 18


def printable(text: str) -> str:
    """The text without control characters, which could steer a terminal."""
    return "".join(c if c.isprintable() or c == "\u00a0" else " " for c in text)


def latex_text(text: str) -> str:
    r"""A character that pdflatex lacks is shown by its code. Long words may break anywhere.

    >>> print(latex_text("5% é 中"))
    5\% \'{e} {[}U+4E2D{]}
    """
    words = []
    for word in printable(text).split(" "):
        pieces = [_latex_piece(piece) for piece in _PIECE.findall(word)]
        pieces = ["-{}" if piece == "-" and "--" in word else piece for piece in pieces]  # no dash
        is_long = len(word) + 7 * sum("U+" in piece for piece in pieces) > LONGEST_WORD
        words.append((r"\penalty500{}" if is_long else "").join(pieces))
    # A line should not start with the sign of a formula.
    return re.sub(r" (?=(\+|=|\$[-<>]\$) )", "~", " ".join(words))


def _latex_piece(piece: str) -> str:
    if piece in _TEXT:
        return _TEXT[piece]
    if piece in MATH:
        return f"${MATH[piece]}$"
    if piece.isascii():
        return piece
    base, *accents = list(unicodedata.normalize("NFD", piece))
    if accents and all(accent in _ACCENTS for accent in accents) and base.isascii():
        return f"\\{_ACCENTS[accents[0]]}{{{_latex_piece(base)}}}"
    plain = unicodedata.normalize("NFKC", piece)
    kind = unicodedata.decomposition(piece[0]).partition(" ")[0]
    if kind in ("<sub>", "<super>"):
        return f"\\text{kind[1:-1]}script{{{latex_text(plain)}}}"
    if accents and base in MATH:
        return _latex_piece(base)
    return "".join(f"{{[}}U+{ord(character):04X}{{]}}" for character in piece)
