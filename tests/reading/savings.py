"""The ways in which editors and spreadsheets save the same text, and in which it gets damaged."""

import bz2
import gzip
import lzma
from functools import partial
from pathlib import Path

from hypothesis import strategies as st

SAMPLES = Path(__file__).with_name("samples")
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"]
COMPRESSIONS = [gzip.compress, partial(lzma.compress, preset=0), bz2.compress]
_PIECES = st.binary(max_size=2) | st.text("01 \t\n,;.\"#-e|ac(){}[]:'", max_size=4).map(str.encode)


@st.composite
def saved(draw, lines):
    text = "\n".join(lines) + draw(st.sampled_from(["\n", "", "\n\n\n"]))
    text = text.replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r"])))
    content = text.encode(draw(st.sampled_from(ENCODINGS)))
    return draw(st.sampled_from([bytes, bytes, *COMPRESSIONS]))(content)


@st.composite
def mangled(draw, content):
    content = bytearray(content)
    for piece in draw(st.lists(_PIECES, min_size=1, max_size=3)):
        at = draw(st.integers(0, len(content)))
        content[at : at + draw(st.integers(0, 3))] = piece
    return bytes(content)
