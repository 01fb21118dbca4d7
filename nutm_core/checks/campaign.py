"""Random problems over the sliders' ranges and beyond them, judged by the time stepper.

Run `python -m nutm_core.checks.campaign --help`. It prints a line for each case and then Markdown
tables, and exits with 1 on a silent wrong value, a crash, or warnings in 2% of the cases. The
`late` windows follow, and also fail by being slow.
"""

import argparse
import hashlib
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from nutm_core.arrays import Array
from nutm_core.checks import late
from nutm_core.checks.driven_cases import driven_case
from nutm_core.checks.everyday_cases import EVERYDAY
from nutm_core.checks.late import Case
from nutm_core.checks.stepper import Stepped, time_step
from nutm_core.checks.tables import markdown
from nutm_core.errors import AccuracyError, InputError
from nutm_core.files import replacing
from nutm_core.problem import Dirichlet, Neumann, Problem, Robin
from nutm_core.problem.families import RHO, Range, families
from nutm_core.solution import solve

# Of every ten cases, one is everyday data that no slider offers, and one a driven wall.
CASES, LATE_WINDOWS, SEED = 250, 24, 0
EVERYDAY_TURN, DRIVEN_TURN = 8, 9
PROMISE = 1e-8  # the error that a value without a warning may have
MOST_WARNED = 0.02
AT_AN_END = 0.1  # the chance that a slider is pushed all the way
EFFORT = 0.75  # of the stepper, which keeps the campaign to minutes
SHARPNESS = (1e-10, 1e-9, 1e-8, 1e-6, 1e-4)
ROWS = ("t = 0", "1e-6 ≤ t ≤ 0.01", "0.03 ≤ t ≤ 0.2", "0.2 ≤ t ≤ 2")


@dataclass(frozen=True)
class Verdict:
    """`gap` is |solver − stepper|, and `leeway` the stepper's own error estimate.

    `failure` is "crash" or "refusal" if there are no values.
    """

    gap: Array
    error: Array
    leeway: Array
    message: str = ""
    failure: str = ""
    seconds: float = 0.0  # of the solver's processor time

    @property
    def warned(self) -> bool:
        return bool(self.message) and self.failure != "crash"

    @property
    def wrong(self) -> Array:
        """Off by more than ten estimates, or than PROMISE without a warning."""
        allowed = np.minimum(10 * self.error, np.inf if self.message else PROMISE)
        return ~(self.gap <= allowed + 3 * self.leeway) & (not self.failure)


def case(number: int, seed: int = SEED) -> Case:
    """Its x and t have one row for each of ROWS, and x = 0 in the first column."""
    rng = np.random.default_rng([seed, number])

    def slide(span: Range) -> float:
        if rng.random() < AT_AN_END:
            return float(rng.choice([span.low, span.high]))
        return round(rng.uniform(span.low, span.high), 3)

    def spread(low: float, high: float) -> float:
        return float(f"{low * (high / low) ** rng.random():.2g}")

    # The sign and the wall go through all their pairs in each kind of case.
    turn = number % 10
    count = number // 10 if turn >= EVERYDAY_TURN else number // 10 * EVERYDAY_TURN + turn
    lam = (1, -1)[count % 2]
    if turn == DRIVEN_TURN:
        problem, text, last = driven_case(rng, lam)
    else:
        offered = EVERYDAY[lam] if turn == EVERYDAY_TURN else families(lam)
        # Sums of solitons share one turn, so that they do not crowd out the humps.
        weights = np.array([1 / 3 if name.startswith("solitons") else 1 for name in offered])
        family = offered[rng.choice(list(offered), p=weights / weights.sum())]
        parameters = {name: slide(span) for name, span in family.ranges.items()}
        extreme = float(rng.choice([-1, 1])) * spread(1e-6, 1e6)
        wall = (Dirichlet(), Neumann(), Robin(slide(RHO)), Robin(extreme))[count // 2 % 4]
        problem = Problem(family.formula, lam, wall, parameters)
        text = f"Problem({family.formula!r}, {lam}, {wall!r}, {parameters})"
        # The stepper's cost grows with the height, and the phase turns like its square.
        last = round(spread(0.5, 2) / np.clip(problem.initial.peak / 2.4, 1, 2.5), 2)

    t = np.array([0, spread(1e-6, 1e-2), spread(0.03, 0.2), last])[:, None]
    x = np.sort(rng.uniform(0, 22 if turn == EVERYDAY_TURN else 12, (4, 7)).round(2))
    x[:, 0] = 0
    x[1:3, 1] = (np.sqrt(t[1:3, 0]) * rng.uniform(0.5, 4, 2)).round(5)  # in the corner's layer
    if problem.corner_mismatch:
        x[0, 0] = 0.01  # q has no one value at such a corner
    return Case(problem, text, *np.broadcast_arrays(x, t))


def reference(one: Case, cache: Path | None = None) -> Stepped:
    """The stepper's values, kept in the folder `cache` under a name made of the case."""
    name = hashlib.sha256(repr((one.text, one.x.tolist(), one.t.tolist())).encode()).hexdigest()
    path = cache / f"{name[:20]}.npy" if cache else None
    if path and path.exists():
        q, error = np.load(path)
        return Stepped(q, error.real)
    stepped = time_step(one.problem, one.x, one.t, effort=EFFORT)
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft, open(draft, "wb") as file:
            np.save(file, [stepped.q, stepped.error])
    return stepped


def judge(one: Case, stepped: Stepped) -> Verdict:
    try:
        found = solve(one.problem, warn=False).evaluate(one.x, one.t, warn=False)
    except Exception as error:
        failure = "refusal" if isinstance(error, AccuracyError | InputError) else "crash"
        blank = np.full(one.x.shape, np.nan)
        return Verdict(blank, blank, stepped.error, f"{type(error).__name__}: {error}", failure)
    return Verdict(np.abs(found.q - stepped.q), found.error, stepped.error, found.cause or "")


def _line(one: Case, verdict: Verdict) -> str:
    if verdict.failure:
        return f"{verdict.failure.upper()} {verdict.message}\n    {one.text}"
    excess = verdict.gap / (10 * verdict.error + 3 * verdict.leeway + 1e-300)
    at = np.unravel_index(np.argmax(excess * np.where(verdict.wrong, 1e30, 1)), excess.shape)
    word = "WRONG" if verdict.wrong.any() else "WARNED" if verdict.warned else "ok"
    line = (
        f"{word} at x = {one.x[at]:g}, t = {one.t[at]:g}: gap {verdict.gap[at]:.1e},"
        f" estimate {verdict.error[at]:.1e}, stepper ± {verdict.leeway[at]:.1e}"
    )
    return "\n    ".join(filter(None, [line, one.text * (word != "ok"), verdict.message]))


def _sharpness(leeway: Array) -> str:
    """The share of points, by time, at which the stepper is at least so sharp."""
    rows = [
        [name, *(f"{(leeway[:, row] <= level).mean():.0%}" for level in SHARPNESS)]
        for row, name in enumerate(ROWS)
    ]
    return markdown(["Stepper's uncertainty", *(f"≤ {level:g}" for level in SHARPNESS)], rows)


def _summary(numbers: Sequence[int], verdicts: Sequence[Verdict]) -> tuple[str, bool]:
    wrong = sum(bool(v.wrong.any()) for v in verdicts)
    crashed = sum(v.failure == "crash" for v in verdicts)
    warned = sum(v.warned for v in verdicts)
    sharp = np.concatenate([v.gap[(v.leeway <= 1e-9) & (not v.message)] for v in verdicts])
    seconds = np.array([v.seconds for v in verdicts])
    rows: list[list[object]] = [
        ["Problems", len(verdicts)],
        ["Points", sum(v.gap.size for v in verdicts)],
        ["Problems with a silent wrong value", wrong],
        ["Crashes", crashed],
        ["Problems with a warning or a refusal", f"{warned} ({warned / len(verdicts):.1%})"],
        ["Points without a warning where the stepper is good to 1e-9", sharp.size],
        ["Largest difference there", f"{sharp.max(initial=0):.1e}"],
        ["The solver's median time", f"{np.median(seconds):.2f} s"],
        ["Its slowest case", f"number {numbers[int(seconds.argmax())]}: {seconds.max():.1f} s"],
    ]
    passed = not wrong and not crashed and warned < MOST_WARNED * len(verdicts)
    return markdown(["Campaign", "Result"], rows), passed


def _numbers(text: str) -> list[int]:
    try:
        ends = [[int(end) for end in part.split("-")] for part in text.split(",")]
    except ValueError:
        ends = []
    if not (numbers := [n for pair in ends for n in range(pair[0], pair[-1] + 1)]):
        raise argparse.ArgumentTypeError("expected numbers and ranges, such as 3,10-19")
    return numbers


def _run(
    seed: int, cache: Path | None, stepper_only: bool, number: int
) -> tuple[Array, Verdict | None, str]:
    with threadpool_limits(1):
        one, start = case(number, seed), time.process_time()
        stepped, verdict = reference(one, cache), None
        line = f"stepper ± {np.median(stepped.error[-1]):.0e} at t = {one.t.max():g}"
        if not stepper_only:
            start = time.process_time()
            verdict = replace(judge(one, stepped), seconds=time.process_time() - start)
            line = _line(one, verdict)
        return stepped.error, verdict, f"{number:3} {time.process_time() - start:5.1f} s  {line}"


def _run_late(seed: int, number: int) -> tuple[late.Outcome, str]:
    with threadpool_limits(1):
        outcome = late.judge(one := late.window(number, seed))
    return outcome, f"{number:3} {late.line(one, outcome)}"


def _report_cases(options: argparse.Namespace, spread: Callable[..., Iterable[Any]]) -> bool:
    """Print the cases and their tables, and return whether they pass."""
    run = partial(_run, options.seed, options.cache, options.stepper_only)
    leeways, verdicts = [], []
    for leeway, verdict, line in spread(run, options.cases):
        leeways.append(leeway)
        verdicts += [verdict] if verdict else []
        print(line, flush=True)
    summary, passed = _summary(options.cases, verdicts) if verdicts else ("", True)
    if verdicts:
        slowest = options.cases[int(np.argmax([verdict.seconds for verdict in verdicts]))]
        print(f"\nThe slowest: {case(slowest, options.seed).text}")
    print(f"\n{summary}\n\n{_sharpness(np.array(leeways))}\n")
    return passed


def _report_late(options: argparse.Namespace, spread: Callable[..., Iterable[Any]]) -> bool:
    outcomes = []
    for outcome, line in spread(partial(_run_late, options.seed), options.late):
        outcomes.append(outcome)
        print(line, flush=True)
    summary, passed = late.summary(outcomes)
    print(f"\n{summary}")
    return passed


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        "python -m nutm_core.checks.campaign", description=__doc__.splitlines()[0]
    )
    parser.add_argument("--cases", type=_numbers, help="only these, such as 3,10-19")
    parser.add_argument("--late", type=_numbers, help="only these late windows")
    parser.add_argument("--seed", type=int, default=SEED, help="another set of problems")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the stepper's values")
    parser.add_argument("--stepper-only", action="store_true", help="only fill the cache")
    parser.add_argument("--workers", type=int, default=1, help="processes to run cases in")
    options = parser.parse_args(arguments)
    if options.seed < 0 or options.workers < 1:
        parser.error("--seed must not be negative, and --workers must be positive")
    if not options.cases and not options.late:
        options.cases, options.late = range(CASES), range(LATE_WINDOWS)
    with ProcessPoolExecutor(options.workers, get_context("spawn")) as pool:
        spread = pool.map if options.workers > 1 else map
        passed = [_report_cases(options, spread)] if options.cases else []
        if options.late and not options.stepper_only:
            passed.append(_report_late(options, spread))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
