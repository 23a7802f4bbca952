"""Saying what a reader skips, ignores or guesses."""

import logging
from pathlib import Path

logger = logging.getLogger(__name__)


def note(place: Path | str, remark: str, line: int | None = None) -> None:
    """For what is left out but cannot change the result."""
    logger.info("%s", _located(place, remark, line))


def warn(place: Path | str, remark: str, line: int | None = None) -> None:
    """For a guess that changes the result if it is wrong."""
    logger.warning("%s", _located(place, remark, line))


def _located(place: Path | str, remark: str, line: int | None) -> str:
    return f"{place}: {remark}" if line is None else f"{place}, line {line}: {remark}"
