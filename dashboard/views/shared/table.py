"""Small tables of numbers."""

from collections.abc import Sequence

import panel as pn

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
CSS = """
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 1px 3px; text-align: right; white-space: nowrap; }
th { position: sticky; top: 0; background: var(--paper); color: var(--muted); font-weight: 400; }
td { border-top: 1px solid var(--rule); }
:host { font-size: calc(clamp(13px, 0.85vw, 17px) * var(--scale, 1)); }
"""


def table_pane(css_class: str, tallest: str = "34vh") -> pn.pane.HTML:
    return pn.pane.HTML(
        disable_math=True,
        sizing_mode="stretch_width",
        margin=(0, 5),
        stylesheets=[CSS],
        css_classes=[css_class],
        styles={"max-height": tallest, "overflow": "auto"},
    )


def number(value: complex, digits: int = 4, decimals: int = 9) -> str:
    """To so many `digits`. Past the `decimals` a value is only rounding error."""
    if value.imag:
        return f"{number(value.real, digits)} + {number(value.imag, digits)}i"
    rounded = round(float(value.real), decimals) + 0.0
    mantissa, _, power = f"{rounded:.{digits}g}".partition("e")
    scale = "×10" + str(int(power)).translate(SUPERSCRIPTS) if power else ""
    return mantissa.replace("-", "−") + scale


def table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [
        "".join(f"<{tag}>{cell}</{tag}>" for cell in row)
        for tag, row in [("th", headings), *(("td", row) for row in rows)]
    ]
    return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>"
