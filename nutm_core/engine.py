"""The one way through the solver, from a user's problem to values with their errors.

`Solution` checks what a user asks, and puts the answers in their shapes. All between is here.
"""

import copy
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from nutm_core.arrays import Array
from nutm_core.doubt import Doubt
from nutm_core.errors import AccuracyError, InputError, reworded
from nutm_core.inverse.planner import Planner
from nutm_core.inverse.sides import BothSides
from nutm_core.method import STEPPING, Method, Values
from nutm_core.misses import Figures, Reason, describe_miss
from nutm_core.problem import Driven, Problem, SpectralProblem
from nutm_core.progress import progress_bar
from nutm_core.scattering.spectrum import Spectrum
from nutm_core.scattering.transform import transform
from nutm_core.stepping.method import Stepping
from nutm_core.stepping.refinement import can_step
from nutm_core.threads import one_blas_thread
from nutm_core.units import Units

STEPPING_MENDS = Reason.BARRIER, Reason.FIT  # misses that time stepping does not share


class Spectra(NamedTuple):
    """Those of the `standard` and the `solved` problem of Units, and the `doubt` at the wall."""

    standard: Spectrum
    solved: Spectrum
    doubt: float


class Engine:
    """Solves the `problem` to `tol`, by the method of this `name`.

    Its x and t are checked vectors in the user's units.
    """

    def __init__(self, problem: Problem | SpectralProblem, tol: float, name: str) -> None:
        self.problem, self.tol, self.name = problem, tol, name
        self.units, self.doubt = Units(problem), Doubt(problem)
        self._transformed: Spectra | InputError | AccuracyError | None = None
        if not self.is_stepped:
            with self._advised():
                self._transformed = self._transform()
            self.doubt = Doubt(problem, self._transformed.doubt)
        elif isinstance(problem, Problem) and isinstance(problem.boundary, Driven):
            self.doubt = Doubt(problem, problem.boundary.f.uncertainty)
        self.method = self._chosen()

    def varied(self, tol: float, name: str) -> Self:
        """From the same spectrum."""
        other = copy.copy(self)
        other.tol, other.name = tol, name
        other.method = other._chosen()
        return other

    @property
    def is_stepped(self) -> bool:
        return self.name == STEPPING

    @property
    def goal(self) -> float:
        """The tolerance in the standard units."""
        return self.units.goal(self.tol, self.doubt.least)

    def _transform(self) -> Spectra:
        units = self.units
        with one_blas_thread(), progress_bar("Finding the spectrum"), units.refusals():
            standard = solved = transform(units.standard, self.goal)
            if units.solved is not units.standard:
                solved = transform(units.solved, self.goal)
            at_wall = standard.doubt(Planner(standard, self.goal).at_wall)
        return Spectra(standard, solved, units.scale * at_wall)

    @property
    def spectra(self) -> Spectra:
        """Time stepping needs none, and so looks for them only when they are asked for."""
        if self._transformed is None:
            try:
                self._transformed = self._transform()
            except (InputError, AccuracyError) as refusal:
                self._transformed = reworded(refusal, f"This solution has no spectrum: {refusal}")
        if isinstance(self._transformed, Exception):
            raise self._transformed
        return self._transformed

    def _chosen(self) -> Method:
        if self.is_stepped:
            return Stepping(self.units.solved, self.goal)
        planner = Planner(self.spectra.solved, self.goal, self.name)
        return BothSides(planner) if self.problem.whole_line else planner

    def _advice(self, *points: Array) -> str:
        """That time stepping would work instead, if it would at these points (or at any)."""
        if self.is_stepped or not can_step(self.problem):
            return ""
        if points and np.isinf(Stepping(self.units.solved, self.goal).cost(*points)):
            return ""
        return 'Time stepping can solve this: ask for method="stepping".'

    @contextmanager
    def _advised(self, *points: Array) -> Iterator[None]:
        """Add the advice to a refusal."""
        try:
            yield
        except (InputError, AccuracyError) as refusal:
            if not (advice := self._advice(*points)):
                raise
            said = str(refusal)
            raise reworded(refusal, f"{said}{'' if said[-1] in '.)' else '.'} {advice}") from None

    def groups(self, x: Array, t: Array) -> list[Array]:
        points = self.units.points(x, t)
        with self._advised(*points), self.units.refusals():
            return self.method.groups(*points)

    def values(self, x: Array, t: Array) -> Values:
        """With all the parts of their errors."""
        places, times = self.units.points(x, t)
        with self._advised(places, times), self.units.refusals(), progress_bar("q", len(x)):
            found = self.method.values(places, times)
        if self.units.scale != 1:  # a value that meets the goal misses only a tol out of reach
            reason = np.where(found.error > self.goal, found.reason, Reason.SCALE)
            found = replace(found, reason=reason)
        is_bound = self.is_stepped or len(self.spectra.solved.poles) > 0
        return self.doubt.added(self.units.values(found, times, is_bound), x, t, self.tol)

    def sketch(self, x: Array, t: Array) -> Values:
        """A preview's values: the same plan, without the check."""
        places, times = self.units.points(x, t)
        return self.units.values(self.method.sketch(places, times), times, is_bound=False)

    def miss(self, x: Array, t: Array, found: Values) -> tuple[str | None, Reason | None]:
        """The sentence about the values that miss `tol`, if any do, and their commonest reason."""
        if not (missed := found.error > self.tol).any():
            return None, None
        reason = Reason(Counter(np.asarray(found.reason)[missed].tolist()).most_common(1)[0][0])
        figures, remedy = Figures(doubt=self.doubt.size), ""
        if not self.is_stepped:
            spectrum = self.spectra.solved
            tau, floor = spectrum.log_tau.amplification**-2, self.units.of_q * spectrum.floor
            figures, remedy = Figures(tau, floor, self.doubt.size), spectrum.remedy
        cause = describe_miss(x, t, found.error, self.tol, reason, figures)
        advice = self._advice(*self.units.points(x, t)) if reason in STEPPING_MENDS else ""
        return " ".join(filter(None, [cause, remedy, advice])), reason
