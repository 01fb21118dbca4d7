"""q along a line of fixed x or fixed t, and what it may be compared with."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nutm_core import checks
from nutm_core.arrays import Array
from nutm_core.checks.exact import Exact
from nutm_core.method import STEPPING
from nutm_core.plot.compute.canvas import previewed
from nutm_core.plot.compute.picture import METHOD_NAMES
from nutm_core.plot.compute.sampling import under_sampled
from nutm_core.plot.compute.trace import Comparison, Trace
from nutm_core.problem import Problem, SpectralProblem
from nutm_core.solution import Evaluation, Solution

# The step in x by which a slice in t finds q_xx, and from it the local frequency. It is in
# units of the data's scale.
NEIGHBOUR = 0.01
PREVIEW_POINTS = 41  # each may take a solve, and those hold up the full picture
STEPPED = f" ({METHOD_NAMES[STEPPING]})"  # after a title


def short(number: float) -> str:
    """Twelve digits at most, and 2e6 for 2000000."""
    plain = f"{number:.12g}"
    power = np.format_float_scientific(float(plain), trim="-", exp_digits=1).replace("+", "")
    return power if len(plain) > max(len(power), 5) else plain


def signed(number: float) -> str:
    """As `short`, with a true minus sign."""
    return "−" * bool(number < 0) + short(abs(number))


@dataclass(frozen=True)
class Cut:
    """The line `along` "x" or "t", through the values `s`, on which the other one is `at`.

    `scale` is the problem's.
    """

    along: str
    s: Array
    at: float
    scale: float = 1.0

    @property
    def points(self) -> tuple[Array, Array]:
        """x and t of the grid to sample: one row, or the column at x and its NEIGHBOUR."""
        if self.along == "x":
            return self.s[None, :], np.array([[self.at]])
        return self.at + np.array([[0, NEIGHBOUR / self.scale]]), self.s[:, None]

    def trace(self, found: Evaluation, lam: int, tol: float, slope: bool = False) -> Trace:
        """q, or with `slope` q_x, from what was found at the `points`."""
        step, across = np.gradient(self.s), self.along == "x"
        is_stepped = bool(np.any(found.method == STEPPING))
        title = f"At {'t' if across else 'x'} = {signed(self.at)}{STEPPED * is_stepped}"
        dx, dt = (step, 0.0) if across else (NEIGHBOUR / self.scale, step[:, None])
        line = np.s_[0, :] if across else np.s_[:, 0]
        aliased = under_sampled(found.q, found.qx, lam, dx, dt)[line]
        symbol, values = ("qₓ", found.qx[line]) if slope else ("q", found.q[line])
        error = found.error[line]
        aliased &= ~(abs(values) <= error)
        flags = aliased, error > tol, found.cause
        return Trace(
            title, symbol, self.along, self.s, values, *flags, floor=tol, is_stepped=is_stepped
        )


def along(solution: Solution, cut: Cut) -> Trace:
    cut = replace(cut, scale=solution.problem.scale)
    found = solution.evaluate(*cut.points, warn=False)
    return cut.trace(found, solution.problem.lam, solution.tol)


def at_times(solution: Solution, x: Array, times: Array) -> list[Trace]:
    """q(x) at each time. Found together, they share their contours."""
    found, lam = solution.evaluate(x, times[:, None], warn=False), solution.problem.lam
    rows = (
        Evaluation(found.q[[n]], found.qx[[n]], found.error[[n]], found.cause, found.method[[n]])
        for n in range(len(times))
    )
    how = STEPPED * (solution.method == STEPPING)
    digits = max(0, 2 - int(np.log10(np.ptp(times))))
    return [
        replace(Cut("x", x, t).trace(row, lam, solution.tol), title=f"At t = {t:.{digits}f}{how}")
        for t, row in zip(times, rows, strict=True)
    ]


def preview(problem: Problem | SpectralProblem, cut: Cut, tol: float) -> Trace | None:
    """`along`, unchecked and on fewer points."""
    cut = replace(cut, s=np.linspace(cut.s[0], cut.s[-1], PREVIEW_POINTS))
    if (found := previewed(problem, *cut.points)) is None:
        return None
    q, qx = found
    line = cut.trace(Evaluation(q, qx, np.zeros(q.shape)), problem.lam, tol)
    return replace(line, title=f"{line.title} (preview)")


def reading(solution: Solution, x: float, t: float, brief: bool = False) -> str:
    """q at a point, to the last digit that its error estimate supports.

    A `brief` one stands beside the contour. It has four digits and no estimate, if that is good
    enough for them, and says so if it did not come from that contour.
    """
    found = solution.evaluate(x, t, warn=False)
    q, error = complex(found.q), float(found.error)
    if not brief:
        return spelled(x, t, q, error) + "\nby time stepping" * (solution.method == STEPPING)
    is_good = 10 * error < (unit := 1e-3 * abs(q))
    text = spelled(x, t, q, unit if is_good else error, with_error=not is_good)
    return text if found.method == "descent" else f"{text}, from {METHOD_NAMES[found.method]}"


def spelled(x: float, t: float, q: complex, error: float, with_error: bool = True) -> str:
    digits = int(np.clip(-math.floor(math.log10(max(error, 1e-15))), 1, 15))
    number = f"{q.real:z.{digits}f} {'-' if q.imag < 0 else '+'} {abs(q.imag):.{digits}f} i"
    text = f"q({short(x)}, {short(t)}) = {number}" + (f" ± {error:.0e}" if with_error else "")
    return text.replace("e-0", "e-").replace("-", "−")


def linear(problem: Problem, cut: Cut) -> Comparison:
    """|q| of the linear equation with the same data and wall."""
    x, t = (cut.s, cut.at) if cut.along == "x" else (cut.at, cut.s)
    return Comparison("linear", abs(checks.linear(problem, x, t)))


def solitons_alone(problem: SpectralProblem, cut: Cut) -> Comparison:
    """|q| for the poles and constants of spectral data without its radiation."""
    x, t = (cut.s, cut.at) if cut.along == "x" else (cut.at, cut.s)
    pure = Exact(tuple(problem.poles), tuple(problem.constants), problem.lam)
    return Comparison("solitons", abs(pure.q(x, t)))
