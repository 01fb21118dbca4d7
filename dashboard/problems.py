"""From the store's inputs to a problem, and back."""

import math
from dataclasses import dataclass
from typing import Any

import nutm_core as nutm
from nutm_core.problem import problem_to_dict
from nutm_core.problem.families import FAMILIES, families

INITIAL = {family.title: name for name, family in FAMILIES.items()} | {
    "Formula": "formula",
    "Samples from a file": "samples",
}
BOUNDARIES = {
    "Dirichlet": "dirichlet",
    "Neumann": "neumann",
    "Robin": "robin",
    "Boundary values": "values",
    "Spectral data": "spectral",
}
BOUNDARY_NAMES = {
    "dirichlet": (),
    "neumann": (),
    "robin": ("rho",),
    "values": ("g0", "g1", "T"),
    "spectral": ("gamma", "Gamma", "poles", "constants"),
}
_WALLS: dict[str, Any] = {
    "dirichlet": nutm.Dirichlet,
    "neumann": nutm.Neumann,
    "robin": nutm.Robin,
    "values": nutm.BoundaryValues,
}
# The store parameters that a problem is made of.
NAMES = (
    *("lam", "initial", "q0", "samples", "parameters", "boundary"),
    *(name for names in BOUNDARY_NAMES.values() for name in names),
)


@dataclass(frozen=True)
class Knob:
    """The slider of a named constant."""

    label: str
    doc: str
    span: tuple[float, float]
    default: float


def family_constants(store: Any) -> dict[str, Knob]:
    """The sliders of the chosen family of initial data, if one is chosen."""
    family = (FAMILIES | families(store.lam)).get(store.initial)
    if family is None or store.boundary == "spectral":
        return {}
    return {
        name: Knob(span.label, span.help, (span.low, span.high), span.default)
        for name, span in family.ranges.items()
    }


def free_constants(store: Any) -> dict[str, Knob]:
    """Sliders for the real constants that typed formulas name, a little wider than their values."""
    knobs = {}
    for name in store.problem.used_parameters:
        value = store.parameters.get(name)
        if isinstance(value, float) and name not in family_constants(store):
            reach = 2.0 ** math.ceil(math.log2(1.5 * max(abs(value), 1)))
            knobs[name] = Knob(
                name, "A constant of your formula.", (-reach if value <= 0 else 0, reach), value
            )
    return knobs


def has_formulas(store: Any) -> bool:
    return store.initial == "formula" or store.boundary in ("values", "spectral")


def build(store: Any) -> nutm.Problem | nutm.SpectralProblem:
    """The problem that the store's inputs describe; InputError if there is none."""
    numbers = {name: knob.default for name, knob in family_constants(store).items()}
    numbers |= store.parameters
    given = [getattr(store, name) for name in BOUNDARY_NAMES[store.boundary]]
    if store.boundary == "spectral":
        gamma, Gamma, poles, constants = given
        functions = gamma.strip() or None, Gamma.strip() or None
        return nutm.SpectralProblem(store.lam, *functions, poles, constants, numbers)
    q0 = FAMILIES[store.initial].formula if store.initial in FAMILIES else store.q0
    if store.initial == "samples":
        q0 = store.samples
        if q0 is None:
            raise nutm.InputError("Choose a file of samples; a link cannot carry one.", "q0")
    return nutm.Problem(q0, store.lam, _WALLS[store.boundary](*given), numbers)


def state_of(problem: nutm.Problem | nutm.SpectralProblem) -> dict[str, Any]:
    """The inputs from which `build` makes this problem."""
    state = {"lam": problem.lam, "parameters": problem.used_parameters}
    if isinstance(problem, nutm.SpectralProblem):
        saved = problem_to_dict(problem)["spectral"]
        functions = {name: saved[name] or "" for name in ("gamma", "Gamma")}
        residues = {"poles": problem.poles, "constants": problem.constants}
        return state | {"boundary": "spectral"} | functions | residues
    saved = problem_to_dict(problem)
    wall = {name: math.inf if value is None else value for name, value in saved["boundary"].items()}
    state |= {"boundary": wall.pop("type")} | wall
    if isinstance(problem.q0, nutm.Samples):
        return state | {"initial": "samples", "samples": problem.q0}
    for name, family in FAMILIES.items():
        if family.formula == saved["q0"]:
            return state | {"initial": name}
    return state | {"initial": "formula", "q0": saved["q0"]}


def control_at_fault(store: Any) -> str | None:
    """The control in the sidebar that the store's error belongs beside, if one is on show."""
    field = getattr(store.error, "field", None)
    shown = {name: name for name in BOUNDARY_NAMES[store.boundary]}
    if store.boundary != "spectral":
        shown["q0"] = {"formula": "q0", "samples": "samples"}.get(store.initial, "initial")
    if has_formulas(store):
        shown["parameters"] = "parameters"
    return shown.get(field or "")


def latex_parts(problem: Any) -> list[str]:
    """The statement in pieces, between which a line may break."""
    return [part.strip() for part in problem.latex.replace(r"\qquad", r"\quad").split(r"\quad")]


def is_samples(value: Any) -> bool:
    return value is None or isinstance(value, nutm.Samples)
