"""Steps of the Radau IIA method for the equation on spectral elements.

The method is L-stable: a wave too fast for the step is removed, not aliased. That is what makes
an incompatible corner, which sends out every wavenumber, computable.
"""

import numpy as np
from numpy.polynomial import legendre

from nutm_core.arrays import Array
from nutm_core.checks.elements import AT_NODES, RIGID, TESTED, Mesh, apply
from nutm_core.errors import AccuracyError

STAGES = 7  # order 13; more stages lose digits in the diagonalization
MOST_ITERATIONS = 60

POINTS = np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real + 1) / 2
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * POINTS - 1, STAGES - 1))
_INTEGRALS = legendre.legval(2 * POINTS - 1, legendre.legint(_TO_LEGENDRE, lbnd=-1)).T / 2
_SHIFTS, _FROM_MODES = np.linalg.eig(np.linalg.inv(_INTEGRALS))
_TO_MODES = np.linalg.inv(_FROM_MODES)


class Marcher:
    """u for i q_t + q_xx + strength · |q|² q = 0, with `strength` given at the mesh's nodes.

    The linear part is implicit; the cubic term is iterated until it changes q by less than `tol`.
    `work` counts iterations times elements.
    """

    def __init__(self, mesh: Mesh, values: Array, strength: Array, tol: float) -> None:
        self.mesh, self.tol, self.work = mesh, tol, 0
        self.u = mesh.project(values)
        self.values = apply(AT_NODES, self.u)
        self._weight = 1j * strength * mesh.half
        self._step = 0.0
        self._history: Array | None = None
        self._smooth = False

    def _cubic(self, q: Array) -> Array:
        return (q.real**2 + q.imag**2) * q * self._weight

    def advance(self, step: float, drive: Array | None = None) -> None:
        """One step. `drive` is f at its stages, where q = f or q_x − ρq = f at the wall."""
        steady = self._cubic(self.values)
        force = extrapolated = np.repeat(steady, STAGES, axis=1)
        if self._history is not None and step < 1.5 * self._step:
            ahead = legendre.legvander(1 + 2 * POINTS * step / self._step, STAGES - 1)
            extrapolated = (ahead @ _TO_LEGENDRE + 0j) @ self._history
            force = extrapolated if self._smooth else force
        if step != self._step:
            self._step, self._solve = step, self.mesh.solver(_SHIFTS / step)

        load = apply(TESTED, force) - 1j * self.mesh.stiffness(self.u)
        if drive is not None:
            load[0, :, 0] -= 1j * drive * (-RIGID if self.mesh.rho == RIGID else 1)
        q, before = np.repeat(self.values, STAGES, axis=1), np.inf
        for iteration in range(MOST_ITERATIONS):
            change = _FROM_MODES @ self._solve(_TO_MODES @ load)
            self.u += change[:, -1:]
            moved = apply(AT_NODES, change)
            q += moved
            self.work += q.shape[-1]
            size = np.abs(moved[:, -1].view(float)).max()
            if size < self.tol or (iteration > 1 and size * size < self.tol * before):
                break
            force, old, before = self._cubic(q), force, size
            load = apply(TESTED, force - old)
        else:
            raise AccuracyError("the time stepper's iteration diverged: the data is too strong")
        # Extrapolation magnifies fast waves, so it is used only while it beats a constant.
        misses = [np.abs(guess[:, -1] - force[:, -1]).max() for guess in (extrapolated, steady)]
        self._smooth, self._history = misses[0] < misses[1], force
        self.values = apply(AT_NODES, self.u)
