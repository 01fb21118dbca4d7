"""Tables from NumPy's .npy and .npz, MATLAB's .mat, and Excel's .xlsx. Nothing is unpickled."""

import io
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from itertools import islice
from typing import Any

import numpy as np

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.problem.limits import LARGEST_UNPACKED, MOST_SAMPLES
from nutm_core.problem.reading.rows import NoNumbersError, Row, table_of
from nutm_core.problem.reading.table import Column, Table, check_width, tidy

Variables = Iterable[tuple[str, Any]]
MAT_HEADER, MAT_COMPRESSED = 128, 15  # its length in bytes; the tag of a compressed variable


def _check_unpacked(size: int) -> None:
    if size > LARGEST_UNPACKED:
        raise InputError(f"unpacked, the file is over the limit of {LARGEST_UNPACKED / 1e6:g} MB")


def _npy(content: bytes) -> Array | None:
    """The array, unless it holds Python objects. Its header is not trusted with an allocation."""
    stream, npy = io.BytesIO(content), np.lib.format
    first_version = npy.read_magic(stream)[0] == 1
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    shape, fortran, dtype = read_header(stream)
    if dtype.hasobject:
        return None
    return np.frombuffer(stream.read(), dtype).reshape(shape, order="F" if fortran else "C")


def _flattened(variables: Variables) -> Iterator[tuple[str, Array]]:
    """The vectors and matrices of numbers, also those inside structures."""
    for name, value in variables:
        if isinstance(value, dict):
            yield from _flattened(value.items())
        elif not isinstance(value, np.ndarray) or value.size < 2:
            continue
        elif value.dtype.names == ("real", "imag"):  # MATLAB 7.3
            yield name, np.squeeze(value["real"] + 1j * value["imag"])
        elif value.dtype.names:
            yield from _flattened((field, value[field]) for field in value.dtype.names)
        elif value.dtype.kind in "iufc":
            yield name, np.squeeze(value)


def _table(variables: Variables) -> Table:
    """A vector is a column under its name. A matrix gives its columns, or its rows if it lies."""
    arrays = list(_flattened(variables))
    if not arrays:
        raise InputError("the file must hold arrays of plain numbers")
    longest = max(max(array.shape) for _, array in arrays)
    columns: list[Column] = []
    for name, array in arrays:
        if 4 * max(array.shape) < longest:  # settings, not samples
            continue
        if array.ndim > 2:
            raise InputError(f"the array {tidy(name)} has shape {array.shape}; give x and one q₀")
        parts = np.atleast_2d(array.T if array.shape[0] > array.shape[-1] else array)
        check_width(len(columns) + len(parts))
        heading, source = (tidy(name), "") if array.ndim == 1 else ("", tidy(name))
        for part in parts:
            columns.append(Column(len(columns) + 1, heading, part.astype(complex), source))
    return Table(columns)


def _workbook(content: bytes) -> Table:
    """The columns of all sheets that hold a table."""
    import openpyxl

    columns: list[Column] = []
    titles = []
    with closing(openpyxl.load_workbook(io.BytesIO(content), True, data_only=True)) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record them wrongly
            rows = [
                Row(line, ["" if cell is None else str(cell).strip() for cell in cells])
                for line, cells in enumerate(islice(sheet.values, 2 * MOST_SAMPLES + 1), 1)
            ]
            if len(rows) > 2 * MOST_SAMPLES:
                raise InputError(f"a sheet has more than {2 * MOST_SAMPLES} rows")
            before = columns[-1].number if columns else 0
            with suppress(NoNumbersError):
                table = table_of(rows, f"sheet {tidy(sheet.title)}", before)
                columns += table.columns
                titles.append(table.title)
    if not columns:
        raise InputError("no rows of numbers were found on any sheet")
    longest = max(len(column.values) for column in columns)
    columns = [column for column in columns if 4 * len(column.values) >= longest]
    check_width(len(columns))
    return Table(columns, " ".join(titles))


def _archive(content: bytes) -> Table:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_unpacked(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return _workbook(content)
        if not any(name.endswith(".npy") for name in names):
            raise InputError("this archive is neither .xlsx nor .npz; save the samples as CSV")
        arrays = [name for name in names if name.endswith(".npy")]
        return _table((name.removesuffix(".npy"), _npy(archive.read(name))) for name in arrays)


def _matlab(content: bytes) -> Table:
    """Versions 5 to 7. The variables are unpacked once beforehand, to learn their size."""
    from scipy.io import loadmat

    order = "<" if content[MAT_HEADER - 2 : MAT_HEADER] == b"IM" else ">"
    start, unpacked = MAT_HEADER, 0
    while start + 8 <= len(content):
        tag, size = struct.unpack_from(f"{order}II", content, start)
        if tag == MAT_COMPRESSED:
            packed = content[start + 8 : start + 8 + size]
            unpacked += len(zlib.decompressobj().decompress(packed, LARGEST_UNPACKED + 1))
            _check_unpacked(unpacked)
        start += 8 + size
    variables = loadmat(io.BytesIO(content), simplify_cells=True)
    return _table(item for item in variables.items() if not item[0].startswith("__"))


def _matlab_hdf5(content: bytes) -> Table:
    """Version 7.3."""
    import h5py

    found: list[tuple[str, Any]] = []

    def visit(path: str, item: Any) -> None:
        is_data = isinstance(item, h5py.Dataset) and not path.startswith("#")
        # Data that is stored outside the file would be read from this machine's disk.
        if is_data and not item.external and not item.is_virtual:
            found.append((path.rpartition("/")[2], item))

    with h5py.File(io.BytesIO(content)) as file:
        file.visititems(visit)
        _check_unpacked(sum(item.nbytes for _, item in found))
        return _table((name, item[()]) for name, item in found)


READERS = (  # by the bytes that a file begins with
    (np.lib.format.MAGIC_PREFIX, ".npy", lambda content: _table([("", _npy(content))])),
    (b"PK\x03\x04", ".xlsx or .npz", _archive),
    (b"MATLAB 7.3 MAT-file", ".mat", _matlab_hdf5),
    (b"MATLAB 5.0 MAT-file", ".mat", _matlab),
)


def binary_table(content: bytes) -> Table | None:
    """The table, or None if the content is of none of these kinds."""
    for start, kind, read in READERS:
        if content.startswith(start):
            try:
                with warnings.catch_warnings(action="ignore"):  # of styles, and the like
                    return read(content)
            except InputError:
                raise
            except Exception:  # each library raises many kinds
                raise InputError(
                    f"the file is not text, and as {kind} it is damaged or cut short"
                ) from None
    return None
