"""Labels and instance names as parts of a path, safe on every common file system."""

import re
import unicodedata
from collections.abc import Iterable
from urllib.parse import quote, unquote

from tmabench.errors import TmabenchError

# File systems allow 255 bytes, and a suffix may follow.
MAX_ENCODED_LENGTH = 240
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def encode_name(name: str) -> str:
    """Percent-encode `name`. One made of letters, digits and inner `._-` stays as it is."""
    if not name.strip():
        raise TmabenchError("a name must not be empty")
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in name):
        raise TmabenchError(f"the name {name!r} holds a control character or is not valid text")
    part = quote(name, safe="")
    if part[0] in ".-~" or _WINDOWS_DEVICE.match(part):
        part = f"%{ord(part[0]):02X}{part[1:]}"
    if part.endswith("."):
        part = f"{part[:-1]}%2E"
    if len(part) > MAX_ENCODED_LENGTH:
        raise TmabenchError(f"the name '{name[:40]}...' is too long for a folder")
    return part


def decode_name(part: str) -> str:
    return unquote(part)


def folded_name(name: str) -> str:
    """The same for two names that a file system which ignores case would confuse."""
    return quote(name, safe="", errors="replace").lower()


def case_clash(kind: str, name: str, others: Iterable[str]) -> str | None:
    """Why `name` cannot have a file beside `others`, if it cannot."""
    for other in others:
        if other != name and folded_name(other) == folded_name(name):
            return (
                f"the {kind} '{name}' differs only in case from '{other}', and some file systems"
                " cannot tell them apart"
            )
    return None
