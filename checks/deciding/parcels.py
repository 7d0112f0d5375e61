"""Work packed for a process that inherits nothing: closures, and formulas as they stand."""

import io
from typing import Any

import cloudpickle


class _Packer(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, type) and type(value).__module__.startswith("sympy."):
            from checks.formulas.pickling import reduced  # Replaying never loads sympy.

            return reduced(value)
        return super().reducer_override(value)


def packed(value: Any) -> bytes:
    """``pickle.loads`` unpacks it."""
    buffer = io.BytesIO()
    _Packer(buffer).dump(value)
    return buffer.getvalue()
