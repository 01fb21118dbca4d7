import copy
import json
import random
from pathlib import Path

import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.problem import problem_from_dict, problem_to_dict

# Files like these are in users' hands: never change them.
STORED = json.loads(Path(__file__).with_name("version1.json").read_text())


def test_version_1_keeps_its_meaning():
    robin, values, decaying, spectral, sampled = map(problem_from_dict, STORED.values())
    assert (robin.lam, robin.boundary) == (-1, nutm.Robin(-1.5))
    assert robin.initial(2.0) == pytest.approx(2j * np.exp(-2))
    assert (2, np.inf) == (values.boundary.T, decaying.boundary.T)
    assert values.boundary.g0(1.0) == pytest.approx(np.exp(1j))
    assert (spectral.gamma, spectral.Gamma(3.0)) == (None, 0.25)
    assert (spectral.poles, spectral.constants) == ([-1 + 1j], [1e5])
    assert sampled.initial(2.5) == pytest.approx(np.exp(-(2.5**2) / 16), abs=2e-3)


@pytest.mark.parametrize("kind", STORED)
def test_round_trip(kind, tmp_path):
    problem = problem_from_dict(STORED[kind])
    nutm.save_problem(problem, tmp_path / "p.json")
    assert json.loads((tmp_path / "p.json").read_text()) == STORED[kind]
    assert nutm.load_problem(tmp_path / "p.json").key == problem.key


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        ("[]", "no saved problem"),
        (json.dumps(STORED["robin"] | {"version": 2}), "newer nutm"),
        (json.dumps(STORED["robin"] | {"rho": 2}), "no entry 'rho'"),
        (json.dumps(STORED["robin"] | {"boundary": {"type": "robin"}}), "lacks the entry “rho”"),
    ],
    ids=range(6),
)
def test_bad_files(content, message):
    with pytest.raises(nutm.InputError, match=message):
        nutm.load_problem(content.encode())


def test_any_wrong_entry_is_an_input_error():
    rng, refused = random.Random(6), 0
    junk = [None, True, "", "x", [], [[]], [1, 2], [1, "2"], {}, {"a": 1}, 10**400, float("nan")]
    for _ in range(400):
        data = place = copy.deepcopy(rng.choice(list(STORED.values())))
        key = rng.choice(list(place))
        while isinstance(place[key], dict) and place[key] and rng.random() < 0.8:
            place, key = place[key], rng.choice(list(place[key]))
        place[key] = rng.choice(junk)
        try:
            problem_from_dict(data)
        except nutm.InputError:
            refused += 1
    assert refused > 300


def test_a_callable_cannot_be_saved_and_the_old_file_stays(tmp_path):
    (tmp_path / "p.json").write_text("old")
    problem = nutm.Problem(lambda x: np.exp(-x), 1)
    with pytest.raises(nutm.InputError, match="Python function"):
        nutm.save_problem(problem, tmp_path / "p.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    assert problem_to_dict(nutm.Problem(nutm.Formula("A exp(-x)", "x", {"A": 2}), 1))[
        "parameters"
    ] == {"A": 2}


@pytest.mark.parametrize(
    ("kind", "written"),
    [
        ("robin", "Robin"),
        ("robin", " ROBIN\t"),
        ("values", "Values "),
        ("values", "Boundary values"),
    ],
)
def test_case_and_spaces_in_a_type_are_forgiven(kind, written):
    data = STORED[kind] | {"boundary": STORED[kind]["boundary"] | {"type": written}}
    assert problem_to_dict(problem_from_dict(data)) == STORED[kind]
