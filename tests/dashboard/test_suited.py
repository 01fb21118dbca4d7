"""The dashboard's tolerance and window follow the data."""

from urllib.parse import parse_qsl

import numpy as np
import pytest

import nutm_core as nutm
from dashboard import url
from dashboard.presets import presets
from dashboard.store import Store
from nutm_core.plot.compute import suited


def misses(store):
    return suited.misses(store.problem, store.x_range, store.t_range)


def test_rough_data_loosens_the_tolerance_while_it_lasts():
    store = Store(preset="breather")
    store.apply({"q0": "2*(x<1)"})
    assert store.tol == 1e-3 and "1e-3" in store.advice.reason
    store.apply({"tol": 1e-4})
    store.apply({"q0": "exp(-|x-2|)"})
    assert store.tol == 1e-4
    store.apply({"q0": "sech(x)"})
    assert (store.tol, store.advice) == (1e-9, None)
    store.apply({"initial": "box", "parameters": "A=0.01"}, reset=True)
    assert store.tol == 1e-5


@pytest.mark.parametrize("tol", [1e-6, 1e-3])
def test_a_link_keeps_a_tolerance_that_was_chosen_for_rough_data(tol):
    assert Store(**dict(parse_qsl(url.query(Store(initial="box", tol=tol))))).tol == tol


@pytest.mark.parametrize("s", [1e-3, 0.04, 1e3, 1e6, 1e12])
def test_the_fitted_window_and_tolerance_scale_with_the_data(s):
    store = Store(lam=1, boundary="neumann", q0="s sech(s x)", parameters={"s": s})
    assert misses(store) and 0.3e-6 < store.tol / s < 3e-6
    store.fit_window()
    assert not misses(store) and 0 < store.x < store.x_range[1] and 0 < store.t < store.t_range[1]
    assert (s * store.x_range[1], s * s * store.t_range[1]) == pytest.approx((10.6, 5.3), rel=0.06)
    q = nutm.solve(store.problem, store.tol)(store.x, store.t)
    assert abs(q - s * np.exp(1j * s * s * store.t) / np.cosh(s * store.x)) < store.tol
    store.apply({"parameters": "s=1"})
    assert store.tol == 1e-6 and len(store.apply({"tol": 1})) == 1


def test_a_far_packet_gets_the_time_to_reach_the_wall_and_come_back():
    store = Store(q0="exp(-(x-20)^2-4ix)")
    assert misses(store)
    store.fit_window()
    assert store.x_range[1] > 22 and 5 <= store.t_range[1] < 7


def test_no_preset_is_told_to_change_its_window():
    assert [name for name in presets() if misses(Store(preset=name))] == []


def test_noisy_samples_get_a_tolerance_that_they_meet():
    x = np.arange(0, 12, 0.05)
    noisy = 1 / np.cosh(x) + 0.002 * np.random.default_rng(0).normal(size=x.size)
    store = Store(lam=1, boundary="neumann", initial="samples", samples=nutm.Samples(x, noisy))
    found = nutm.solve(store.problem, store.tol, warn=False).evaluate([0, 1, 2], 1)
    assert found.cause is None and "samples" in store.advice.reason
    assert abs(found.q - np.exp(1j) / np.cosh([0, 1, 2])).max() < store.tol
