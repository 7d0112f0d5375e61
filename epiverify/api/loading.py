"""A model file, read for a Python program."""

import sys
from functools import partial
from os import PathLike
from typing import Any
from warnings import warn

from epimodels.readers import ModelFile, read_model
from epimodels.structure.model import Model

Source = Model | str | PathLike[str]


def load(path: str | PathLike[str], **overrides: Any) -> Model:
    """Read a model file. What is read from LaTeX, text or code is printed to standard error.

    The keywords ``values``, ``infected``, ``parameter``, ``disease_free``, ``at_time`` and
    ``system`` do what the flags of ``epiverify analyze`` do.
    """
    return read(path, **overrides).model


def read(path: str | PathLike[str], **overrides: Any) -> ModelFile:
    file = read_model(str(path), show=partial(print, file=sys.stderr), **overrides)
    for warning in file.warnings:
        warn(warning, stacklevel=3)
    return file
