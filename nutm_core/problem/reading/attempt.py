"""One attempt at a file, for a form that shows its columns and lets the user choose again."""

from dataclasses import dataclass, field
from functools import partial

from nutm_core.errors import InputError
from nutm_core.problem.reading import read_table, samples_of
from nutm_core.problem.reading.roles import FIELDS, ColumnsError, chosen_roles, guessed_roles
from nutm_core.problem.samples import Samples

INCOMPLETE = "Choose q₀ alone, or Re q₀ and Im q₀, or |q₀| or |q₀|² with or without a phase."


@dataclass
class Reading:
    """The heading of each column by its number, the column of each role, and what came of them."""

    headings: dict[int, str] = field(default_factory=dict)
    roles: dict[str, int] = field(default_factory=dict)
    samples: Samples | None = None
    complaint: str = ""


def read(
    content: bytes, name: str, chosen: dict[str, int] | None, step: float | None, may_go_on: bool
) -> Reading:
    """Without `chosen` roles the headings decide. `step` counts only where no column is x.

    Samples that `may_go_on`, as those of a drive, need not decay.
    """
    reading = Reading(roles=chosen or {})
    try:
        table = read_table(content)
        reading.headings = {column.number: column.heading for column in table.columns}
        if chosen is None:
            roles = guessed_roles(table, spaced=False)
        elif chosen.keys() - {"x"} in FIELDS:
            roles = chosen_roles(table, chosen)
        else:
            raise ColumnsError(INCOMPLETE)
        reading.roles = {role: column.number for role, column in roles.items()}
        if "x" not in roles and step is None:
            raise ColumnsError("Choose the column of x, or give the step between the samples.")
        samples = partial(samples_of, table, roles, None if "x" in roles else step, name)
        try:
            reading.samples = samples()
        except ColumnsError:
            if not may_go_on:
                raise
            reading.samples = samples(decays=False)
    except ColumnsError as error:
        reading.complaint = error.question
        reading.roles = reading.roles or error.known
    except InputError as error:
        reading.complaint = str(error)
    return reading
