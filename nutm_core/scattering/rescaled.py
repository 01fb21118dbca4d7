"""The spectrum of s p(sx), from that of p: k, the poles and their constants are s times larger."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.scattering.data import ScatteringData
from nutm_core.scattering.spectrum import Spectrum, of_k
from nutm_core.scattering.wall import WallSpectrum


class RescaledSpectrum(Spectrum):
    """It has the public members of a wall's spectrum. Values of q come from the `standard` one."""

    def __init__(self, standard: WallSpectrum, scale: float) -> None:
        super().__init__(standard.lam)
        self._standard, self._scale = standard, scale
        self.poles, self.constants = scale * standard.poles, scale * standard.constants
        self.strip = scale * standard.strip

    @of_k
    def a(self, k: Array) -> Array:
        """a, which tends to 1: (b, a) is the Jost solution of q₀ at x = 0."""
        return self._standard.a(k / self._scale)

    @of_k
    def b(self, k: Array) -> Array:
        """b, which falls like q₀(0)/(2ik): (b, a) is the Jost solution of q₀ at x = 0."""
        return self._standard.b(k / self._scale)

    @of_k
    def gamma(self, k: Array) -> Array:
        """γ = b/a*."""
        return self._standard.gamma(k / self._scale)

    @of_k
    def Gamma(self, k: Array) -> Array:
        """Γ, the jump on the imaginary axis."""
        return self._standard.Gamma(k / self._scale)

    @of_k
    def reflection(self, k: Array) -> Array:
        """r = γ + λΓ*."""
        return self._standard.reflection(k / self._scale)

    @of_k
    def tau(self, k: Array) -> Array:
        """τ = 1 + λrr*."""
        return self._standard.tau(k / self._scale)

    @of_k
    def Delta(self, k: Array) -> Array:
        """At a Robin wall it has the factor 2k + iρ."""
        return self._standard.Delta(k / self._scale) * (self._scale if self._standard._rho else 1)

    def expansion(self, name: str, k: ArrayLike, order: int = 2) -> Any:
        return self._standard.expansion(name, np.asarray(k) / self._scale, order)

    @property
    def mass(self) -> float:
        return self._scale * self._standard.mass

    @property
    def soliton_mass(self) -> float:
        return self._scale * self._standard.soliton_mass

    @property
    def radiation_mass(self) -> float:
        return self._scale * self._standard.radiation_mass

    def _continue(self, *_: Any, **__: Any) -> ScatteringData:
        raise NotImplementedError("contours are built in the standard units")
