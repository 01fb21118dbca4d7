"""What users stored with nutm 0.1.0 opens whole.

That version wrote the files beside this one, and recorded in `expected.json` what it made of them.
They are never to be written again.
"""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import parse_qs

import h5py
import numpy as np
import pytest

import nutm_core as nutm
from dashboard import url
from dashboard.store import Store
from nutm_core.problem import problem_to_dict

STORED = Path(__file__).parent / "version-0.1.0"
EXPECTED = json.loads((STORED / "expected.json").read_text(encoding="utf-8"))
VALUES = EXPECTED["q(0.7, 0.4), and its error"]


@pytest.mark.parametrize("name", VALUES)
def test_a_saved_problem(name):
    path = STORED / f"{name}.json"
    problem = nutm.load_problem(path)
    assert problem_to_dict(problem) == json.loads(path.read_text(encoding="utf-8"))
    real, imag, error = VALUES[name]
    found = nutm.solve(problem, 1e-5, warn=False).evaluate(0.7, 0.4, warn=False)
    assert abs(found.q - complex(real, imag)) <= error + found.error < 1e-4


@pytest.mark.parametrize("name", ["result.nc", "sweep.nc"])
def test_a_result_has_all_that_is_in_its_file(name):
    result = nutm.load_result(STORED / name)
    with h5py.File(STORED / name) as file:
        for key in set(file) - {"pole", "abs_q"}:
            part, _, stem = key.partition("_")
            parts = {"re": np.real, "im": np.imag}
            found = parts[part](result[stem].values) if part in parts else result[key].values
            stored = file[key].asstr()[()] if file[key].dtype == object else file[key][()]
            np.testing.assert_array_equal(found, stored)
    assert nutm.load_problem(result.attrs["problem"].encode()).parameters == {"A": 2}


def test_a_sweep_is_resumed_with_nothing_left_to_do(tmp_path):
    output = shutil.copy(STORED / "sweep.nc", tmp_path)
    problem, over = nutm.load_problem(STORED / "neumann.json"), {"A": [1, 2], "rho": [0, 1]}
    (closed := ThreadPoolExecutor(1)).shutdown()
    result = nutm.sweep(problem, over, x=[0, 1], t=0.5, executor=closed, output=output)
    assert result["q"].equals(nutm.load_result(output)["q"])


@pytest.mark.parametrize("link", EXPECTED["links"], ids=lambda link: link["query"][:30])
def test_a_link(link):
    store, arguments = Store(), parse_qs(link["query"].encode(), keep_blank_values=True)
    assert url.read(store, {key.decode(): texts for key, texts in arguments.items()}) == []
    assert problem_to_dict(store.problem) == link["problem"]


@pytest.mark.parametrize("key", EXPECTED["keys of links"])
def test_every_key_of_a_link_and_every_choice(key):
    for text in EXPECTED["keys of links"][key]:
        assert url.read(Store(), {key: [text.encode()]}) == []
