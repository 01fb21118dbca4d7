import csv
import json

import numpy as np
import pytest

import nutm_core as nutm
from nutm_core.results import formats
from nutm_core.results.ranges import parse_range

X, T = np.array([0, 0.5, 3]), np.array([0.2, 1.5])
EXACT = np.exp(1j * T[:, None]) / np.cosh(X)


@pytest.fixture(scope="module")
def result():
    return nutm.tabulate(nutm.solve(nutm.Problem("sech(x)", 1, nutm.Neumann())), X, T)


def test_csv(result, tmp_path):
    nutm.save_result(result, tmp_path / "q.csv")
    table = np.genfromtxt(tmp_path / "q.csv", delimiter=",", names=True, encoding="utf-8")
    assert table.dtype.names == ("x", "t", "re_q", "im_q", "abs_q", "error")
    exact = np.exp(1j * table["t"]) / np.cosh(table["x"])
    assert table["re_q"] + 1j * table["im_q"] == pytest.approx(exact, abs=1e-9)
    assert table["abs_q"] == pytest.approx(abs(EXACT).ravel(), abs=1e-9)
    lines = (tmp_path / "q.csv").read_text(encoding="utf-8").splitlines()
    said = dict(line[2:].split(": ", 1) for line in lines if line.startswith("#"))
    assert (said["tol"], said["nutm_version"]) == ("1e-09", nutm.__version__)
    assert nutm.load_problem(said["problem"].encode()).q0 == "sech(x)"


def test_a_csv_at_one_time_is_read_as_samples(result, tmp_path):
    x = np.linspace(0, 7, 50)
    q = (1 + 2j) * np.exp(-(x**2))
    one = result.isel(t=[0]).reindex(x=x).assign(q=(("t", "x"), q[None]))
    nutm.save_result(one, tmp_path / "q.csv")
    assert np.array_equal(nutm.read_samples(tmp_path / "q.csv").q, q)


def test_npz_and_netcdf(result, tmp_path):
    for name in ("q.npz", "q.nc"):
        nutm.save_result(result, tmp_path / name)
    with np.load(tmp_path / "q.npz", allow_pickle=False) as arrays:
        assert arrays["q"] == pytest.approx(EXACT, abs=1e-9)
        assert json.loads(arrays["problem"].item())["boundary"] == {"type": "neumann"}
    assert nutm.load_result(tmp_path / "q.nc").identical(result)


def test_a_file_name_starts_no_spreadsheet_cell(tmp_path):
    x, name = np.linspace(0, 7, 50), '=1,=2;@3\t+4\n-5",=6'
    problem = nutm.Problem(nutm.Samples(x, x * np.exp(-(x**2)), name), -1)
    nutm.save_result(nutm.tabulate(nutm.solve(problem, 1e-3), 1, 1), tmp_path / "q.csv")
    lines = (tmp_path / "q.csv").read_text(encoding="utf-8").splitlines()[2:]
    for separator in ",;\t":
        cells = [cell for row in csv.reader(lines, delimiter=separator) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "@", "+", "-"))]
    saved = next(line for line in lines if line.startswith("# problem"))
    assert nutm.load_problem(saved.partition(":")[2].encode()).q0.name == name


def test_warnings_and_notes_are_kept():
    solution = nutm.solve(nutm.Problem("exp(-x)", -1), tol=1e-14)
    with pytest.warns(nutm.AccuracyWarning, match="of 6 values miss") as caught:
        result = nutm.tabulate(solution, X, T)
    assert result.attrs["warning"] == str(caught[0].message)
    assert result.attrs["warning"].startswith(f"{int((result['error'] > 1e-14).sum())} of")
    assert "corner" in result.attrs["notes"]


def test_a_failed_write_leaves_the_old_file(result, tmp_path, monkeypatch):
    def full_disk(_, path):
        path.write_text("half")
        raise OSError("No space left on device")

    monkeypatch.setitem(formats.WRITERS, ".csv", full_disk)
    (tmp_path / "q.csv").write_text("old")
    with pytest.raises(OSError):
        nutm.save_result(result, tmp_path / "q.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_ranges():
    assert parse_range("1.5").shape == ()
    assert parse_range("0, −1,2e1").tolist() == [0, -1, 20]
    assert parse_range("0:1:11").tolist() == [n / 10 for n in range(11)]
    assert parse_range("1:100:3:log") == pytest.approx([1, 10, 100])
    for text in ("", "a", "nan", "0:1", "0:1:0.1", "0:1:1", "0:1:1e12", "0:1:3:log", "1,,2"):
        with pytest.raises(nutm.InputError):
            parse_range(text)
