"""The versioned JSON objects of a results folder."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tmabench.errors import TmabenchError
from tmabench.version import __version__

# A file has the lowest version that can hold it, so that older releases read all that they can.
FORMAT_VERSIONS = (1, 2)
NEWEST_VERSION = max(FORMAT_VERSIONS)


class DamagedFile(TmabenchError):
    """A stored file is cut off or altered. What it held can be made again."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path = path
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path} is damaged: {self.cause}"


def envelope(kind: str, is_version_2: bool = False) -> dict[str, Any]:
    return {"format": f"tmabench-{kind}", "format_version": 2 if is_version_2 else 1}


def dump_document(kind: str, content: Mapping[str, Any], is_version_2: bool = False) -> str:
    """One line of ASCII."""
    return json.dumps(envelope(kind, is_version_2) | dict(content), allow_nan=False) + "\n"


def parse_document(kind: str, text: bytes, path: Path) -> dict[str, Any]:
    """The object in `text`. A newer format is refused outright: it must never be 'repaired'."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise DamagedFile(path, "its JSON is cut off or malformed") from error
    version = document.get("format_version") if isinstance(document, dict) else None
    if isinstance(version, int | float) and version > NEWEST_VERSION:
        raise TmabenchError(
            f"{path} has format version {version}, but tmabench {__version__} reads only up to"
            f" version {NEWEST_VERSION}. Upgrade tmabench to use it."
        )
    if version not in FORMAT_VERSIONS or document.get("format") != f"tmabench-{kind}":
        raise DamagedFile(path, f"it is not a tmabench {kind} file")
    return document


def read_bytes(path: Path) -> bytes:
    """The file's content. A missing file raises FileNotFoundError, which callers may expect."""
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise
    except OSError as error:
        raise TmabenchError(f"cannot read {path}: {error.strerror or error}") from error


def typed_values(document: Mapping[str, Any], types: Mapping[str, Any]) -> dict[str, Any]:
    """The values under the keys of `types`, None where absent. Other keys are ignored."""
    values = {key: document.get(key) for key in types}
    for key, value in values.items():
        # To Python, true is an integer.
        if not isinstance(value, types[key]) or (type(value) is bool and types[key] is not bool):
            raise ValueError(f"'{key}' is {'missing' if value is None else 'of the wrong type'}")
    return values


@contextmanager
def faults_as_damage(path: Path) -> Iterator[None]:
    """Turn the errors of taking apart ill-shaped content into DamagedFile."""
    try:
        yield
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise DamagedFile(path, str(error)) from error
