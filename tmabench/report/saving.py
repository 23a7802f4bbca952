"""A figure as PDF and PNG files, and as an image inside the page."""

import base64
import io
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from tmabench.analysis.escaping import printable
from tmabench.files import write_atomically
from tmabench.study.names import encode_name


class SavedFigure(NamedTuple):
    """`link` is the files' address relative to the page, without a suffix."""

    title: str
    link: str
    data_url: str


def save_figure(figure: Figure, folder: Path, place: str, name: str, dpi: int) -> tuple[str, str]:
    """Write FOLDER/PLACE/NAME.png and .pdf. Returns a `link` and a `data_url`."""
    stem = f"{place}/{encode_name(printable(name))}"
    png = _png(figure, dpi)
    # The first drawing has placed the axes.
    figure.set_layout_engine("none")
    pdf = io.BytesIO()
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    write_atomically(folder / f"{stem}.png", png)
    write_atomically(folder / f"{stem}.pdf", pdf.getvalue())
    return quote(stem), "data:image/png;base64," + base64.b64encode(png).decode()


def _png(figure: Figure, dpi: int) -> bytes:
    """With a palette, which takes a third of the space: the page holds every figure."""
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.frombytes("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    content = io.BytesIO()
    reduced = image.convert("RGB").quantize(128, method=Image.Quantize.FASTOCTREE)
    reduced.save(content, "png", dpi=(dpi, dpi))
    return content.getvalue()
