"""The error for a wrong parameter of any algorithm, and the check of a number."""

import math
from typing import Any

from tmabench.errors import TmabenchError


class ParameterError(TmabenchError):
    """A parameter is unknown or has a wrong value. `key` lets a config reader find its line."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key = key
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}"


def checked_number(
    key: str, value: object, kind: Any, low: float, high: float, unit: str = ""
) -> float:
    noun = "a whole number" if kind is int else "a number"
    wanted = f"{noun}{unit and f' of {unit}'} from {low} to {high}"
    try:
        number = math.nan if isinstance(value, bool) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not low <= number <= high or (kind is int and not number.is_integer()):
        raise ParameterError(key, f"must be {wanted}, not {value!r}")
    return kind(number)
