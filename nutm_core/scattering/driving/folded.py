"""The spectrum of a driven wall for the times after the drive.

Then Γ·e^(2iθ) decays in the first quadrant, and the cross folds onto ℝ as for any wall. That is
the better problem long afterwards: no contour has to pass between the poles on and beside iℝ.
What it needs for Re k > 0 follows from the wall's symmetry k → −conj k:

    r*(−k) = ± r*(k) Δ(k)/Δ(−k),        c(z) · conj c(−conj z) = λuv/Δ′(z)².
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.scattering.axis import Axis, key
from nutm_core.scattering.cross import Fitter
from nutm_core.scattering.data import ScatteringData
from nutm_core.scattering.delta import DROPPED
from nutm_core.scattering.rational import Rational
from nutm_core.scattering.spectrum import Spectrum
from nutm_core.scattering.wronskian import CIRCLE

if TYPE_CHECKING:
    from nutm_core.scattering.driving.spectrum import DrivenSpectrum

SAME = 1e-8  # a zero this near another's mirror image is that image


class FoldedSpectrum(Spectrum):
    """`poles` are all the zeros of Δ. Those right of iℝ are solitons' images behind the wall."""

    def __init__(self, driven: "DrivenSpectrum") -> None:
        super().__init__(driven.lam)
        self._driven, self._log_tau = driven, driven._log_tau
        zeros = driven._zeros_d
        self._single = (np.abs(zeros[:, None] + zeros.conj()) > SAME).all(axis=1)
        self.poles, self.constants = self._with_images(witness=False)

    def _with_images(self, witness: bool) -> tuple[Array, Array]:
        driven = self._driven
        poles, _, residues = driven._witness[1] if witness else driven._discrete
        z, c = poles[len(driven.zeros_a) :], residues[len(driven.zeros_a) :]
        if not self._single.any():
            return z, c
        jost = driven._witness_jost if witness else driven._jost
        time = driven._witness_time if witness else driven._time
        delta, single = driven._wronskians(jost, time)[1], z[self._single]
        steps = delta.radius(single)[:, None] * CIRCLE
        slope = (delta(single[:, None] + steps) / steps).mean(axis=1)
        u, v = driven._wall.uv(single)
        images = np.conj(self.lam * u * v / (slope**2 * c[self._single]))
        return np.append(z, -single.conj()), np.append(c, images)

    def _continue(self, tol: float, witness: bool, guesses: dict[str, Rational]) -> ScatteringData:
        driven = self._driven
        axis = driven._witness[0] if witness else driven._axis
        poles, constants = self._with_images(witness)
        d = axis.values[key("d", -1)]
        r = axis.values[key("left", -1)] / np.abs(d) ** 2
        right = {
            key("right", -1): self.lam * r.conj(),
            key("right", 1): self.lam * driven._mirrored(-axis.panels.nodes, r, d).conj(),
        }
        fitter = Fitter(Axis(axis.panels, axis.values | right), poles, tol, guesses)
        outer = driven._outer(axis, poles[: len(self._single)], tol)
        everywhere = np.ones(len(poles), dtype=bool)
        entries = fitter.entry("right", everywhere, -1, 1), fitter.left(constants, outer)
        return ScatteringData(
            self.lam, poles, constants, entries, axis.log_tau(-1).above(tol / DROPPED)
        )

    def _cross_poles(self) -> tuple[Array, Array]:
        return self._driven._cross_poles()

    def gamma(self, k: ArrayLike) -> Any:
        return self._driven.gamma(k)

    def Gamma(self, k: ArrayLike) -> Any:
        return self._driven.Gamma(k)

    def reflection(self, k: ArrayLike) -> Any:
        return self._driven.reflection(k)
