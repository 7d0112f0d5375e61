"""SBML text as a libsbml document, with the errors that matter sorted from the rest."""

import re
from collections.abc import Callable
from typing import Any
from xml.parsers import expat

import libsbml

from checks.errors import InputError, PlacedError

MAX_XML_DEPTH = 300

_DECORATION = {"annotation", "notes", "listOfLayouts", "listOfGlobalRenderInformation"}
_DRAWING_ATTRIBUTE = re.compile(
    r"""\s(?:xmlns:(?:layout|render)\w*|(?:layout|render)\w*:\w+)\s*=\s*(?:"[^"]*"|'[^']*')"""
)
_HARMLESS_PACKAGES = {"layout", "render", "groups", "l3v2extendedmath"}
_LOST_CONTENT = (libsbml.UnrecognizedElement, libsbml.NotSchemaConformant)
_FATAL_CATEGORIES = (libsbml.LIBSBML_CAT_XML, libsbml.LIBSBML_CAT_MATHML_CONSISTENCY)


def load_document(text: str, warn: Callable[[str], None]) -> Any:
    """The document. Keep it alive for as long as any of its parts is in use."""
    body = re.sub(r"\A\s*(<\?xml[^>]*\?>)?", lambda match: "\n" * match[0].count("\n"), text)
    header = '<?xml version="1.0" encoding="UTF-8"?>'
    bare = _DRAWING_ATTRIBUTE.sub(
        lambda found: "\n" * found[0].count("\n"), _without_decoration(body)
    )
    document = libsbml.readSBMLFromString(header + bare)
    for package in (
        document.getPlugin(i).getPackageName() for i in range(document.getNumPlugins())
    ):
        needed = package == "fbc" or document.getPackageRequired(package)
        if needed and package not in _HARMLESS_PACKAGES:
            raise InputError(f'this needs the SBML package "{package}"; export plain SBML instead')
    errors = (document.getError(i) for i in range(document.getNumErrors()))
    for error in (error for error in errors if error.isError() or error.isFatal()):
        detail = error.getMessage().strip().split("\n")[-1].strip()[:200]
        message = f"line {error.getLine()}: {error.getShortMessage().rstrip('.')} ({detail})"
        if (
            error.isFatal()
            or error.getCategory() in _FATAL_CATEGORIES
            or error.getErrorId() in (*_LOST_CONTENT, libsbml.RequiredPackagePresent)
            or re.search("element|only one|at most one", error.getShortMessage(), re.IGNORECASE)
        ):
            raise PlacedError(message)
        warn(message)
    if document.getModel() is None:
        raise InputError("this SBML file has no model")
    return document


def _without_decoration(text: str) -> str:
    """The XML without notes and drawings, so that errors in them are no obstacle."""
    data = text.encode()
    parser = expat.ParserCreate("utf-8")
    stack: list[str] = []
    cuts = [0]
    skipping = 0

    def mark(*_: Any) -> None:
        if not skipping and len(cuts) % 2 == 0:
            cuts.append(parser.CurrentByteIndex)

    def start(name: str, _: Any) -> None:
        nonlocal skipping
        mark()
        stack.append(name.split(":")[-1])
        if stack[0] != "sbml":
            raise InputError(f"this is XML, but not SBML: it starts with <{name[:40]}>")
        if len(stack) > MAX_XML_DEPTH:
            raise InputError(f"the XML is nested more than {MAX_XML_DEPTH} deep")
        if not skipping and stack[-1] in _DECORATION and "math" not in stack:
            skipping = len(stack)
            cuts.append(parser.CurrentByteIndex)

    def end(_: str) -> None:
        nonlocal skipping
        mark()
        skipping = 0 if skipping == len(stack) else skipping
        stack.pop()

    def entity(*_: Any) -> None:
        raise InputError("SBML may not declare XML entities")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = mark, entity
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        cause = expat.errors.messages[error.code]
        raise PlacedError(f"line {error.lineno}: the XML is broken ({cause})") from None
    pieces = [data[a:b] for a, b in zip(cuts, [*cuts[1:], len(data)], strict=True)]
    pieces[1::2] = [b"\n" * piece.count(b"\n") for piece in pieces[1::2]]
    return b"".join(pieces).decode()
