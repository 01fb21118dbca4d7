"""Samples from a .npy file, or from a table as people and spreadsheets save it."""

import csv
import io
import os
import re

import numpy as np

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.files import File, read_bytes, text_of
from nutm_core.problem.checking import shown
from nutm_core.problem.limits import LARGEST_FILE
from nutm_core.problem.samples import Samples

SEPARATORS = (";", "\t", "|", ",", " ")
NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][-+]?[0-9]+)?")
SPREADSHEET_ERROR = re.compile(r"#+$|#N/[AV]$|#[A-Z/0]+[!?]$")
# What a header may call each column, once in lower case and without units, brackets or spaces.
Q = r"(q[0₀]?x?)"
HEADINGS = {
    "x": "x",
    "re": rf"{Q}|{Q}?re(al.*|el.*|{Q})?",
    "im": rf"{Q}?im(ag.*|{Q})?",
    "t": "t",
    "polar": rf"{Q}?(abs|mod|phase|arg|angle).*",
}
Row = tuple[int, list[str]]  # the line's number, and its cells


def _cells(line: str, separator: str) -> list[str]:
    line = line.replace("−", "-")
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip().removeprefix("'") for cell in cells]


def _count_numbers(cells: list[str]) -> int:
    return sum(NUMBER.fullmatch(cell) is not None for cell in cells)


def _rows(text: str) -> list[Row]:
    """The lines that hold something, split by the separator that gives the most rows of numbers."""
    lines = [
        (n, line) for n, line in enumerate(text.rstrip("\x1a").splitlines(), 1) if line.strip()
    ]
    probe = [line for _, line in lines[:: max(1, len(lines) // 100)]]

    def score(separator: str) -> int:
        split = [[cell for cell in _cells(line, separator) if cell] for line in probe]
        return sum(max(0, 3 * _count_numbers(cells) - len(cells) - 2) for cells in split)

    separator = max(SEPARATORS, key=score)
    rows = [(n, _cells(line, separator)) for n, line in lines]
    return [(n, cells) for n, cells in rows if any(cells)]


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "%")) and not SPREADSHEET_ERROR.match(cells[0])


def _named(cells: list[str]) -> dict[str, int]:
    """The columns that a header names."""
    named: dict[str, int] = {}
    for column, cell in enumerate(cells[1:] if cells[0] in ("#", "%") else cells):
        word = re.sub(r"\[.*\]| \(.*\)|[\W_]", "", cell.lower().replace("|q", "abs"))
        for role, pattern in HEADINGS.items():
            if re.fullmatch(pattern, word):
                named.setdefault(role, column)
    return named


def _roles(named: dict[str, int], used: list[int]) -> dict[str, int]:
    """The column of x, of Re and of Im: by the header if it names them, else by their order."""
    named = {role: column for role, column in named.items() if column in used}
    unnamed = [column for column in used if column not in named.values()]
    if {"x", "re", "im"} <= named.keys():
        return named
    if "polar" in named:
        raise InputError("the columns must be x, Re q₀ and Im q₀, not a modulus and a phase")
    if {"x", "re"} <= named.keys():
        if unnamed and unnamed[-1] > named["x"]:  # one before x only numbers the rows
            raise InputError(
                f"is column {unnamed[-1] + 1} Im q₀? Head it im if so, and remove it if not"
            )
        return named
    if len(used) not in (2, 3):
        raise InputError(
            f"the table has {len(used)} column{'s' * (len(used) != 1)}; give x, Re q₀ and, if you"
            " wish, Im q₀. Decimal commas need semicolons between the columns"
        )
    if "t" in named and "x" not in named:
        named["x"] = named.pop("t")
    free = [role for role in ("x", "re", "im") if role not in named]
    return named | dict(zip(free, unnamed, strict=False))


def _table(text: str) -> tuple[Array, Array]:
    rows = _rows(text)
    numeric = [
        index
        for index, (_, cells) in enumerate(rows)
        if not _is_comment(cells) and _count_numbers(cells) > 1
    ]
    if not numeric:
        raise InputError("no rows of numbers were found; give the columns x, Re q₀ and Im q₀")
    first, last = numeric[0], numeric[-1]

    def like_data(index: int) -> bool:
        """A mistyped row at either end must not pass for a title or a footer."""
        cells = rows[index][1] if 0 <= index < len(rows) else ["#"]
        same_width = sum(map(bool, cells)) == sum(map(bool, rows[numeric[0]][1]))
        return same_width and not _is_comment(cells) and _count_numbers(cells) > 0

    first, last = first - like_data(first - 1), last + like_data(last + 1)
    above = [cells for _, cells in rows[:first] if sum(map(bool, cells)) > 1]
    body = [row for row in rows[first : last + 1] if not _is_comment(row[1])]
    body = [row for row in body if row[1] not in above[-3:]]  # a header may be repeated
    used = sorted({column for _, cells in body for column, cell in enumerate(cells) if cell})
    # A title is no header: that has a cell for each column, after a comment's mark if it has one.
    headers = [cells for cells in above if len(cells) - (cells[0] in ("#", "%")) == len(body[0][1])]
    roles = _roles(max(map(_named, headers or above[-1:]), key=len, default={}), used)
    marks: dict[str, int] = {}

    def column(role: str) -> Array:
        values = []
        for line, cells in body:
            cell = cells[roles[role]] if roles[role] < len(cells) else ""
            if not NUMBER.fullmatch(cell):
                found = f"has {shown(cell)}, which is no finite number," if cell else "has nothing"
                raise InputError(f"line {line} {found} in column {roles[role] + 1}")
            marks.update({mark: line for mark in ".," if mark in cell and mark not in marks})
            values.append(float(cell.lower().replace(",", ".").replace("d", "e")))
        return np.array(values)

    if "re" not in roles:
        raise InputError("the header names no column for Re q₀")
    x, q = column("x"), column("re") + (1j * column("im") if "im" in roles else 0)
    if len(marks) > 1:
        raise InputError(
            f"line {marks['.']} has a decimal point and line {marks[',']} a comma; use one of them"
        )
    if "t" in roles and np.ptp(column("t")) > 0:
        raise InputError("the table holds several times t; keep the rows of one")
    return x, q


def _array(content: bytes) -> tuple[Array, Array]:
    stream, npy = io.BytesIO(content), np.lib.format
    try:
        read = npy.read_array_header_1_0 if npy.read_magic(stream)[0] == 1 else None
        shape, fortran, dtype = (read or npy.read_array_header_2_0)(stream)
        if dtype.kind not in "iufc":
            raise InputError(f"the .npy file must hold plain numbers, not {dtype}")
        # The header's shape is not trusted with an allocation.
        table = np.frombuffer(stream.read(), dtype).reshape(shape, order="F" if fortran else "C")
    except InputError:
        raise
    except Exception:  # NumPy's header parser raises many kinds
        raise InputError("the .npy file is damaged or cut short") from None
    if table.ndim != 2 or min(table.shape) not in (2, 3):
        raise InputError(f"the array has shape {table.shape}; give the columns x, Re q₀ and Im q₀")
    x, *parts = table.T if table.shape[0] > table.shape[1] else table
    if np.any(x.imag) or (len(parts) == 2 and np.any(np.imag(parts))):
        raise InputError("a complex array must have two columns: a real x, and q₀")
    return x.real, parts[0] + (1j * parts[1] if len(parts) == 2 else 0)


def read_samples(file: File, name: str = "") -> Samples:
    """The samples in a CSV or .npy file, given by its path or as its bytes."""
    try:
        content = read_bytes(file, LARGEST_FILE)
        is_array = content.startswith(np.lib.format.MAGIC_PREFIX)
        x, q = _array(content) if is_array else _table(text_of(content))
    except InputError as error:
        raise InputError(str(error), "q0") from None
    return Samples(x, q, name or ("" if isinstance(file, bytes) else os.path.basename(file)))
