"""A complex function along a line of the k-plane: its two parts and its modulus."""

import numpy as np
from bokeh import models

from dashboard import style
from dashboard.views.kplane.plane import empty
from dashboard.views.solution.curves import legend
from nutm_core.arrays import Array

# A pole on the line may rise this far above the bulk of the values before it leaves the plot.
SPIKE = 6.0
# The scale is a power of this, so that it stands still during a drag.
STEP = 1.25
# A function no larger than this is drawn as zero, not as magnified noise.
ROUNDING = 1e-12


class Curve:
    """Its data source is called `name`. The legend is `keyed`; dashes show a `law`, if given."""

    def __init__(self, name: str, keyed: bool = True) -> None:
        self.plot = plot = style.figure(
            name,
            x_range=models.DataRange1d(range_padding=0),
            y_range=models.Range1d(-1, 1),
            tools="save",
            min_height=110,
            min_border_left=46,
        )
        plot.axis.ticker = models.BasicTicker(desired_num_ticks=4)
        plot.xaxis.major_label_policy = models.NoOverlap(min_distance=8)
        plot.yaxis.formatter = models.PrintfTickFormatter(format="%.3g")
        columns = "s", "re", "im", "abs", "low", "high", "law_re", "law_im"
        self.source = source = empty(*columns, name=name)
        plot.varea("s", "low", "high", source=source, color=style.BLUE, alpha=0.45)
        lines = {
            "Re": plot.line("s", "re", source=source, color=style.BLUE, width=1.8),
            "Im": plot.line("s", "im", source=source, color=style.ORANGE, width=1.5),
            "size": plot.line("s", "abs", source=source, color=style.INK, width=2),
        }
        for column, colour in (("law_re", style.BLUE), ("law_im", style.ORANGE)):
            plot.line("s", column, source=source, color=colour, width=1.5, line_dash="dashed")
        self.keyed = keyed
        if keyed:
            legend(plot, lines)

    def draw(
        self,
        title: str,
        along: str,
        s: Array,
        values: Array,
        aliased: Array | bool = False,
        law: Array | None = None,
        poles: bool = False,
    ) -> None:
        """Where `aliased`, a band stands for the oscillation. With `poles`, spikes are cut off."""
        size, blank = np.abs(values), np.full(len(s), complex(np.nan, np.nan))
        shown, band = np.where(aliased, blank, values), np.where(aliased, size, 0)
        finite = np.append(size[np.isfinite(size)], 0)
        top = min(finite.max(), SPIKE * np.quantile(finite, 0.9)) if poles else finite.max()
        title += " (zero to rounding)" * bool(0 < top <= ROUNDING)
        top = float(STEP ** np.ceil(np.log(1.05 * top) / np.log(STEP))) if top > ROUNDING else 1.0
        law = blank if law is None else np.where(np.abs(law) < top, law, blank)
        columns = dict(s=s, re=shown.real, im=shown.imag, abs=size, low=-band, high=band)
        columns |= dict(law_re=law.real, law_im=law.imag)
        self.source.data = {key: np.ascontiguousarray(column) for key, column in columns.items()}
        lowest = np.nanmin([values.real, values.imag], initial=0) - 0.1 * top
        bottom = -1.35 * top if self.keyed else max(float(lowest), -top)  # with room for the legend
        self.plot.y_range.update(start=bottom, end=top)
        self.plot.title.text = title + " (band: too fast)" * bool(band.max() > 0.02 * top)
        self.plot.xaxis.axis_label = along
