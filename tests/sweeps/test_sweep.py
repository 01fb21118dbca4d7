import os
import signal
import threading
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import nutm_core as nutm
from nutm_core.sweeps.table import SweepTable

SECH = nutm.Problem("A sech(x)", 1, nutm.Neumann(), {"A": 1})
HUMP = nutm.Problem("A x exp(-x^2/w)", -1, parameters={"A": 1, "w": 1})


class Here(Executor):
    """Runs each case at once, and breaks after `life` of them."""

    def __init__(self, life=np.inf):
        self.calls, self.life = 0, life

    def submit(self, job):
        self.calls += 1
        if self.calls > self.life:
            raise BrokenExecutor("worn out")
        future = Future()
        future.set_result(job())
        return future


def hump_mass(A, w=1):
    return A**2 * np.sqrt(np.pi * w**3 / 128)


def test_poles_masses_and_q_of_sech():
    heights = np.array([0.3, 1, 2])
    result = nutm.sweep(SECH, {"A": heights}, x=[0, 1], t=0.5, executor=Here())
    assert result["pole_count"].values.tolist() == [0, 1, 2]
    assert np.sort(result["poles"].values[2].imag) == pytest.approx([0.5, 1.5])
    assert result["mass"].values == pytest.approx(heights**2)
    assert result["soliton_mass"].values == pytest.approx([0, 1, 4])
    assert result["radiation_mass"].values == pytest.approx([0.09, 0, 0], abs=1e-9)
    assert result["q"].sel(A=1).values == pytest.approx(np.exp(0.5j) / np.cosh([0, 1]), abs=1e-9)
    cosh2 = np.cosh(np.pi * np.array([0, 0.5])) ** 2
    alpha = np.sqrt(np.log(cosh2 / (cosh2 - np.sin(0.3 * np.pi) ** 2)) / (4 * np.pi))
    assert result["asymptotic_amplitude"].values[0] == pytest.approx(alpha)


def test_the_wall_shifts_a_soliton_as_the_closed_form_says():
    """A lone soliton with the pole z gains log|(2z + iρ)/(2z − iρ)|/2η on its Neumann shift."""
    problem, z = nutm.Problem("2 sech(2(x - 9)) exp(-i x)", 1), 0.5 + 1j
    rho = np.array([0, 1, 3])
    with ThreadPoolExecutor(1) as threads:
        shift = nutm.sweep(problem, {"rho": rho}, executor=threads)["shift"].max("pole").values
    expected = -np.log(abs((2 * z + 1j * rho) / (2 * z - 1j * rho))) / 2
    assert shift - shift[0] == pytest.approx(expected, abs=1e-6)


def test_a_failed_case_is_recorded_and_the_rest_go_on(tmp_path):
    over = {"w": [-1, 2], "A": [0.5, 1]}
    result = nutm.sweep(HUMP, over, x=1, t=[0, 1], executor=Here(), output=tmp_path / "s.nc")
    assert result["status"].values.tolist() == [["failed"] * 2, ["done"] * 2]
    assert "does not decay" in result["reason"].values[0, 1]
    assert np.isnan(result["q"][0]).all() and result["q"].dims == ("w", "A", "t")
    assert result["q"].values[1, :, 0] == pytest.approx(np.exp(-0.5) * np.array([0.5, 1]), abs=1e-9)
    assert nutm.load_result(tmp_path / "s.nc").identical(result)


def test_a_missed_tolerance_is_warned_of_and_kept():
    with pytest.warns(nutm.AccuracyWarning, match="1 of 1 cases miss"):
        result = nutm.sweep(HUMP, {"rho": 1}, x=1e6, t=1e6, tol=1e-14, executor=Here())
    assert "miss the tolerance" in result["warning"].item() and "corner" in result["notes"].item()


def test_cancel_keeps_what_is_done_and_resume_does_the_rest(tmp_path):
    stop, over, output = threading.Event(), {"A": [0.8, 1, 1.7, 2]}, tmp_path / "s.nc"

    class Impatient(Here):
        def submit(self, job):
            return super().submit(job) if self.calls < 2 else Future()

    options = dict(progress=lambda done, _: done == 2 and stop.set(), cancel=stop)
    part = nutm.sweep(SECH, over, executor=Impatient(), output=output, **options)
    assert part["status"].values.tolist() == ["done", "pending", "pending", "done"]
    whole = nutm.sweep(SECH, over, executor=(rest := Here()), output=output)
    assert rest.calls == 2
    assert whole.identical(nutm.sweep(SECH, over, executor=Here()))

    before = output.read_bytes()
    for problem, other, more in [
        (HUMP, over, {}),
        (SECH, {"A": [1, 2, 3, 4]}, {}),
        (SECH, over, {"tol": 1e-6}),
        (SECH, over, {"x": 1, "t": 1}),
    ]:
        with pytest.raises(nutm.InputError, match="cannot resume"):
            nutm.sweep(problem, other, output=output, **more)
    assert output.read_bytes() == before


def test_a_broken_executor_fails_only_the_cases_left():
    result = nutm.sweep(HUMP, {"A": [0.1, 0.2, 0.3]}, executor=Here(life=1))
    assert sorted(result["reason"].values) == ["", *["BrokenExecutor: worn out"] * 2]


def test_cases_that_an_executor_drops_stay_pending(tmp_path):
    class Dropping(Here):
        def submit(self, job):
            if self.calls < 1:
                return super().submit(job)
            (future := Future()).cancel()
            return future

    over, output = {"A": [0.1, 0.2, 0.3]}, tmp_path / "s.nc"
    with pytest.raises(ConnectionError, match="2 of 3 cases are not done") as caught:
        nutm.sweep(HUMP, over, executor=Dropping(), output=output)
    assert sorted(caught.value.result["status"].values) == ["done", "pending", "pending"]
    assert nutm.load_result(output).identical(caught.value.result)
    (closed := ThreadPoolExecutor(1)).shutdown()
    with pytest.raises(ConnectionError, match="takes no more cases"):
        nutm.sweep(HUMP, over, executor=closed)


@pytest.mark.parametrize("name", ["file", "allow_pickle", "shift_1", "index", "re_x", "ξ"])
def test_any_constant_is_exported(name, tmp_path):
    problem = nutm.Problem(f"{name} sech(x)", 1, nutm.Neumann(), {name: 1})
    result = nutm.sweep(problem, {name: [1.0]}, x=0, t=0, tol=1e-5, executor=Here())
    for suffix in ("csv", "npz", "nc"):
        nutm.save_result(result, tmp_path / f"s.{suffix}")
    with np.load(tmp_path / "s.npz") as arrays:
        assert arrays[name] == [1.0]
    assert nutm.load_result(tmp_path / "s.nc").identical(result)
    header, row = (line.split(",") for line in (tmp_path / "s.csv").read_text().splitlines()[:2])
    assert len(set(header)) == len(header) and row[0] == "1.0"


@pytest.mark.parametrize("name", ["re_q", "abs_q", "im_poles", "nutm_version"])
def test_a_constant_named_like_a_result_is_refused_at_once(name):
    with pytest.raises(nutm.InputError, match="rename the constant"):
        nutm.sweep(nutm.Problem(f"{name} sech(x)", 1, parameters={name: 1}), {name: [1]})


def test_a_place_along_pole_is_one_path():
    steps = np.linspace(0, 1, 11)
    table = SweepTable(SECH, {"A": steps}, None, None, 1e-9)
    for n, s in enumerate(steps):
        paths = [1 + (1 + s) * 1j, -1 + (2 - s) * 1j, 0.1j][: 2 + (n > 5)]
        poles = np.random.default_rng(n).permutation(paths)
        table.cases[n,] = {"status": "done", "poles": poles, "velocity": -4 * poles.real}
    velocity = table.dataset()["velocity"].values
    assert (velocity[:, :2] == [4, -4]).all() and np.isnan(velocity[:, 2]).sum() == 6


@pytest.mark.parametrize(
    ("over", "options", "message"),
    [
        ({"B": [1]}, {}, "choose from rho, A, w"),
        ({}, {}, "one or two"),
        ({"A": []}, {}, "list"),
        ({"A": [1, np.nan]}, {}, "finite"),
        ({"A": [1, 1]}, {}, "repeated"),
        ({"A": range(1000), "w": range(1000)}, {}, "limit"),
        ({"A": [1]}, {"x": 1}, "both x and t"),
        ({"A": [1]}, {"x": -1, "t": 1}, "≥ 0"),
        ({"A": [1]}, {"tol": 0}, "tol"),
        ({"A": [1]}, {"workers": 0}, "workers"),
        ({"A": [1]}, {"output": "s.csv"}, ".nc"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(over, options, message):
    with pytest.raises(nutm.InputError, match=message):
        nutm.sweep(HUMP, over, **options)


def test_the_local_pool_outlives_a_worker(tmp_path):
    parent, mark = os.getpid(), tmp_path / "died"

    def q0(x):
        if os.getpid() != parent and not mark.exists():
            mark.touch()
            os._exit(1)
        return x * np.exp(-(x**2))

    result = nutm.sweep(nutm.Problem(q0, -1), {"rho": [1, 2]}, workers=1)
    assert mark.exists()
    assert result["mass"].values == pytest.approx([hump_mass(1)] * 2)


def test_dask_outlives_a_worker():
    heights = np.linspace(0.1, 1, 10)
    local = dict(host="127.0.0.1", dashboard_address=None, silence_logs=50)
    with LocalCluster(2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        pids = set(client.run(os.getpid).values())

        def kill_one(done, _):
            if done == 1:
                os.kill(min(pids), signal.SIGKILL)

        executor = client.get_executor(pure=False)
        result = nutm.sweep(HUMP, {"A": heights}, executor=executor, progress=kill_one)
        assert min(pids) not in client.run(os.getpid).values()
    assert result["mass"].values == pytest.approx(hump_mass(heights))
