"""A result as CSV, NumPy's .npz or netCDF."""

import io
import os
import re
import tempfile
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from nutm_core.errors import InputError
from nutm_core.files import PathLike, check_writable, replacing
from nutm_core.results.grid import FORMAT_VERSION
from nutm_core.spelling import in_ascii

if TYPE_CHECKING:
    import xarray as xr

JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')


def _real(result: "xr.Dataset") -> "xr.Dataset":
    """Each complex variable z as re_z and im_z, which every program can read."""
    variables: dict[str, Any] = {}
    for name, values in result.data_vars.items():
        if values.dtype.kind == "c":
            variables |= {f"re_{name}": values.real, f"im_{name}": values.imag}
            variables |= {"abs_q": abs(values)} if name == "q" else {}
        else:
            variables[str(name)] = values
    return result.drop_vars(list(result.data_vars)).assign(variables)


def _as_text(words: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, whichever separator it splits on."""
    return re.sub(r"""(^|[,;\t])([\s"]*[-+=@])""", r"\1'\2", in_ascii(words))


def _comment(name: str, value: Any) -> str:
    """One line. The problem stays JSON, with the separators inside its strings escaped."""
    if name != "problem":
        return f"# {name}: {_as_text(' '.join(str(value).split()))}\n"
    escapes = {ord(mark): f"\\u{ord(mark):04x}" for mark in ",;"}
    return f"# problem: {JSON_STRING.sub(lambda string: string[0].translate(escapes), value)}\n"


def write_csv(result: "xr.Dataset", stream: TextIO) -> None:
    """A row for each point of each case. The header is the first line; comments come last.

    Sentences are in ASCII, so that the file reads the same in every code page.
    """
    flat = _real(result)
    if "pole" in flat.dims:
        names = [name for name, values in flat.data_vars.items() if "pole" in values.dims]
        columns = {
            f"{name}_{n + 1}": flat[name].isel(pole=n)
            for n in range(flat.sizes["pole"])
            for name in names
        }
        clashes = {name: f"{name} (swept)" for name in flat.dims if name in columns}
        columns = {name: values.rename(clashes) for name, values in columns.items()}
        flat = flat.drop_dims("pole").rename(clashes).assign(columns)
    swept = [name for name in flat.dims if name not in ("x", "t")]
    table = flat.to_dataframe([*swept, *(name for name in "tx" if name in flat.dims)]).reset_index()
    table = table[[*swept, *(name for name in "xt" if name in flat.coords), *flat.data_vars]]
    for name, values in flat.data_vars.items():
        if values.dtype.kind in "UO":
            table[name] = table[name].map(
                {text: _as_text(text) for text in set(values.values.flat)}
            )
    table = table.rename(columns=in_ascii)
    table.to_csv(stream, index=False, lineterminator="\n")
    stream.writelines(_comment(*item) for item in result.attrs.items() if item[1] != "")


def _write_csv(result: "xr.Dataset", path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        write_csv(result, stream)


def _write_npz(result: "xr.Dataset", path: Path) -> None:
    arrays: dict[str, Any] = dict(result.attrs)
    for name, variable in result.variables.items():
        arrays[str(name)] = variable.values.astype(str if variable.dtype == "O" else variable.dtype)
    # Not by np.savez, whose own arguments, such as `file`, could not name an array.
    with zipfile.ZipFile(path, "w") as archive:
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as stream:
                np.lib.format.write_array(stream, np.asarray(values), allow_pickle=False)


def _write_netcdf(result: "xr.Dataset", path: Path) -> None:
    """Not by `to_netcdf`, which asks the cluster for a lock while a Dask client is open."""
    import h5netcdf
    import xarray as xr

    memory = io.BytesIO()  # HDF5 does not survive a write that fails, as on a full disk
    with h5netcdf.File(memory, "w") as file:
        _real(result).dump_to_store(xr.backends.H5NetCDFStore(file, mode="w", lock=False))
    path.write_bytes(memory.getbuffer())


WRITERS = {".csv": _write_csv, ".npz": _write_npz, ".nc": _write_netcdf}


def check_output(path: PathLike) -> None:
    if Path(path).suffix.lower() not in WRITERS:
        raise InputError(f"cannot write {os.fspath(path)}: the name must end in .csv, .npz or .nc")
    check_writable(path)


def save_result(result: "xr.Dataset", path: PathLike) -> None:
    """Write a result. No half-written file is ever seen.

    Parameters
    ----------
    result : xarray.Dataset
        What `tabulate` or `sweep` gave.
    path : path
        Its ending, .csv, .npz or .nc, sets the format.

    Raises
    ------
    InputError
        If the ending is another, or the file cannot be written there.

    Examples
    --------
    >>> solution = nutm.solve(nutm.Problem("x exp(-x^2)", lam=-1))
    >>> nutm.save_result(nutm.tabulate(solution, x=[0, 1], t=1), "q.csv")
    """
    check_output(path)
    with replacing(path) as draft:
        WRITERS[Path(path).suffix.lower()](result, draft)


def result_bytes(result: "xr.Dataset", suffix: str) -> bytes:
    """The content of the file that `save_result` would write."""
    with tempfile.TemporaryDirectory() as folder:
        save_result(result, path := Path(folder, f"result.{suffix}"))
        return path.read_bytes()


def load_result(path: PathLike) -> "xr.Dataset":
    """Read a result that was saved as .nc.

    Parameters
    ----------
    path : path

    Returns
    -------
    xarray.Dataset
        As it was saved, with its complex variables put together again.

    Raises
    ------
    InputError
        If the file is missing, is no result of nutm, or is of a newer format.

    Examples
    --------
    >>> solution = nutm.solve(nutm.Problem("x exp(-x^2)", lam=-1))
    >>> nutm.save_result(nutm.tabulate(solution, x=[0, 1], t=1), "q.nc")
    >>> nutm.load_result("q.nc")["q"].dims
    ('t', 'x')
    """
    import xarray as xr

    name = os.fspath(path)
    if not os.path.isfile(name):
        raise InputError(f"cannot read {name}: there is no such file")
    try:
        result = xr.load_dataset(os.path.abspath(name), engine="h5netcdf", lock=False)
    except (OSError, ValueError):
        raise InputError(f"{name} is no netCDF file") from None
    if not str(result.attrs.get("format")).startswith("nutm-"):
        raise InputError(f"{name} is no result of nutm")
    if (version := result.attrs.get("format_version")) != FORMAT_VERSION:
        raise InputError(f"{name} has format version {version}; this nutm reads {FORMAT_VERSION}")
    variables = {}
    for key, values in result.data_vars.items():
        part, _, stem = str(key).partition("_")
        if part == "re":
            variables[stem] = values.copy(data=values.values + 1j * result[f"im_{stem}"].values)
        elif part not in ("im", "abs"):
            variables[str(key)] = values
    return result.drop_vars(list(result.data_vars)).assign(variables)
