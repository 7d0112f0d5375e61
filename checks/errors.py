"""The failures that are answers, not bugs."""

from collections.abc import Iterator
from contextlib import contextmanager


class NotDerivedError(Exception):
    """A result was not found. The message says why, and what to try."""


class DisagreementError(Exception):
    """Two routes to the same result differ, so neither can be reported."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause."""


class PlacedError(InputError):
    """Bad input whose message already starts with its place."""


@contextmanager
def place(where: str) -> Iterator[None]:
    """Start the message of any ``InputError`` with the key or option that it is about."""
    try:
        yield
    except PlacedError:
        raise
    except InputError as error:
        joint = ", " if str(error).startswith("column ") else ": "
        raise PlacedError(f"{where}{joint}{error}") from None


def in_file(path: object, error: InputError) -> InputError:
    """The error, with the file's name in front."""
    return InputError(f"{path}{', ' if isinstance(error, PlacedError) else ': '}{error}")
