"""The strongest time stepper for smooth Dirichlet and Neumann data.

Fourier modes on the odd or even extension (sine or cosine transforms), the linear part exact, and
an adaptive eighth-order Runge–Kutta method for the rest.
"""

import numpy as np
from scipy import fft
from scipy.integrate import DOP853


def fourier(problem, x, t, length, bandwidth, tol):
    """q(x, t) for one t and a vector x, in a box [0, length] with wavenumbers up to `bandwidth`."""
    odd = np.isinf(problem.boundary.rho)
    assert odd or problem.boundary.rho == 0
    forward, back, wave = (fft.dst, fft.idst, np.sin) if odd else (fft.dct, fft.idct, np.cos)
    size = fft.next_fast_len(int(length * bandwidth / np.pi), real=True)
    grid, k = (np.arange(size) + 0.5) * length / size, (np.arange(size) + odd) * np.pi / length

    def rate(time, modes):
        turn = np.exp(-1j * time * k**2)
        q = back(modes * turn)
        return 2j * problem.lam * forward((q.real**2 + q.imag**2) * q) * turn.conj()

    start = forward(problem.initial(grid))
    march = DOP853(rate, 0, start, t, rtol=tol, atol=tol * abs(start).max())
    while march.status == "running":
        march.step()
    assert march.status == "finished"
    modes = march.y * np.exp(-1j * t * k**2) / size
    modes[-1 if odd else 0] /= 2
    return np.array([wave(k * point) @ modes for point in x])
