"""The ripples of a jump at a Dirichlet wall, restored from their closed form.

They are the highest of all ripples, and soon after the jump the fastest that are in view would
take thousands of steps. But they are nearly linear: a jump J sends out J erfc(x / 2√(iτ)). That
linear wave is stepped beside q, so that it loses what q loses, and the loss is added back. On its
way a ripple of wavenumber k has been turned by the field that it crossed, by an angle that falls
like 1/k; what the field's own motion adds falls like 1/k², and is counted as an error.
"""

import numpy as np
from scipy.special import erfc

from nutm_core.arrays import Array
from nutm_core.stepping.data import Data
from nutm_core.stepping.elements import Mesh, Probe
from nutm_core.stepping.radau import Passage, Step
from nutm_core.stepping.ripples import WallSource

SAMPLES = 12  # of the field, for each element


class Front:
    """The wave of the `source`, which runs into the field with the coefficients `u`."""

    def __init__(self, data: Data, source: WallSource, mesh: Mesh, u: Array, reach: float) -> None:
        self.time, self.jump = source.time, source.jump * np.exp(-1j * data.rotation * source.time)
        self._passage = Passage(np.zeros_like(u), np.zeros_like(u))
        self._x = np.linspace(0, reach, SAMPLES * np.searchsorted(mesh.edges.real, reach) + 2)
        p = mesh.probe(self._x).read(u, np.ones((len(self._x), 1)))[0]
        # A faint fast wave feels twice the field's density, less the frame's own rotation.
        potential = 4 * data.lam * np.abs(p) ** 2 - data.rotation
        crossed = np.cumsum(potential[1:] + potential[:-1]) / 2 * self._x[1]
        self._mean_potential = np.r_[potential[0], crossed / self._x[1:]]

    def advance(self, step: Step) -> None:
        start = self._passage.end
        self._passage = Passage(start, step.response(step.load(start, 1)))

    def lost(self, probe: Probe, share: Array, x: Array, t: Array) -> Array:
        """What p and p_x lack at points that lie after this `share` of the last step."""
        age = t - self.time
        root = 2 * np.sqrt(1j * age)
        exact = [erfc(x / root), -2 / np.sqrt(np.pi) / root * np.exp(0.25j * x * x / age)]
        turned = np.exp(1j * age * np.interp(x, self._x, self._mean_potential))
        return self.jump * turned * (np.array(exact) - self._passage.read(probe, share))
