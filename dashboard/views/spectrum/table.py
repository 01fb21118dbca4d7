"""The solitons as a table, and how the mass is shared."""

from dashboard.views.spectrum.jobs import Poles

CSS = """
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 1px 5px; text-align: right; white-space: nowrap; }
th { position: sticky; top: 0; background: var(--paper); color: var(--muted); font-weight: 400; }
td { border-top: 1px solid var(--rule); }
"""


def _number(value: float) -> str:
    return f"{round(value, 9) + 0.0:.4g}".replace("-", "−")


def table(poles: Poles, lam: int) -> str:
    """A defocusing pole's profile is a csch centred behind the wall, so 2η is not its height."""
    headings = "", "pole ξ + iη", "amplitude" if lam > 0 else "2η", "velocity", "|c|"
    rows = [
        (
            str(number),
            f"{_number(soliton.pole.real)} + {_number(soliton.pole.imag)}i",
            _number(soliton.amplitude),
            _number(soliton.velocity),
            f"{abs(soliton.constant):.3g}".replace("-", "−"),
        )
        for number, soliton in enumerate(poles.solitons, 1)
    ]
    lines = [
        "".join(f"<{tag}>{cell}</{tag}>" for cell in row)
        for tag, row in [("th", headings), *(("td", row) for row in rows)]
    ]
    return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>" if rows else ""


def summary(poles: Poles, lasting: bool) -> str:
    """The masses are those of t → ∞, so they are left out unless the solution is `lasting`."""
    count = len(poles.solitons)
    text = {0: "No poles, so no solitons.", 1: "One pole."}.get(count, f"{count} poles.")
    if lasting:
        solitons, radiation = map(_number, poles.masses)
        text += f" Mass as t → ∞: {solitons} in solitons, {radiation} in radiation."
    return text
