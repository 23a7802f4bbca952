"""Writing a file so that readers see all of it or none."""

import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path

from tmabench.errors import TmabenchError

TEMPORARY_SUFFIX = ".tmp"


class WriteError(TmabenchError):
    """A file could not be written: a full disk or a read-only folder, say."""


def write_atomically(path: Path, content: str | bytes) -> None:
    with staged(path, content) as temporary:
        temporary.replace(path)


@contextlib.contextmanager
def staged(path: Path, content: str | bytes) -> Iterator[Path]:
    """A temporary file beside `path` that holds `content` on the disk, for the caller to move."""
    temporary = path.with_name(f".{uuid.uuid4().hex}{TEMPORARY_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        yield temporary
    except OSError as error:
        raise WriteError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
