"""A table from rows of cells, as people and spreadsheets save them: titles, header, numbers."""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from nutm_core.errors import InputError
from nutm_core.problem.checking import shown
from nutm_core.problem.limits import FEWEST_SAMPLES
from nutm_core.problem.reading import cells as lexer
from nutm_core.problem.reading.cells import count_numbers, is_comment, number_in
from nutm_core.problem.reading.headings import Kind, is_unit, meaning
from nutm_core.problem.reading.table import Column, Table, check_width, tidy

HEADER_LINES = 30  # above the numbers, among which the header is sought
MOST_LYING = 6  # rows of a table that lies on its side


class NoNumbersError(InputError):
    """A text or a sheet holds no table."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    text: str = ""


def text_table(text: str) -> Table:
    text = lexer.joined_complex(text.rstrip("\x1a"))
    lines = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    separator = lexer.separator_of([line for _, line in lines])
    return table_of([Row(n, lexer.split(line, separator), line) for n, line in lines])


def _upright(rows: list[Row]) -> list[Row]:
    """A few long rows, as from savetxt(file, [x, q]), are the columns."""
    numeric = [row.cells for row in rows if not is_comment(row.cells) and count_numbers(row.cells)]
    long = [cells for cells in numeric if len(cells) >= FEWEST_SAMPLES]
    if not long or len(numeric) > MOST_LYING:
        return rows
    return [Row(n, list(cells)) for n, cells in enumerate(zip_longest(*long, fillvalue=""), 1)]


def _span(rows: list[Row]) -> tuple[int, int]:
    """The first and the last row of numbers."""
    counts = [0 if is_comment(row.cells) else count_numbers(row.cells) for row in rows]
    least = 2 if 2 * sum(count > 1 for count in counts) > counts.count(1) else 1
    numeric = [index for index, count in enumerate(counts) if count >= least]
    if not numeric:
        raise NoNumbersError("no rows of numbers were found; give the columns x, Re q₀ and Im q₀")
    first, last = numeric[0], numeric[-1]
    width = sum(map(bool, rows[first].cells))

    def like_data(index: int) -> bool:
        """A mistyped row at either end must not pass for a title or a footer."""
        inside = 0 <= index < len(rows)
        return inside and counts[index] > 0 and sum(map(bool, rows[index].cells)) == width

    return first - like_data(first - 1), last + like_data(last + 1)


def _numbers_the_columns(body: list[Row]) -> bool:
    """Whether the first row is the header 0, 1, 2 that pandas gives to unnamed columns."""
    filled = [cell for cell in body[0].cells if cell]
    if len(body) < 2 or len(filled) < 2 or filled != [str(n) for n in range(len(filled))]:
        return False
    following = number_in(body[1].cells[0])
    return not body[0].cells[0] or (following is not None and following.real <= 0)


def _aligned(row: Row, width: int, indexed: bool) -> list[str] | None:
    """The row as one heading for each column. R leaves out that of the row numbers."""
    cells = row.cells
    if cells[0] in ("#", "%") and (len(cells) > width or not indexed):
        cells = cells[1:]
    broken = any(cell.count("(") != cell.count(")") or is_unit(cell) for cell in cells)
    again = lexer.headings_in(row.text, width)
    if broken and again:
        return again
    fits = len(cells) >= width and not any(cells[width:])
    if fits and (sum(map(bool, cells)) > 1 or width == 1 or indexed):
        return cells[:width]
    if again is None and indexed and width > 2:
        shorter = lexer.headings_in(row.text, width - 1)
        return ["", *shorter] if shorter else None
    if again is None and 1 < len(cells) < width and " " not in row.text:
        return cells + [""] * (width - len(cells))
    return again


def _header(above: list[Row], width: int, indexed: bool) -> list[str] | None:
    """The line that names the most columns, with the units from the line below it."""
    lines = [cells for row in above if (cells := _aligned(row, width, indexed))]
    if not lines:
        return None

    def known(index: int) -> tuple[int, int]:
        cells = [cell for cell in lines[index] if cell and not is_unit(cell)]
        return sum(meaning(cell).kind is not Kind.UNKNOWN for cell in cells), index

    best = max(range(len(lines)), key=known)
    units = lines[best + 1] if best + 1 < len(lines) else [""] * width
    return [
        f"{name.lstrip('#% ')} [{unit.strip('#%[]() ')}]" if unit else name.lstrip("#% ")
        for name, unit in zip(lines[best], units, strict=True)
    ]


def _column(body: list[Row], place: int, heading: str, source: str, before: int) -> Column:
    values, fault = np.full(len(body), np.nan, complex), ""
    for index, (line, cells, _) in enumerate(body):
        cell = cells[place] if place < len(cells) else ""
        if (value := number_in(cell)) is not None:
            values[index] = value
        elif not fault:
            found = f"has {shown(cell)}, which is no finite number," if cell else "has nothing"
            fault = f"line {line} {found} in column {place + 1}"
    return Column(before + place + 1, tidy(heading), values, source, fault)


def _check_decimal_marks(body: list[Row]) -> None:
    """1,234 among numbers with decimal points is a thousand, or a mistake."""
    lines: dict[str, int] = {}
    for line, cells, _ in body:
        for cell in cells:
            for mark in ".,":
                if mark in cell and mark not in lines and number_in(cell) is not None:
                    lines[mark] = line
    if len(lines) > 1:
        raise InputError(
            f"line {lines['.']} has a decimal point and line {lines[',']} a comma; use one of them"
        )


def table_of(rows: list[Row], sheet: str = "", before: int = 0) -> Table:
    """The table in `rows`. The columns of a `sheet` are numbered on from those `before` it."""
    rows = _upright([row for row in rows if any(row.cells)])
    first, last = _span(rows)
    above = rows[:first][-HEADER_LINES:]
    repeated = [row.cells for row in above if sum(map(bool, row.cells)) > 1][-3:]
    body = [
        r for r in rows[first : last + 1] if not is_comment(r.cells) and r.cells not in repeated
    ]
    if not body:
        raise NoNumbersError("no rows of numbers were found below the header")
    if _numbers_the_columns(body):
        body = body[1:]
    if not sheet:
        _check_decimal_marks(body)
    filled = {place for row in body for place, cell in enumerate(row.cells) if cell}
    width = max(filled) + 1
    if above and len(above[-1].cells) == len(body[0].cells):  # the last columns may be empty
        width = max(width, *(place + 1 for place, cell in enumerate(above[-1].cells) if cell))
    check_width(width)
    header = _header(above, width, _column(body, 0, "", "", 0).counts_rows)
    headings = header or [""] * width
    columns = [_column(body, place, headings[place], sheet, before) for place in sorted(filled)]
    return Table(columns, "" if header else " ".join(" ".join(row.cells) for row in above[-2:]))
