"""Where the dashboard steps in time, and that it says so."""

import asyncio

import numpy as np
import pytest

import nutm_core as nutm
from dashboard import jobs, problems
from dashboard.store import Store
from dashboard.views.base import Work
from dashboard.views.export import films
from nutm_core.plot import selection
from nutm_core.plot.compute import canvas, slices
from nutm_core.plot.compute.choice import choose

WINDOW = (0, 10), (0, 3.5)
STRONG = nutm.Problem("10 exp(-x^2)", -1, nutm.Neumann())
DARK = nutm.Problem("tanh(x)", -1)


def test_strong_data_is_stepped_but_not_so_late_that_stepping_has_no_end():
    solution = nutm.solve(STRONG, 1e-6)
    chosen = choose(solution, WINDOW)
    assert (chosen.method, chosen.tol, chosen.is_optional) == ("stepping", 1e-6, False)
    assert choose(solution, ((0, 1e6), (1e5, 1e6))).method == "auto"


def test_a_slow_transform_is_left_optional(monkeypatch):
    """The flag goes to a widget, which refuses NumPy's booleans."""
    monkeypatch.setattr("nutm_core.plot.compute.choice.DEAR", 0)
    monkeypatch.setattr("nutm_core.plot.compute.choice.SLOW", 0)
    monkeypatch.setattr("nutm_core.plot.compute.choice.QUICKER", 1e-3)
    solution = nutm.solve(nutm.Problem("exp(-x^2)", -1), 1e-6, warn=False)
    chosen = choose(solution, WINDOW)
    assert chosen.is_optional is True and chosen.tol > 1e-6 and "to the tolerance" in chosen.reason


@pytest.mark.parametrize("height", [6, 7, 10])
def test_a_preview_is_right_or_dropped(height):
    problem = nutm.Problem(f"{height} exp(-x^2)", -1, nutm.Neumann())
    x, t = np.linspace(0, 10, 24), np.array([[0.1], [0.5]])
    if (found := canvas.previewed(problem, x, t)) is None:
        assert height > 6
    else:
        assert abs(found[0] - nutm.solve(problem, 1e-3, method="stepping")(x, t)).max() < 0.03


def test_a_refused_problem_is_stepped_and_everything_says_so():
    window = selection.Selection(np.linspace(0, 4, 9), np.linspace(0, 1, 5), (1, 0.5))

    async def made():
        work = Work(DARK, 1e-4, jobs.Visitor(), window=WINDOW)
        drawings = [
            *await work.values(selection.drawings, window, "maps"),
            *await work.values(selection.drawings, window, "slices"),
        ]
        reason = (await work.choice()).reason
        table, _ = await work.values(selection.data, window, "csv", reason)
        sources = [await films.source_of(work, [drawing]) for drawing in drawings]
        return reason, await work.values(slices.reading, 1, 0.5), table.decode(), drawings, sources

    reason, value, table, drawings, sources = asyncio.run(made())
    assert "time stepping" in reason and "does not decay" in reason and reason.count(". ") == 0
    assert value.startswith("q(1, 0.5) = 0.411") and value.endswith("by time stepping")
    assert "# method: stepping" in table and "does not decay" in table
    assert drawings[0].args[0].titled("|q|") == "|q| (time stepping)"
    assert drawings[-1].args[0].title.endswith("(time stepping)")
    assert all(source["method"] == "stepping" and why == reason for source, why in sources)


def test_a_spectrum_that_takes_long_is_not_waited_for(monkeypatch):
    monkeypatch.setattr("dashboard.views.base.work.PLANNING_SECONDS", -1)
    held = nutm.Problem("0", 1, nutm.Driven(nutm.Dirichlet(), "1", 10))

    async def chosen():
        return await Work(held, 1e-6, jobs.Visitor(), window=((0, 14), (0, 10))).choice()

    found = asyncio.run(chosen())
    assert (found.method, found.tol, found.is_optional) == ("stepping", 1e-3, True)


def test_both_signs_have_the_same_sliders():
    for family in ("gaussian", "box", "solitons3"):
        focusing, defocusing = (Store(initial=family, lam=lam) for lam in (1, -1))
        assert problems.family_constants(defocusing) == problems.family_constants(focusing) != {}
