"""Every preset in every view of every tab: `python -m tests.benchmarks.presets --help`.

Each view is opened by itself with nothing cached, and is timed until it has drawn all that it will.
Its jobs run in this process, so the processor time holds the solver, the preview and the figures.
"""

import argparse
import asyncio
import pkgutil
import sys
import time
import warnings
from concurrent.futures import Future
from fnmatch import fnmatch
from unittest import mock

import panel as pn
from threadpoolctl import threadpool_limits

import nutm_core as nutm
from dashboard import jobs
from dashboard.presets import presets
from dashboard.store import Store
from dashboard.tabs import TABS
from nutm_core.checks.tables import markdown
from nutm_core.pacing import Budget
from tests.benchmarks.measure import paper_surface

# For each tab, the settings that choose among its views. A sweep takes as long as it is asked to.
CHOICES = {
    "solution": ("display", "below"),
    "spectrum": ("curves", "colouring"),
    "descent": ("stage",),
    "asymptotics": ("far",),
    "accuracy": ("check",),
    "sweep": (),
}
LIMIT, PATIENCE = 20, 60  # of the paper's surfaces: what a view may take, and when it is stopped
REFUSALS = nutm.InputError, nutm.AccuracyError
LISTED = 15
SETTLING = 0.05  # seconds without work, after which a view has finished


class InPlace:
    """Stands in for the pool of workers. It runs each job at once, until its budget is spent."""

    workers = 1

    def __init__(self, seconds):
        self.budget, self.solutions, self.kept = Budget(seconds), {}, {}
        self.remember, self.recall = self.kept.__setitem__, self.kept.get

    def solution(self, problem, tol, method="auto"):
        if (key := jobs.digest(problem.key, tol, method)) not in self.solutions:
            self.solutions[key] = nutm.solve(problem, tol, warn=False, method=method)
        return self.solutions[key]

    def submit(self, function, *args, solving=None, **_):
        future, key = Future(), jobs.digest(function, args, solving and solving[0].key)
        try:
            with self.budget.spending():
                if key not in self.kept:
                    self.kept[key] = function(*[self.solution(*solving)] if solving else [], *args)
            if self.budget.is_spent:
                raise jobs.WorkerLost(f"stopped after {PATIENCE} of the paper's surfaces")
            future.set_result(self.kept[key])
        except Exception as error:
            if solving and not self.solutions and isinstance(error, REFUSALS):
                error.unsolvable = jobs.digest(solving[0].key, solving[1])  # as a worker marks it
            future.set_exception(error)
        return future


def views():
    """By name, the settings that open each."""
    return {
        f"{tab} {name}={value}": {"tab": tab, name: value}
        for tab in TABS
        for name in CHOICES[tab]
        for value in Store.param[name].objects
    }


async def opened(store):
    """What the store's tab has to say of a failure, once it is drawn."""
    view = pkgutil.resolve_name(TABS[store.tab][1])(store)
    pn.panel(view)
    await asyncio.sleep(SETTLING)
    while any(feed.busy for feed in store.visit.feeds):
        await asyncio.sleep(SETTLING)
    failures = (feed.failure for feed in store.visit.feeds if not feed.is_beyond)
    failure = next(filter(None, failures), "")
    view.close()
    return failure


def timed(preset, settings, patience):
    """The seconds of one view, and its failure if it has one."""
    store, pool = Store(preset=preset), InPlace(patience)
    store.apply(settings)
    with mock.patch.object(jobs, "pool", lambda: pool), warnings.catch_warnings():
        warnings.simplefilter("ignore", nutm.AccuracyWarning)  # a view shows the estimates itself
        start = time.process_time()
        failure = asyncio.run(opened(store))
        seconds = time.process_time() - start
    return seconds, failure


def main(arguments=None):
    parser = argparse.ArgumentParser("python -m tests.benchmarks.presets", description=__doc__)
    parser.add_argument("--presets", nargs="+", default=["*"], help="such as dam-break 'exact-*'")
    parser.add_argument("--views", nargs="+", default=["*"], help="such as 'asymptotics*'")
    options = parser.parse_args(arguments)

    def chosen(names, patterns):
        return [name for name in names if any(fnmatch(name, pattern) for pattern in patterns)]

    results, settings = [], views()
    with threadpool_limits(1):
        unit, names = paper_surface(), chosen(settings, options.views)
        for tab in {settings[name]["tab"] for name in names}:  # loads the libraries that draw
            timed("dirichlet-surface", {"tab": tab}, PATIENCE * unit)
        for preset in chosen(presets(), options.presets):
            unit = paper_surface()  # again, since a machine's speed drifts
            for name in names:
                seconds, failure = timed(preset, settings[name], PATIENCE * unit)
                results.append((seconds / unit, preset, name, failure))
                print(f"{seconds / unit:5.1f}  {preset}, {name}  {failure}", flush=True)
    results.sort(reverse=True)
    bad = [result for result in results if result[0] > LIMIT or result[-1]]
    shown = dict.fromkeys(results[:LISTED] + bad)
    rows = [
        (f"`{preset}`", name, f"{ratio:.1f}", failure) for ratio, preset, name, failure in shown
    ]
    print("\n" + markdown(["Preset", "View", "Times the paper's surface", "Failure"], rows))
    print(f"\n{len(bad)} of {len(results)} failed, or took over {LIMIT} times that.")
    return int(bool(bad))


if __name__ == "__main__":
    sys.exit(main())
