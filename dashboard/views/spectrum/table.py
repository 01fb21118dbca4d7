"""The solitons as a table, and how the mass is shared."""

from dashboard.views.shared.table import number, table
from nutm_core.plot.compute.spectrum import Poles


def solitons(poles: Poles, lam: int) -> str:
    """A defocusing pole's profile is a csch centred behind the wall, so 2η is not its height."""
    headings = "", "pole ξ + iη", "amplitude" if lam > 0 else "2η", "velocity", "|c|"
    rows = [
        (
            str(index),
            *map(number, (soliton.pole, soliton.amplitude, soliton.velocity)),
            number(abs(soliton.constant), 3, 300),
        )
        for index, soliton in enumerate(poles.solitons, 1)
    ]
    return table(headings, rows) if rows else ""


def summary(poles: Poles, lasting: bool) -> str:
    """The masses are those of t → ∞, so they are left out unless the solution is `lasting`."""
    count = len(poles.solitons)
    text = {0: "No poles, so no solitons.", 1: "One pole."}.get(count, f"{count} poles.")
    if lasting:
        kept, radiated = map(number, poles.masses)
        text += f" Mass as t → ∞: {kept} in solitons, {radiated} in radiation."
    return text
