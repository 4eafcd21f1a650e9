"""Answers that have a picture, and its files. Matplotlib is only loaded when one is drawn."""

import base64
import io
import os
from abc import abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ductwise.base.errors import InputError
from ductwise.base.files import write_whole
from ductwise.pictures.report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PictureFormat = Literal["png", "svg"]
MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}


class Drawable(Report):
    """An answer with a picture, which a notebook shows."""

    @abstractmethod
    def _draw(self) -> "Figure":
        """Return the picture, or raise an InputError if this answer has nothing to draw."""

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Return the picture. With a path that ends in .png or .svg, also save it there."""
        if path is None:
            return self._draw()
        # A wrong ending is refused before any time is spent on drawing.
        kind = picture_format_of(path)
        figure = self._draw()
        write_whole(path, render(figure, kind))
        return figure

    def _repr_png_(self) -> bytes | None:
        try:
            return render(self._draw(), "png", dpi=90)
        except InputError:
            # There is nothing to draw, so the notebook shows the text.
            return None

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """Put the picture inside the tables' HTML, since a notebook shows only one form."""
        png = self._repr_png_()
        if png is None:
            return {}
        encoded = base64.b64encode(png).decode()
        image = f'<img alt="The answer as a plot" src="data:image/png;base64,{encoded}">'
        return {"text/html": self._repr_html_() + image, "image/png": encoded}


def picture_format_of(path: str | os.PathLike[str]) -> PictureFormat:
    """Return the picture format that a path's ending names, or raise an InputError."""
    ending = Path(path).suffix.lower()
    if ending not in (".png", ".svg"):
        raise InputError("unsupported_format", f"A picture's file must end in .png or .svg: {path}")
    return "png" if ending == ".png" else "svg"


def render(figure: "Figure", kind: PictureFormat, dpi: int = 130) -> bytes:
    """Return a figure as the bytes of a file. An SVG gets no date, so that it is reproducible."""
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
    return file.getvalue()
