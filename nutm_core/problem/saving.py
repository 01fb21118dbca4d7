"""Problems as versioned JSON."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from nutm_core.errors import InputError
from nutm_core.files import File, PathLike, read_bytes, replacing, text_of
from nutm_core.problem.boundaries import BoundaryValues, Dirichlet, Neumann, Robin
from nutm_core.problem.checking import number, shown
from nutm_core.problem.limits import LARGEST_FILE
from nutm_core.problem.problems import Boundary, Problem, SpectralProblem
from nutm_core.problem.samples import Samples

FORMAT, VERSION = "nutm-problem", 1


def _formula(given: Any) -> str | None:
    if given is not None and given.text is None:
        raise InputError(
            f"{given.name} is a Python function, which cannot be saved: give it as a formula",
            given.name,
        )
    return given and given.text


def _pair(value: complex) -> Any:
    return [value.real, value.imag] if value.imag else value.real


def problem_to_dict(problem: Problem | SpectralProblem) -> dict[str, Any]:
    """Plain JSON data. A complex number is [re, im], and an infinite T is null."""
    data: dict[str, Any] = {"format": FORMAT, "version": VERSION, "lam": problem.lam}
    if isinstance(problem, SpectralProblem):
        data["spectral"] = {
            "gamma": _formula(problem.gamma),
            "Gamma": _formula(problem.Gamma),
            "poles": [_pair(z) for z in problem.poles.tolist()],
            "constants": [_pair(c) for c in problem.constants.tolist()],
        }
    else:
        initial, wall = problem.initial, problem.boundary
        if isinstance(initial, Samples):
            columns = {"x": initial.x, "re": initial.q.real, "im": initial.q.imag}
            data["q0"] = {"name": initial.name} | {n: c.tolist() for n, c in columns.items()}
        else:
            data["q0"] = _formula(initial)
        if isinstance(wall, BoundaryValues):
            end = wall.T if math.isfinite(wall.T) else None
            data["boundary"] = dict(
                type="values", g0=_formula(wall.g0), g1=_formula(wall.g1), T=end
            )
        else:
            more = {"rho": wall.rho} if isinstance(wall, Robin) else {}
            data["boundary"] = {"type": type(wall).__name__.lower()} | more
    return data | {"parameters": {n: _pair(v) for n, v in problem.used_parameters.items()}}


def _entries(data: Any, what: str, required: str, optional: str = "") -> Mapping[str, Any]:
    if not isinstance(data, Mapping):
        raise InputError(f"{what} must be a JSON object, not {shown(data)}")
    known = [*required.split(), *optional.split()]
    if unknown := [key for key in data if key not in known]:
        raise InputError(f"{what} has no entry {shown(unknown[0])}, only {', '.join(known)}")
    if missing := [key for key in required.split() if key not in data]:
        raise InputError(f"{what} lacks the entry “{missing[0]}”")
    return data


def _complex(value: Any, name: str) -> Any:
    if isinstance(value, list) and len(value) == 2:
        return complex(*(number(part, name, real=True) for part in value))
    return value


def _boundary(data: Any) -> Boundary:
    kind = _entries(data, "the boundary", "type", "rho g0 g1 T")["type"]
    if kind in ("dirichlet", "neumann"):
        _entries(data, f"a {kind} boundary", "type")
        return Dirichlet() if kind == "dirichlet" else Neumann()
    if kind == "robin":
        return Robin(_entries(data, "a robin boundary", "type rho")["rho"])
    if kind == "values":
        end = _entries(data, "a boundary of values", "type g0 g1", "T").get("T")
        return BoundaryValues(data["g0"], data["g1"], math.inf if end is None else end)
    raise InputError(f"the boundary is dirichlet, neumann, robin or values, not {shown(kind)}")


def _samples(data: Any) -> Samples:
    _entries(data, "a sampled q0", "x re", "im name")
    try:
        real = np.array(data["re"], dtype=float)
        imag = np.array(data.get("im", np.zeros_like(real)), dtype=float).reshape(real.shape)
    except (TypeError, ValueError, OverflowError):
        raise InputError("re and im must be lists of numbers of one length", "q0") from None
    return Samples(data["x"], real + 1j * imag, str(data.get("name", "")))


def problem_from_dict(data: Any) -> Problem | SpectralProblem:
    if not isinstance(data, Mapping) or data.get("format") != FORMAT:
        raise InputError(f'this is no saved problem: it lacks "format": "{FORMAT}"')
    if (version := data.get("version")) != VERSION or isinstance(version, bool):
        raise InputError(
            f"the problem has format version {shown(version)}, and this nutm reads version"
            f" {VERSION}; a newer file needs a newer nutm"
        )
    kind = "spectral" if "spectral" in data else "q0 boundary"
    _entries(data, "the problem", f"format version lam {kind}", "parameters")
    parameters = data.get("parameters")
    if isinstance(parameters, Mapping):
        parameters = {name: _complex(value, "parameters") for name, value in parameters.items()}
    if kind == "spectral":
        given = dict(_entries(data[kind], "the spectral data", "", "gamma Gamma poles constants"))
        for name in ("poles", "constants"):
            if isinstance(given.get(name), list):
                given[name] = [_complex(value, name) for value in given[name]]
        return SpectralProblem(data["lam"], **given, parameters=parameters)
    q0 = _samples(data["q0"]) if isinstance(data["q0"], Mapping) else data["q0"]
    return Problem(q0, data["lam"], _boundary(data["boundary"]), parameters)


def save_problem(problem: Problem | SpectralProblem, path: PathLike) -> None:
    with replacing(path) as draft:
        draft.write_text(problem_to_json(problem), encoding="utf-8")


def problem_to_json(problem: Problem | SpectralProblem) -> str:
    """One entry a line, in ASCII."""
    lines = (f'  "{key}": {json.dumps(value)}' for key, value in problem_to_dict(problem).items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def load_problem(file: File) -> Problem | SpectralProblem:
    """The problem in a JSON file, given by its path or as its bytes."""
    text = text_of(read_bytes(file, LARGEST_FILE))
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is no saved problem: it is not valid JSON ({error})") from None
    return problem_from_dict(data)
