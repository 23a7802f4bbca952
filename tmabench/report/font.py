"""The figures' font: matplotlib's own DejaVu Sans, cut down to the characters in use."""

import string
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import matplotlib
from fontTools import subset  # type: ignore[import-untyped]
from matplotlib import font_manager

SUPERSCRIPT_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

_FILE = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))
_ALWAYS = string.printable + SUPERSCRIPT_DIGITS + "−×…"


@cache
def _code_points() -> frozenset[int]:
    return frozenset(font_manager.get_font(_FILE).get_charmap())


def has_glyph(character: str) -> bool:
    return ord(character) in _code_points()


@contextmanager
def small_font(texts: Iterable[str]) -> Iterator[Path]:
    """A temporary font file that can draw ASCII and `texts`.

    matplotlib cuts the font down anew for each PDF. From the whole font that takes as long as
    all the drawing. Hints do not show at print resolution, and are slow to apply.
    """
    options = subset.Options(layout_features=[], notdef_outline=True, hinting=False)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    cutter = subset.Subsetter(options)
    cutter.populate(text=_ALWAYS + "".join(texts))
    with tempfile.TemporaryDirectory() as folder, subset.load_font(_FILE, options) as font:
        path = Path(folder, "font.ttf")
        cutter.subset(font)
        subset.save_font(font, str(path), options)
        yield path


@contextmanager
def font_family(path: Path) -> Iterator[str]:
    """Make a font file known to matplotlib for a while, and give its family name."""
    # A name of its own, since matplotlib remembers which file a name led to.
    entry = font_manager.FontEntry(fname=str(path), name=f"DejaVu Sans {path.parent.name}")
    font_manager.fontManager.ttflist.append(entry)
    try:
        yield entry.name
    finally:
        font_manager.fontManager.ttflist.remove(entry)
