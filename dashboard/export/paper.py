"""The look of a printed figure, and its bytes."""

import io
import json
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from nutm_core.arrays import Array

WIDTH = 7.0  # inches: two columns of a journal
DPI = 300
LINES = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9")  # Okabe and Ito's
STYLE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with Matplotlib
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": f"cycler(color={list(LINES)})",
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "figure.constrained_layout.use": True,
}


def printed(draw: Callable[[Figure], None], suffix: str, source: Callable[[], Any]) -> bytes:
    """What `draw` makes, as png, svg or pdf. `source()` goes into the file's description."""
    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(WIDTH, 2.9))
        draw(figure)
        stream = io.BytesIO()
        metadata = {"Subject" if suffix == "pdf" else "Description": json.dumps(source())}
        figure.savefig(stream, format=suffix, dpi=DPI, metadata=metadata)
    return stream.getvalue()


def filmed(draw: Callable[[Figure], Iterable[list[Any]]], milliseconds: int, source: Any) -> bytes:
    """A looping GIF. `draw` yields, for each frame, the artists that move."""
    # Each ink fades to white in steps, which keeps the lines' edges smooth.
    inks = np.array([to_rgb(ink) for ink in ("black", *LINES)])
    shades = 1 - np.linspace(0, 1, 16)[:, None, None] * (1 - inks)
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.round(255 * shades).astype(np.uint8).tobytes())
    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(WIDTH, 3.2), dpi=140)
        canvas: Any = FigureCanvasAgg(figure)
        frames: list[Image.Image] = []
        for moving in draw(figure):
            if not frames:  # what stands still is drawn once
                canvas.draw()
                figure.set_layout_engine("none")
                for artist in moving:
                    artist.set_animated(True)
                canvas.draw()
                still = canvas.copy_from_bbox(figure.bbox)
            canvas.restore_region(still)
            for artist in moving:
                figure.draw_artist(artist)
            frame = Image.fromarray(np.array(canvas.buffer_rgba())[..., :3])
            frames.append(frame.quantize(palette=palette, dither=Image.Dither.NONE))
    stream = io.BytesIO()
    options = dict(duration=milliseconds, loop=0, comment=json.dumps(source), optimize=False)
    frames[0].save(stream, "gif", save_all=True, append_images=frames[1:], **options)
    return stream.getvalue()


def heat_map(axes: Any, x: Array, y: Array, values: Array, label: str, signed: bool) -> None:
    """Signed values get a diverging map about zero. Where `values` is NaN, grey shows."""
    peak = np.nanmax(abs(values), initial=0) or 1
    colours = dict(cmap="RdBu_r", vmin=-peak, vmax=peak) if signed else dict(cmap="viridis")
    mesh = axes.pcolormesh(x, y, values, shading="nearest", rasterized=True, **colours)
    axes.set_facecolor("0.8")
    axes.figure.colorbar(mesh, pad=0.02)
    axes.set_title(label)
