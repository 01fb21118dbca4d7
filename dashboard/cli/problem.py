"""The problem that the command line describes."""

from argparse import Namespace
from collections.abc import Mapping
from typing import Any

import nutm_core as nutm
from nutm_core.arrays import Array
from nutm_core.problem.families import FAMILIES
from nutm_core.sweeps.case import sweepable, vary

NEEDS = {"dirichlet": (), "neumann": (), "robin": ("rho",), "values": ("g0", "g1")}
OF_BOUNDARY = ("rho", "g0", "g1", "T")


def _named(path: str, read: Any) -> Any:
    try:
        return read(path)
    except nutm.InputError as error:
        raise nutm.InputError(str(error) if path in str(error) else f"{path}: {error}") from None


def _boundary(options: Namespace, swept: Mapping[str, float]) -> Any:
    given = {name: value for name in OF_BOUNDARY if (value := getattr(options, name)) is not None}
    kind = options.boundary or ("values" if given.keys() - {"rho"} else None)
    kind = kind or ("robin" if given or "rho" in swept else "dirichlet")
    if "rho" in swept and kind == "robin":
        given.setdefault("rho", swept["rho"])
    for name in OF_BOUNDARY:
        if name in NEEDS[kind] and name not in given:
            raise nutm.InputError(f"--boundary {kind} needs --{name}")
        if name in given and name not in NEEDS[kind] and (kind, name) != ("values", "T"):
            raise nutm.InputError(f"--{name} does not apply to --boundary {kind}")
    return getattr(nutm, "BoundaryValues" if kind == "values" else kind.title())(**given)


def _posed(options: Namespace, swept: Mapping[str, float]) -> nutm.Problem:
    if options.lam is None:
        raise nutm.InputError("give --lam 1 (focusing) or --lam -1 (defocusing)")
    q0, numbers = options.q0, {**swept, **dict(options.set)}
    if options.q0_file is not None:
        q0 = _named(options.q0_file, nutm.read_samples)
    elif options.family:
        q0, numbers = FAMILIES[options.family].formula, FAMILIES[options.family].defaults | numbers
    problem = nutm.Problem(q0, options.lam, _boundary(options, swept), numbers)
    idle = "rho" in swept and "rho" not in problem.used_parameters
    if idle and options.boundary in ("dirichlet", "neumann"):
        raise nutm.InputError(f"--vary rho needs --boundary robin, not {options.boundary}")
    return problem


def problem_of(options: Namespace, over: Mapping[str, Array]) -> Any:
    """A swept constant needs no value of its own: it takes one of those in `over`."""
    changes = dict(options.set)
    if options.problem is not None:
        for name in ("lam", "boundary", *OF_BOUNDARY):
            if getattr(options, name) is not None:
                raise nutm.InputError(f"--{name} cannot change a saved problem; --set can")
        problem = _named(options.problem, nutm.load_problem)
        known = sweepable(problem)
    else:
        for place in (0, 0.5, 1):  # one bad end of a sweep should fail only its own cases
            try:
                values = {n: float(v.flat[int(place * (v.size - 1))]) for n, v in over.items()}
                problem = _posed(options, values)
                break
            except nutm.InputError:
                if place == 1 or not over:
                    raise
        known = list(problem.used_parameters)
    if unknown := [name for name in changes if name not in known]:
        offer = f"it has {', '.join(known)}" if known else "it has none"
        raise nutm.InputError(f"--set: the problem has no constant “{unknown[0]}”; {offer}")
    return vary(problem, changes) if options.problem and changes else problem
