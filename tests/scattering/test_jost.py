"""The barycentric transfer matrices, against a solve for each k and against closed forms."""

import numpy as np
import pytest

from nutm_core.scattering.jost import SpaceJost, TimeJost

BREAKS = np.array([0, 0.2, 0.4, 0.75, 1.25, 2.25])


def wavenumbers(seed):
    """In the first quadrant and on its edges, from tiny to huge."""
    random = np.random.default_rng(seed)
    return 10 ** random.uniform(-3, 8, 24) * 1j ** random.choice([0, 1, *random.random(2)], 24)


@pytest.mark.parametrize("order", [16, 18, 19])
@pytest.mark.parametrize("lam", [1, -1])
def test_the_tables_give_what_a_solve_for_each_k_gives(lam, order):
    def bump(s):
        return (1 + 0.5j * s) * np.exp(-s * s + 2j * s)

    k = wavenumbers(order)
    for jost in (SpaceJost(bump, lam, BREAKS, order), TimeJost([bump, np.cos], lam, BREAKS, order)):
        np.testing.assert_allclose(jost(k), jost.once(k), rtol=2e-12)


def test_a_constant_potential_also_at_the_samples_themselves():
    jost, length = SpaceJost(np.ones_like, 1, BREAKS), BREAKS[-1]
    support = jost._tables[-1][1]
    k = np.concatenate([np.linspace(-3, 3, 41) + 0.2j, support[np.abs(support) < 4]])
    root = np.sqrt(k * k + 1)
    sine = np.sin(root * length) / root
    expected = np.array([-sine, np.cos(root * length) - 1j * k * sine]) * np.exp(1j * k * length)
    assert len(k) > 42 and np.abs(jost(k) - expected).max() < 1e-12
