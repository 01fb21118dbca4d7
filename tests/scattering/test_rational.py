import numpy as np
import pytest

from nutm_core.scattering.axis import Axis, key
from nutm_core.scattering.fitting import fit


def fitted(function):
    def on_axes(s):
        return {key("f", d): function(d * s + 0j) for d in (1, -1)} | {"noise": 0 * s + 1e-15}

    return fit(Axis.sample(on_axes, np.linspace(0, 12, 13)).for_fit("f", 1, -1, 1), 1e-12)


@pytest.mark.parametrize(
    "function",
    [
        lambda k: 1000 * k / (k - 2 - 2j) ** 5,
        lambda k: np.exp(-k * k - 20j * k),
        lambda k: 1e-6 / (k - 0.3 + 1e-6j) + 1 / (k + 1e5j),
    ],
    ids=["multiple pole", "oscillation", "many scales"],
)
def test_fits_hold_between_and_beyond_their_samples(function):
    k = np.sinh(np.random.default_rng(0).uniform(-3, 3, 2000) ** 3) + 0j
    assert np.abs(fitted(function)(k) - function(k)).max() < 1e-10


def test_residues_belong_to_the_function():
    result = fitted(lambda k: 2 / (k - 1 - 1j) + 3j / (k + 2 + 0.5j))
    order = np.argsort(result.poles.real)
    assert result.poles[order] == pytest.approx([-2 - 0.5j, 1 + 1j])
    assert result.residues.values[order] == pytest.approx([3j, 2])
