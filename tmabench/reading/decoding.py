"""The one place where users' files become text: compression, encodings and line ends."""

import bz2
import codecs
import gzip
import hashlib
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from tmabench.errors import TmabenchError

BLOCK_SIZE = 1 << 19
_MAX_TEXT = 1 << 28
_COMPRESSIONS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
    "bzip2": (rb"BZh\d1AY", bz2.open),
}
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKED_ENCODINGS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"\xd0\xcf\x11\xe0": "a spreadsheet or another Office file",
    b"\x93NUMPY": "a NumPy array",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"PAR1\x15": "a Parquet table",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"X\n\0\0\0": "saved R data",
    b"RDX3\n": "saved R data",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
}
# Bytes that are not UTF-8 are kept as lone surrogates, since most stand in comments.
UNDECODED = re.compile("[\udc80-\udcff]")


class NumberedLine(NamedTuple):
    number: int
    text: str


def line_error(path: Path | str, line: int, cause: str) -> TmabenchError:
    """The error for a fault on one line of a user's file."""
    return TmabenchError(f"{path}, line {line}: {cause}")


def excerpt(text: str) -> str:
    """A piece of a user's file, quoted, short and safe to print."""
    text = UNDECODED.sub("\ufffd", text.strip())
    return repr(text if len(text) <= 60 else text[:57] + "...")


class TextFile:
    """A file that can be read several times, in blocks, without holding all of it."""

    def __init__(self, path: Path, longest_line: int | None = None) -> None:
        self.path = path
        self._longest_line = longest_line or BLOCK_SIZE
        self._compression: str | None = None
        self._piped: bytes | None = None

    def sha256(self) -> str:
        """The checksum of the bytes as they are stored."""
        with self._open() as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def blocks(self) -> Iterator[tuple[int, str]]:
        """Runs of whole lines, each with its first line's number. Line ends become "\\n"."""
        line = 1
        with self._open() as file, self._decoded(file) as text:
            while block := text.read(BLOCK_SIZE):
                rest = "" if block.endswith("\n") else text.readline(self._longest_line)
                if "\0" in block or "\0" in rest:
                    line += (block + rest).partition("\0")[0].count("\n")
                    raise line_error(self.path, line, "a zero byte: not text, or a damaged file")
                if len(rest) == self._longest_line:
                    raise line_error(self.path, line + block.count("\n"), "the line is too long")
                # Joined files have marks in the middle; DOS programs end a file with Ctrl-Z.
                yield line, (block + rest).replace("\ufeff", "").removesuffix("\x1a")
                line += block.count("\n") + rest.count("\n")

    def lines(self, start: int = 1) -> Iterator[NumberedLine]:
        for first, block in self.blocks():
            if first + block.count("\n") >= start:
                numbered = enumerate(block.removesuffix("\n").split("\n"), first)
                yield from (
                    NumberedLine(number, text) for number, text in numbered if number >= start
                )

    def beginning(self) -> str:
        """Enough to tell a format by, however long its lines are."""
        with self._open() as file, self._decoded(file) as text:
            return text.read(4096).lstrip("\ufeff")

    def count_lines(self, max_lines: int, max_characters: int) -> int:
        """Call this first, so that a file beyond a limit is refused before it takes memory."""
        lines = characters = 0
        for first, block in self.blocks():
            lines, characters = first + block.count("\n", 0, -1), characters + len(block)
            if lines > max_lines:
                raise TmabenchError(f"{self.path} has over {max_lines:,} lines, the limit")
            if characters > max_characters:
                raise TmabenchError(
                    f"{self.path} has over {max_characters:,} characters, the limit"
                )
        return lines

    @contextmanager
    def _open(self) -> Iterator[Any]:
        try:
            if self._piped is None and self.path.is_fifo():
                self._piped = self.path.read_bytes()
            with self.path.open("rb") if self._piped is None else io.BytesIO(self._piped) as file:
                yield file
        except EOFError as error:
            raise TmabenchError(f"{self.path}: the {self._compression} file is cut off") from error
        except UnicodeError as error:
            raise TmabenchError(f"{self.path}: the file is cut off or damaged ({error})") from error
        except (OSError, zlib.error, lzma.LZMAError) as error:
            reason = getattr(error, "strerror", None)
            if self._compression and not reason:
                cause = f"the {self._compression} file is damaged ({error})"
                raise TmabenchError(f"{self.path}: {cause}") from error
            raise TmabenchError(f"cannot read {self.path}: {reason or error}") from error

    @contextmanager
    def _decoded(self, file: Any) -> Iterator[io.TextIOWrapper]:
        with ExitStack() as stack:
            stored = _head(file)
            for name, (magic, decompress) in _COMPRESSIONS.items():
                if re.match(magic, stored):
                    self._compression = name
                    file = stack.enter_context(decompress(file))
            encoding = self._encoding(_head(file))
            errors = "surrogateescape" if encoding == "utf-8" else "strict"
            yield stack.enter_context(io.TextIOWrapper(file, encoding, errors))

    def _encoding(self, head: bytes) -> str:
        for magic, kind in _OTHER_FORMATS.items():
            if head.startswith(magic):
                raise TmabenchError(f"{self.path} is {kind}; save it as plain text or CSV")
        for marks, encoding in _MARKED_ENCODINGS:
            if head.startswith(marks):
                return encoding
        # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 and min(even, odd) == 0:
            return "utf-16-be" if even else "utf-16-le"
        return "utf-8"


def _head(file: Any) -> bytes:
    head = file.read(64)
    file.seek(0)
    return head


def read_text(path: Path) -> str:
    """All of a small file. Bytes that are not UTF-8 are refused, except in a `#` comment."""
    blocks = []
    for _, block in TextFile(path).blocks():
        blocks.append(block)
        if len(blocks) * BLOCK_SIZE > _MAX_TEXT:
            raise TmabenchError(f"{path} is too large: over {_MAX_TEXT:,} characters")
    text = "".join(blocks)
    if UNDECODED.search(text):
        for number, line in enumerate(text.split("\n"), 1):
            if UNDECODED.search(re.split(r"""(?:^\s*#|\s#(?!.*["']))""", line)[0]):
                raise line_error(path, number, f"{excerpt(line)} is not UTF-8; save it as UTF-8")
    return UNDECODED.sub("\ufffd", text)
