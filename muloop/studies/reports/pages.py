"""The look that all reports share, and pages that hold their own figures."""

import base64
import io
import warnings
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import jinja2
import matplotlib as mpl
from matplotlib.figure import Figure

from muloop import assets
from muloop.files.results import write_whole

# Okabe and Ito's colours, with a darker yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333", "#9A8F00")
MARKERS = "osD^vP"
STYLE = {
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#888888",
    "svg.hashsalt": "muloop",
    "text.parse_math": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
_UNDATED: dict[str, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
    "png": {},
}


def embed(draw: Callable[[], Figure], stem: Path | None = None) -> str:
    """Draw a figure in the common style, and return the address of an image that holds itself.

    With a ``stem``, it is also written as SVG, as PDF with its fonts, and as PNG at 300 dots an inch.
    """
    with mpl.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # in a user's text, which the tables give whole
        figure = draw()
        _lay_out(figure)
        images = {kind: _image(figure, kind) for kind in (_UNDATED if stem else ["svg"])}
    for kind, image in images.items():
        if stem:
            write_whole(stem.with_suffix(f".{kind}"), image)
    return "data:image/svg+xml;base64," + base64.b64encode(images["svg"]).decode()


def _lay_out(figure: Figure) -> None:
    """Place the axes for good. Saving would draw the whole figure once more to do so."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def _image(figure: Figure, kind: str) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=kind, dpi=300, metadata=_UNDATED[kind])
    return image.getvalue()


def render(template: str, **values: object) -> str:
    """Return the page that one of the templates among the assets makes of these values."""
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(assets.FOLDER), autoescape=True, undefined=jinja2.StrictUndefined
    )
    return pages.get_template(template).render(**values, version=version("muloop"))
