"""The one place where the bytes of a user's file become text."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from checks.errors import InputError
from checks.formulas.spelling import did_you_mean

MAX_BYTES = 20_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ZERO_BYTES = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}
# A lone letter from this range beside a times sign is Greek: no one multiplies by â.
_GREEK_FACTOR = re.compile(rb"(?<![\w\x80-\xff])[\xe1-\xf6]\w{0,3} ?[*\xb7]|[*\xb7] ?[\xe1-\xf6]")
_COLOUR = re.compile(r"\x1b(?:\[[\d;:]*[mK]|\(B)")
_ARCHIVES = {
    b"PK\x03\x04": "is a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "is an Office document; save it as plain text or CSV",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF": "is a PDF; type the model into a TOML file",
}


def read_text(path: Path, warn: Callable[[str], None]) -> str:
    """A file's text, with ``\\n`` for line ends and no byte-order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        neighbours = (other.name for other in path.parent.glob("*.*"))
        raise InputError(f"{path}: no such file{did_you_mean(path.name, neighbours)}") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder, not a file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)})") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: the file is larger than {MAX_BYTES // 10**6} MB")
    for start, cause in _ARCHIVES.items():
        if data.startswith(start):
            raise InputError(f"{path}: this {cause}")
    try:
        text = _decode(data, warn).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeError:
        raise InputError(f"{path}: cannot tell the text's encoding; save it as UTF-8") from None
    if colour := _COLOUR.search(text):
        line = text.count("\n", 0, colour.start()) + 1
        warn(f"line {line}: the colour codes of a terminal were left out")
        text = _COLOUR.sub("", text)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return unicodedata.normalize("NFC", re.sub(r"\r{1,2}\n|\r", "\n", text))


def _decode(data: bytes, warn: Callable[[str], None]) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if wide := _ZERO_BYTES.get("".join("x" if byte else "0" for byte in data[:4])):
        return data.decode(wide)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""", data):
        try:
            return data.decode(declared[1].decode())
        except (LookupError, UnicodeError):
            pass  # Editors change the encoding and leave the declaration.
    lenient = data.decode("utf-8", "surrogateescape")
    strays = re.compile("[\udc80-\udcff]")
    mixed = 2 * len(strays.findall(lenient)) <= sum(not c.isascii() for c in lenient)
    page = "1253" if not mixed and _GREEK_FACTOR.search(data) else "1252"
    warn(f"line {line}: this is not UTF-8, so it was read as Windows-{page}")
    if not mixed:
        return data.decode(f"cp{page}")
    # A UTF-8 file of which one line was edited in another program.
    return strays.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252"), lenient)
