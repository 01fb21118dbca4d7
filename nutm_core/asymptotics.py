"""The solution as t → ∞ along rays x/t: radiation of size 1/√t, and solitons.

With k₀ = −x/(4t) and α² = λ log τ/(4π), the radiation is t^(−1/2) α exp i(x²/4t + 2λα² log t + φ),

    φ = 6λα² log 2 + π(3 − 2λ)/4 + arg r + arg Gamma(−2iλα²)
        + (1/π) ∫_{−∞}^{k₀} log|s − k₀| d log τ(s) − 4 Σ_{Re z < k₀} arg(k₀ − z).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import loggamma

from nutm_core.arrays import Array
from nutm_core.descent.solitons import log_factors, log_strengths, pure_solitons
from nutm_core.scattering.spectrum import Spectrum

SAME_SPEED = 1e-9  # poles whose real parts differ by less travel together


@dataclass(frozen=True)
class Soliton:
    """A pole's soliton, 2η e^(i·phase − 4it(ξ² − η²) − 2iξx) sech 2η(x − position − velocity·t).

    `position` and `phase` hold as t → ∞, and are nan for a soliton that leaves through x = 0.
    `shift` is how far a reflected soliton is ahead of the mirror image of the incoming one, and
    nan for any other. For λ = −1 the profile is csch, centred behind the wall.
    """

    pole: complex
    constant: complex
    amplitude: float
    velocity: float
    position: float
    shift: float
    phase: float


@dataclass(frozen=True)
class AsymptoticParts:
    radiation: Array
    solitons: Array

    @property
    def envelope(self) -> Array:
        return np.abs(self.radiation)


def _log_delta(spectrum: Spectrum) -> Array:
    """log δ at each pole, for the ray of its own soliton."""
    cuts = (spectrum._log_tau.left_of(z.real).log_delta(np.array([z]))[0] for z in spectrum.poles)
    return np.fromiter(cuts, dtype=complex)


def solitons(spectrum: Spectrum, reflecting: bool) -> tuple[Soliton, ...]:
    z, log_delta = spectrum.poles, _log_delta(spectrum)
    strengths, factors = log_strengths(z, spectrum.constants), log_factors(z, z)
    gaps = z.real - z.real[:, None]
    late = strengths - 2 * log_delta + (factors * (gaps > SAME_SPEED)).sum(axis=0)
    early = strengths - 2 * (spectrum._log_tau.log_delta(z) - log_delta)
    early += (factors * (gaps < -SAME_SPEED)).sum(axis=0)
    position, arrival = late.real / (2 * z.imag), early.real / (2 * z.imag)
    phase = np.angle(-1j * np.exp(-1j * late.imag))
    result = []
    for j, pole in enumerate(z):
        stays, reflected = pole.real < SAME_SPEED, reflecting and pole.real < -SAME_SPEED
        shift = position[j] + arrival[np.argmin(np.abs(z + pole.conjugate()))]
        result.append(
            Soliton(
                complex(pole),
                complex(spectrum.constants[j]),
                amplitude=float(2 * pole.imag),
                velocity=float(-4 * pole.real) if abs(pole.real) > 1e-14 else 0.0,
                position=float(position[j]) if stays else np.nan,
                shift=float(shift) if reflected else np.nan,
                phase=float(phase[j]) if stays else np.nan,
            )
        )
    return tuple(result)


def long_time(spectrum: Spectrum, x: Array, t: Array) -> tuple[Array, Array]:
    """The radiation and the solitons at points with t > 0."""
    lam, z = spectrum.lam, spectrum.poles
    k0, ray = np.unique(-x / (4 * t), return_inverse=True)
    r = spectrum.reflection(k0)
    small = np.minimum(np.abs(r) ** 2, 0.5)
    log_tau = np.where(small < 0.5, np.log1p(lam * small), spectrum._log_tau(k0))
    alpha2 = lam * log_tau / (4 * np.pi)
    phase = 6 * lam * alpha2 * np.log(2) + np.pi * (3 - 2 * lam) / 4 + np.angle(r)
    phase += loggamma(-2j * lam * np.maximum(alpha2, 1e-300)).imag
    phase += spectrum._log_tau.finite_part(k0) / np.pi
    phase -= 4 * (np.angle(k0[:, None] - z) * (z.real < k0[:, None] - SAME_SPEED)).sum(axis=1)
    wave = np.exp(0.25j * (x * x / t)) * np.exp(
        1j * (2 * lam * alpha2[ray] * np.log(t) + phase[ray])
    )
    # The solitons' shifts of one another come out of the N-soliton solution by themselves.
    strengths = log_strengths(z, spectrum.constants) - 2 * _log_delta(spectrum)
    return np.sqrt(alpha2[ray] / t) * wave, pure_solitons(lam, z, strengths, x, t)
