"""The one planner: which points are solved together, and by which method.

Each octave of t goes to the method that says it is cheapest, and neighbouring octaves are joined
where that is cheaper still. After a miss or a refusal, another method may have a try, and it takes
over from one that overruns its cost. The choice affects the time, and the values only within their
error estimates. A preview follows the same plan without the check.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from nutm_core.arrays import Array
from nutm_core.errors import AccuracyError, InputError
from nutm_core.inverse.banded import BandChoice
from nutm_core.inverse.base import JumpMethod
from nutm_core.inverse.blame import blamed
from nutm_core.inverse.descent.method import CHEAP, MANY, PREPARED, Descent
from nutm_core.inverse.descent.solitons import Solitons
from nutm_core.inverse.descent.stages import Stage, stages
from nutm_core.inverse.octaves import between, moved_times
from nutm_core.inverse.undeformed.method import Undeformed
from nutm_core.method import AUTO, Method, Values
from nutm_core.pacing import Budget, advance
from nutm_core.scattering.bands import Bands
from nutm_core.scattering.jumps import Jumps
from nutm_core.scattering.spectrum import Spectrum
from nutm_core.threads import one_blas_thread, spread

METHODS: dict[str, type[JumpMethod]] = {kind.name: kind for kind in (Descent, Undeformed, Solitons)}

THREADED = 500  # points, past which groups are worth a thread each
LEAST_LINE = 0.03  # the line is never quicker than this, so it is not even surveyed for less
SECOND_TRY = 1.5  # times the lenses' cost, that the line may take after a miss, or else CHEAP
# Work has overrun once it has taken OVERRUN times its cost, and GRACE seconds more. That leaves
# room for a slow machine, and for set-up that no cost counts.
OVERRUN, GRACE = 4.0, 3.0
BLUNT, LONGEST_BLUNT = 1e-3, 120.0  # so large an error is not worth more seconds than this
PREVIEW = 1e-2  # the tolerance of a preview, against the size of q
SHORT_FIT = 64  # poles: with no more, the lenses sketch simple data sooner than the line does


@dataclass(frozen=True)
class Step:
    """The `points` that one `method` solves together, as a part of a run of octaves.

    The whole run has this `cost`, and may spend the `budget`. A `second` method takes over when
    that is spent, after a refusal, and after a miss if it would cost no more than `mending`.
    """

    points: Array
    method: JumpMethod
    cost: float
    budget: Budget
    second: JumpMethod | None = None
    mending: float = 0.0


def _allowed(cost: float) -> float:
    """The seconds after which work of this cost has overrun."""
    return OVERRUN * cost + GRACE


def _parted(step: Step, x: Array, t: Array) -> list[Step]:
    """One for each of its method's groups."""
    groups = step.method.groups(x[step.points], t[step.points])
    return [replace(step, points=step.points[group]) for group in groups]


def _handed_over(steps: list[Step], x: Array, t: Array, values: Values) -> Iterator[Step]:
    """Steps in which the second method takes the points that a spent budget has left."""
    for budget in dict.fromkeys(step.budget for step in steps if step.budget.is_spent):
        run = [step for step in steps if step.budget is budget]
        points, first = np.concatenate([step.points for step in run]), run[0]
        if first.second and len(left := points[np.isinf(values.error[points])]):
            swapped = Step(left, first.second, first.cost, Budget(np.inf), first.method, CHEAP)
            yield from _parted(swapped, x, t)


@dataclass(frozen=True)
class _Run:
    """The `points` of neighbouring octaves, with the `costs` of the methods that were asked."""

    points: Array
    costs: dict[JumpMethod, float]
    has_choice: bool = True  # whether any method may take the same data

    @property
    def least(self) -> float:
        return min(self.costs.values(), default=np.inf)

    def joined(self, earlier: "_Run", x: Array, t: Array) -> "_Run":
        points, costs = np.append(earlier.points, self.points), {}
        for method in (method for method in self.costs if method in earlier.costs):
            apart = self.costs[method] + earlier.costs[method]
            costs[method] = method.joint_cost(x[points], t[points], apart)
        return replace(self, points=points, costs=costs)


@dataclass(frozen=True)
class Planner(Method):
    """Values from the `spectrum` to `tol`: by the method of this `name`, or by the best one."""

    spectrum: Spectrum
    tol: float
    name: str = AUTO
    is_preview: bool = False

    def __post_init__(self) -> None:
        data = self.spectrum.data
        if self.name != AUTO and (isinstance(data, Bands) or not self.spectrum.has_versions):
            self._forced(data.whole if isinstance(data, Bands) else data)

    def _forced(self, jumps: Jumps) -> JumpMethod:
        method = METHODS[self.name](jumps, self._goal)
        if obstacle := method.obstacle:
            raise InputError(f'method="{self.name}" cannot solve this: {obstacle}', "method")
        return method

    @property
    def _goal(self) -> float:
        return max(self.tol, self.spectrum.floor)

    def _data(self, t: Array) -> Jumps | Bands:
        data = self.spectrum.serving(t, {Undeformed.name: True, Descent.name: False}.get(self.name))
        return next(data.for_line()) if isinstance(data, Bands) and self.is_preview else data

    def _rivals(self, jumps: Jumps) -> list[JumpMethod]:
        """The methods whose cost is worth asking for, those that are quick to answer first."""
        if self.name != AUTO:
            return [self._forced(jumps)]
        if not (bare := Solitons(jumps, self._goal)).obstacle:
            return [bare]
        lenses, line = Descent(jumps, self._goal), Undeformed(jumps, self._goal)
        if line.line is None:
            return [lenses]
        # For simple data the lenses win at all times if r has a tail, which widens the line.
        is_short = self.is_preview and lenses.fit_size <= SHORT_FIT
        if lenses.is_simple and (is_short or not line.line.data.band or not lenses.fit_size):
            return [lenses]
        return [lenses, line]

    def _octaves(self, x: Array, t: Array) -> Iterator[_Run]:
        """Late ones first."""
        for points in between(t, self.spectrum.breaks):
            xs, ts = x[points], t[points]
            if isinstance(data := self._data(ts), Jumps):
                costs: dict[JumpMethod, float] = {}
                for rival in self._rivals(data):
                    costs[rival] = rival.cost(xs, ts)
                    if len(x) == 1 and costs[rival] < LEAST_LINE:
                        break
                yield _Run(points, costs)
                continue
            choice = BandChoice(data, self._goal, self.name)
            method = choice.lossless(xs, ts)
            # Until the waves have gone far, all earlier times can share one grid.
            if is_last := not (method or data.has_spread(xs, ts)):
                points = np.flatnonzero(t <= ts.max())
            method = method or choice.best_effort(x[points], t[points])
            yield _Run(points, {method: method.cost(x[points], t[points])}, has_choice=False)
            if is_last:
                return

    def _runs(self, x: Array, t: Array) -> Iterator[_Run]:
        """The early points that are far ahead of the waves of hard data are planned apart.

        They are easy for any method, but would widen the line's window for the others.
        """
        data, is_ahead = self.spectrum.data, np.zeros(0, dtype=bool)
        if len(x) > MANY and isinstance(data, Jumps) and not self.spectrum.has_versions:
            is_ahead = Descent(data, self._goal).is_ahead(x, t)
        if not MANY < is_ahead.sum() < len(x):
            yield from self._joined(x, t)
            return
        for region in np.flatnonzero(~is_ahead), np.flatnonzero(is_ahead):
            for run in self._joined(x[region], t[region]):
                yield replace(run, points=region[run.points])

    def _joined(self, x: Array, t: Array) -> Iterator[_Run]:
        pending = None
        for run in self._octaves(x, t):
            if pending and (both := pending.joined(run, x, t)).least < pending.least + run.least:
                run = both
            elif pending:
                yield pending
            pending = run
        if pending:
            yield pending

    def _second(self, run: _Run, best: JumpMethod, count: int) -> tuple[JumpMethod | None, float]:
        """The method in reserve, and what it may cost after a miss. There are `count` points."""
        if self.name != AUTO or not run.has_choice:
            return None, 0.0
        if not isinstance(best, Descent):
            return Descent(best.jumps, best.tol), np.inf
        line = Undeformed(best.jumps, best.tol)
        if line not in run.costs:  # it has not been surveyed, which a few points are worth
            return line, np.inf if count <= MANY else 0.0
        return line, max(CHEAP, SECOND_TRY * run.least)

    @property
    def _is_blunt(self) -> bool:
        """Whether a barrier is so strong that every value will be far off."""
        return self.spectrum.log_tau.least_error >= max(self.tol, BLUNT)

    def _refuse_hopeless(self, cost: float) -> None:
        if self._is_blunt and cost > LONGEST_BLUNT:
            raise AccuracyError(
                "the wave is so strong a barrier that these points would take minutes, and"
                f" rounding would put them off by {self.spectrum.log_tau.least_error:.0e}."
            )

    def _steps(self, run: _Run, x: Array, t: Array) -> list[Step]:
        """A method is not given up before it has taken as long as the second one would.

        That is not worth the wait for blunt values.
        """
        best = min(run.costs, key=run.costs.__getitem__)
        second, mending = self._second(run, best, len(x))
        rival = run.costs.get(second, np.inf) if second else np.inf
        if second and self._is_blunt:
            rival = 0.0
        whole = Step(run.points, best, run.least, Budget(max(_allowed(run.least), rival)))
        return _parted(replace(whole, second=second, mending=mending), x, t)

    def plan(self, x: Array, t: Array) -> Iterator[Step]:
        """Each point once, late ones first."""
        runs = list(self._runs(x, t))
        if (cost := sum(run.least for run in runs)) < np.inf:
            self._refuse_hopeless(cost)
        for run in runs:
            yield from self._steps(run, x, t)

    def cost(self, x: Array, t: Array) -> float:
        with np.errstate(all="ignore"):
            return sum(run.least for run in self._runs(x, moved_times(x, t)))

    def groups(self, x: Array, t: Array) -> list[Array]:
        with np.errstate(all="ignore"):
            return [step.points for step in self.plan(x, moved_times(x, t))]

    def prepare(self) -> None:
        """The survey for the line, and the fits unless the line may spare dear ones."""
        with np.errstate(all="ignore"), suppress(AccuracyError, np.linalg.LinAlgError):
            if isinstance(data := self.spectrum.data, Bands):
                return Undeformed(data.whole, self._goal).prepare()
            rivals = self._rivals(data)
            for method in rivals:
                is_dear = isinstance(method, Descent) and method.fit_cost > PREPARED
                if len(rivals) == 1 or not is_dear:
                    method.prepare()

    def _take(self, step: Step, x: Array, t: Array, values: Values) -> None:
        """Put in the step's values, and then the second method's where they are better."""
        points, method, refusal = step.points, step.method, None
        if self.name != AUTO and step.cost > method.patience:
            raise AccuracyError(
                f'method="{self.name}" would take too long for these points: its grid grows with t,'
                ' and with the range of x. Leave the choice to method="auto".'
            )
        if step.budget.is_spent:
            return
        try:
            with step.budget.spending():
                values.improve(points, method.values(x[points], t[points]))
        except AccuracyError as error:
            refusal = error
        if not refusal and np.isinf(values.error[points]).any():  # the budget ran out
            if step.second and self._is_blunt:
                self._refuse_hopeless(step.second.cost(x, t))
            return
        missed, second = points[values.error[points] > self._goal], step.second
        if second and len(missed) and (refusal or step.mending):
            xs, ts = x[missed], t[missed]
            with suppress(AccuracyError):
                cost = np.inf if refusal else second.cost(xs, ts)
                is_cheap = refusal or cost <= step.mending
                if is_cheap and second.may_mend(xs, ts, values.error[missed].max()):
                    with Budget(_allowed(cost)).spending():
                        for group in second.groups(xs, ts):
                            values.improve(missed[group], second.values(xs[group], ts[group]))
        if refusal and np.isinf(values.error[points]).any():
            raise refusal

    def values(self, x: Array, t: Array) -> Values:
        """At any points. Where the error exceeds `tol`, the reason is the likeliest cause."""
        t = moved_times(x, t)

        def take(step: Step) -> None:
            # Overflow and breakdown show as non-finite values, which are refused.
            with np.errstate(all="ignore"):
                self._take(step, x, t, values)
            advance(len(step.points))

        with one_blas_thread() as threads, np.errstate(all="ignore"):
            steps, threads = list(self.plan(x, t)), threads if len(x) > THREADED else 1
            values = Values.blank(len(x))  # only now, since planning takes as much room
            list(spread(take, steps, threads))
            list(spread(take, list(_handed_over(steps, x, t, values)), threads))
        return (
            blamed(values, self.spectrum, self._goal) if (values.error > self.tol).any() else values
        )

    def at_wall(self, t: Array) -> tuple[Array, Array, Array]:
        """q, q_x and the error at x = 0."""
        found = self.values(np.zeros(len(t)), t)
        return found.q, found.qx, found.error

    def sketch(self, x: Array, t: Array) -> Values:
        """To two digits of the size of q, whatever `tol` is. A breakdown leaves a gap."""
        spectrum, values, t = self.spectrum, Values.blank(len(x)), moved_times(x, t)
        size = np.sqrt(np.abs(spectrum.log_tau.values).max()) + 2 * spectrum.poles.imag.sum()
        preview = replace(self, tol=PREVIEW * float(np.clip(size, 1e-10, 1)), is_preview=True)
        with np.errstate(all="ignore"):
            for step in preview.plan(x, t):
                values.improve(step.points, step.method.sketch(x[step.points], t[step.points]))
        return values

    def stages(self, x: Array, t: Array, checked: bool) -> tuple[Stage, ...]:
        """The steps of steepest descent at one point, whichever method gives its value."""
        t = moved_times(x, t)
        with np.errstate(all="ignore"):
            if isinstance(data := self.spectrum.serving(t, on_line=False), Bands):
                lenses = BandChoice(data, self._goal, AUTO).lenses(x, t)
            else:
                lenses = Descent(data, self._goal)
            deformation = lenses.deformation(x, t, checked)
        found = stages(lenses.jumps, deformation)
        return found[1:] if self.spectrum.whole_line else found  # which has no cross
