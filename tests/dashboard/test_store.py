import random
from urllib.parse import parse_qsl

import numpy as np
import param
import pytest

import nutm_core as nutm
from dashboard import problems, url
from dashboard.store import Store
from nutm_core.problem.families import FAMILIES


def test_a_bad_key_is_reported_and_the_others_apply():
    store = Store()
    refused = store.apply(
        {"rho": "true", "boundry": "robin", "lam": "1", "x_range": "5,2", "t": "2"}
    )
    assert len(refused) == 3 and "Did you mean boundary?" in refused[1]
    assert (store.rho, store.lam, store.x_range, store.t) == (1, 1, (0, 10), 2)


@pytest.mark.parametrize(
    "state",
    [
        {"rho": True},
        {"rho": "nan"},
        {"rho": "inf"},
        {"rho": 10**400},
        {"lam": True},
        {"lam": 2},
        {"tol": 0},
        {"t": -1},
        {"x_range": "1"},
        {"t_range": "1e6,1000000.00001"},
        {"poles": "1+x"},
        {"parameters": "A"},
        {"parameters": {"A": "inf"}},
        {"dark": "maybe"},
        {"preset": "../x"},
        {"q0": ["x"]},
        {"q0": "x" * 10**6},
        {"problem": 1},
        {"samples": "text"},
        {"name": "x"},
    ],
    ids=lambda state: str(state)[:30],
)
def test_an_invalid_value_changes_nothing(state):
    store = Store()
    assert len(store.apply(state)) == 1
    assert store.state() == Store().state() and store.error is None


def test_no_value_of_any_setting_raises_and_a_link_restores_whatever_was_taken():
    rng = random.Random(0)
    junk = [
        "",
        " ",
        "0",
        "-1",
        "1",
        "2.5",
        "1e-7",
        "inf",
        "1,2",
        "1,2,3",
        "1+1i",
        "A=1",
        "[1]",
        "{}",
    ]
    junk += ["true", "null", "robin", "spectral", "values", "sech", "<b>&#?%", "exp(-x)", "é", "\0"]
    junk += [None, 3, 0.1 + 0.2, [], [[]], {}, {"A": None}, (1, 2), True]
    for _ in range(12):
        store, reopened = Store(), Store()
        for name in store.state():
            for value in rng.sample(junk, 3):
                store.apply({name: value})
        assert not reopened.apply(dict(parse_qsl(url.query(store), keep_blank_values=True)))
        assert reopened.state() == store.state()


def test_a_broken_formula_keeps_the_last_problem_and_points_at_its_input():
    store = Store()
    good = store.problem
    assert store.apply({"q0": "x*exp(-x^2"}) == []
    assert store.problem is good and problems.control_at_fault(store) == "q0"
    store.apply({"q0": "x*exp(-x**2)"})
    assert store.problem is good and store.error is None


def test_a_refusal_lasts_as_long_as_its_problem():
    store = Store(boundary="values")
    refused, error = store.problem, nutm.InputError("no")
    store.refuse(refused, error)
    store.apply({"rho": 3})
    assert store.error is error
    store.apply({"boundary": "neumann"})
    store.refuse(refused, error)
    assert store.error is None


def test_many_changes_make_one_new_problem_and_unused_ones_none():
    store, seen = Store(), []
    store.param.watch(seen.append, "problem")
    store.apply({"rho": 2, "g0": "t", "parameters": "unused=1"})
    store.apply({"lam": 1, "boundary": "robin", "initial": "sech"})
    assert [event.new.boundary for event in seen] == [nutm.Robin(2)]


def test_a_preset_starts_afresh_but_keeps_the_theme_and_an_edit_leaves_it():
    store = Store(dark=True, display="3d", rho=4)
    store.apply({"preset": "breather", "t": 0.5})
    assert (store.preset, store.dark, store.display, store.rho) == ("breather", True, "maps", 1)
    assert store.t == 0.5
    store.apply({"lam": -1})
    assert store.preset == "" and store.boundary == "neumann"


def test_the_chosen_point_follows_the_window_unless_it_is_given():
    assert Store(t_range=(100, 110)).t == 105
    assert Store(t_range=(100, 110), t=3).t == 3


X = np.linspace(0, 7, 200)


@pytest.mark.parametrize(
    "problem",
    [
        nutm.Problem("A*sech(x)", 1, nutm.Robin(-0.1), {"A": 0.3 + 1j}),
        nutm.Problem(FAMILIES["sech"].formula, -1, nutm.Neumann(), FAMILIES["sech"].defaults),
        nutm.Problem(nutm.Samples(X, X * np.exp(-X * X)), -1),
        nutm.Problem("sech(x)", 1, nutm.BoundaryValues("exp(i*t)", "0", T=2)),
        nutm.SpectralProblem(1, Gamma="c/(k+i)^3", poles=[1j], constants=[2], parameters={"c": 1}),
        nutm.Problem("0", 1, nutm.Driven(nutm.Robin(2), "c sin(t)", T=3), {"c": 0.5}),
        nutm.Problem("0", 1, nutm.Driven(nutm.Neumann(), nutm.Samples(X, X * np.exp(-X * X)))),
    ],
    ids=["constant", "family", "samples", "values", "spectral", "driven", "sampled drive"],
)
def test_a_loaded_problem_is_the_same_problem(problem):
    store = Store(preset="wavemaker")
    assert store.load(problem) == []
    assert store.problem.key == problem.key


def test_no_two_parts_of_the_store_share_a_key():
    keys = [key for part in Store.__bases__ for key in part.param if key != "name"]
    assert len(keys) == len(set(keys))


def test_the_switch_drives_walls_alone_and_a_fault_is_shown_beside_its_control():
    store = Store(driven=True, f="sin(t)", boundary="robin")
    assert "finite T" in str(store.error) and problems.control_at_fault(store) == "f"
    store.apply({"drive": "tone"})
    assert problems.control_at_fault(store) == "drive"
    store.apply({"T": 4, "parameters": "H=0.25"})
    assert store.problem.wall == nutm.Robin(1) and store.t_limit == 4
    assert store.problem.boundary.f(1.0) == pytest.approx(0.25 * np.sin(2))
    store.apply({"boundary": "values"})
    assert isinstance(store.problem.boundary, nutm.BoundaryValues)


def test_the_sliders_of_a_drive_share_no_name_with_those_of_q0():
    of_q0, of_f = (
        {name for family in shape.families.values() for name in family.ranges}
        for shape in (problems.INITIAL, problems.DRIVE)
    )
    assert not of_q0 & of_f


def test_a_new_tab_may_have_whole_numbers_and_lists_among_its_options():
    class Extended(Store):
        count = param.Integer(1, bounds=(1, 9))
        names = param.List([])

    store = Extended()
    assert store.apply({"count": "3", "names": '["a"]'}) == []
    assert (store.count, store.names) == (3, ["a"])
    assert store.apply({"count": 2.5}) == ["count was not changed: it must be a whole number."]
