"""Problems as versioned JSON."""

import json
from collections.abc import Mapping
from typing import Any

from nutm_core.errors import InputError
from nutm_core.files import File, PathLike, read_bytes, replacing, text_of
from nutm_core.problem.boundaries import boundary_from_dict
from nutm_core.problem.checking import shown
from nutm_core.problem.encoding import (
    decode_complex,
    decode_function,
    encode_complex,
    encode_function,
    entries,
)
from nutm_core.problem.limits import LARGEST_FILE
from nutm_core.problem.problems import Problem, SpectralProblem

FORMAT, VERSION = "nutm-problem", 1


def problem_to_dict(problem: Problem | SpectralProblem) -> dict[str, Any]:
    """Plain JSON data. A complex number is [re, im], and an infinite T is null."""
    data: dict[str, Any] = {"format": FORMAT, "version": VERSION, "lam": problem.lam}
    if isinstance(problem, SpectralProblem):
        data["spectral"] = {
            "gamma": problem.gamma and encode_function(problem.gamma),
            "Gamma": problem.Gamma and encode_function(problem.Gamma),
            "poles": [encode_complex(z) for z in problem.poles.tolist()],
            "constants": [encode_complex(c) for c in problem.constants.tolist()],
        }
    else:
        data |= {"q0": encode_function(problem.initial), "boundary": problem.boundary.to_dict()}
    return data | {"parameters": {n: encode_complex(v) for n, v in problem.used_parameters.items()}}


def problem_from_dict(data: Any) -> Problem | SpectralProblem:
    if not isinstance(data, Mapping) or data.get("format") != FORMAT:
        raise InputError(f'this is no saved problem: it lacks "format": "{FORMAT}"')
    if (version := data.get("version")) not in (VERSION, str(VERSION)) or isinstance(version, bool):
        raise InputError(
            f"the problem has format version {shown(version)}, and this nutm reads version"
            f" {VERSION}; a newer file needs a newer nutm"
        )
    parts = ["spectral"] if "spectral" in data else ["q0", "boundary"]
    entries(data, "the problem", ["format", "version", "lam", *parts], ["parameters"])
    parameters = data.get("parameters")
    if isinstance(parameters, Mapping):
        parameters = {
            name: decode_complex(value, "parameters") for name, value in parameters.items()
        }
    if "spectral" in data:
        optional = "gamma", "Gamma", "poles", "constants"
        given = dict(entries(data["spectral"], "the spectral data", (), optional))
        for name in ("poles", "constants"):
            if isinstance(given.get(name), list):
                given[name] = [decode_complex(value, name) for value in given[name]]
        return SpectralProblem(data["lam"], **given, parameters=parameters)
    q0 = decode_function(data["q0"], "q0")
    return Problem(q0, data["lam"], boundary_from_dict(data["boundary"]), parameters)


def save_problem(problem: Problem | SpectralProblem, path: PathLike) -> None:
    """Write a problem as JSON, for `load_problem`, `nutm solve --problem` and the dashboard.

    Parameters
    ----------
    problem : Problem or SpectralProblem
        Made of formulas or samples.
    path : str or Path
        A file that exists is replaced, and only once the new one is complete.

    Raises
    ------
    InputError
        If the problem holds a Python function, which cannot be saved.

    Examples
    --------
    >>> nutm.save_problem(nutm.Problem("sech(x)", 1, nutm.Neumann()), "soliton.json")
    """
    with replacing(path) as draft:
        draft.write_text(problem_to_json(problem), encoding="utf-8")


def problem_to_json(problem: Problem | SpectralProblem) -> str:
    """One entry a line, in ASCII."""
    lines = (f'  "{key}": {json.dumps(value)}' for key, value in problem_to_dict(problem).items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def load_problem(file: File) -> Problem | SpectralProblem:
    """Read a problem that was saved as JSON.

    Parameters
    ----------
    file : str, Path or bytes
        The file's path, or its content.

    Returns
    -------
    Problem or SpectralProblem

    Raises
    ------
    InputError
        If the file is no saved problem, has a newer format, or holds an invalid problem.

    Examples
    --------
    >>> nutm.save_problem(nutm.Problem("sech(x)", 1, nutm.Neumann()), "soliton.json")
    >>> nutm.load_problem("soliton.json")
    Problem('sech(x)', lam=1, boundary=Neumann())
    """
    text = text_of(read_bytes(file, LARGEST_FILE))
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is no saved problem: it is not valid JSON ({error})") from None
    return problem_from_dict(data)
