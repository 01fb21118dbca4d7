"""Numbers as programs write them, and the splitting of a line of text into cells."""

import csv
import re

SEPARATORS = (";", "\t", "|", ",", " ")
_SIZE = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:(?:[eEdDf]|\*\^)[-+]?[0-9]+)?"
_UNIT = r"\s?\*?(?:im|[ijIJ])"
REAL = re.compile(rf"[-+]?{_SIZE}")
COMPLEX = re.compile(rf"(?:({REAL.pattern})\s*(?=[-+]))?([-+]?)\s*(-?{_SIZE}){_UNIT}")
# NumPy and pandas bracket a complex number, and NumPy's repr names its type too.
WRAPPED = re.compile(r"(?:np\.complex\d+)?\(\s*(.*[ijJ])\s*\)|np\.float\d+\((.*)\)")
# MATLAB and Julia put spaces inside a complex number, where they separate no cells.
SPACED = re.compile(rf"(?<=[0-9.]) +([-+]) +(?={_SIZE}{_UNIT})")
_PART = r"\s*([-+]?[0-9]+(?:\.[0-9]*)?(?:[eEdD][-+]?[0-9]+)?)\s*"
PAIR = re.compile(rf"\({_PART},{_PART}\)")  # C++ and Fortran
LONGEST_NUMBER = 120  # characters
SPREADSHEET_ERROR = re.compile(r"#+$|#N/[AV]$|#[A-Z/0]+[!?]$")
_AS_PYTHON = str.maketrans(",dDf", ".eee")


def _real(text: str) -> float:
    return float(text.replace("*^", "e").translate(_AS_PYTHON))


def number_in(cell: str) -> complex | None:
    """The real or complex number that a cell holds, if it holds one."""
    if len(cell) > LONGEST_NUMBER:
        return None
    if wrapped := WRAPPED.fullmatch(cell):
        cell = wrapped[1] or wrapped[2]
    if REAL.fullmatch(cell):
        return _real(cell)
    if parts := COMPLEX.fullmatch(cell):
        real, sign, imaginary = parts.groups()
        return complex(_real(real or "0"), -_real(imaginary) if sign == "-" else _real(imaginary))
    return None


def count_numbers(cells: list[str]) -> int:
    return sum(number_in(cell) is not None for cell in cells)


def is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "%")) and not SPREADSHEET_ERROR.match(cells[0])


def joined_complex(text: str) -> str:
    """The text with no separator left inside a complex number."""
    text = SPACED.sub(r"\1", text.replace("−", "-"))
    # Without a decimal point anywhere, (0,6) may be an accountant's −0.6.
    if any("." in pair[0] for pair in PAIR.finditer(text)):
        text = PAIR.sub(lambda pair: f"{pair[1]}+{pair[2].lstrip('+')}j", text)
    return text


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip().removeprefix("'") for cell in cells]


def separator_of(lines: list[str]) -> str:
    """The one that gives the most rows of numbers."""
    probe = lines[:: max(1, len(lines) // 100)]

    def score(separator: str) -> int:
        rows = [[cell for cell in split(line, separator) if cell] for line in probe]
        # A row scores if it has two numbers or more, and few cells that are none.
        return sum(max(0, 3 * count_numbers(cells) - len(cells) - 2) for cells in rows)

    return max(SEPARATORS, key=score)


def headings_in(line: str, width: int) -> list[str] | None:
    """`width` headings from a line that is not split as the numbers are, if it holds that many."""
    line = re.sub(r"^[#%!/\s]*(?:[\w ]+:)?", "", line[: 100 * width]).strip()
    outside_brackets = r"(?![^(\[]*[)\]])"
    # The last one keeps “x (mm)” and “real part” together.
    for gap in ("\t", ";", ",", r"\s{2,}", r"\s+(?![\s(\[/]|part\b)(?<!/ )"):
        cells = [cell.strip(' "') for cell in re.split(gap + outside_brackets, line)]
        if len(cells) == width:
            return cells
    return None
