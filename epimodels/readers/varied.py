"""The bifurcation parameter, where a manuscript or a comment says which it is."""

import re
from collections.abc import Iterator

_PHRASE = r"[Bb]ifurcation\s+parameter\b"
_ARTICLE = r"(?:(?:the|a|our)\s+)?"
_LINK = r"(?:(?:is|be)\s+(?:(?:chosen|taken|used|considered|treated)\s+as\s+)?|as\s+)"
_GENERAL = re.compile(r"\\begin\{(theorem|thm|lemma|lem)\*?\}.*?\\end\{\1\*?\}", re.DOTALL)
"""A quoted theorem has a bifurcation parameter of its own."""


def said_in_latex(text: str) -> Iterator[str]:
    r"""The formulas that are called the bifurcation parameter.

    >>> list(said_in_latex(r"With $p = 0$, choose $\beta = \beta^*$ as a bifurcation parameter."))
    ['\\beta = \\beta^*']
    """
    return _called(_GENERAL.sub("", text), r"\$([^$]{1,60})\$")


def said_in_lines(text: str) -> Iterator[str]:
    """The names that are called so, or whose assignment has that comment.

    >>> list(said_in_lines("a <- 1\\nbeta.h <- 2  # the bifurcation parameter"))
    ['beta_h']
    """
    name = r"(?<![\w.])([^\W\d][\w.]*(?<!\.))"
    commented = rf"(?m)^[^=<\n]*?{name} *(?:=|<-)[^=<#%\n]*[#%]+ *{_ARTICLE}{_PHRASE}"
    return (x.replace(".", "_") for x in (*_called(text, name), *re.findall(commented, text)))


def _called(text: str, name: str) -> Iterator[str]:
    for pattern in (
        rf"{name}[ \t\n~]+{_LINK}{_ARTICLE}{_PHRASE}",
        rf"{_PHRASE}(?::|\s+is\b)?(?:[ \t~]+|\s*(?=\$)){name}",
    ):
        yield from re.findall(pattern, text)
