"""From the store's inputs to a problem, and back."""

from dataclasses import dataclass
from typing import Any

import nutm_core as nutm
from nutm_core.problem.families import FAMILIES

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
# The store parameters that a problem is made of.
NAMES = (
    *("lam", "initial", "q0", "samples", "parameters", "boundary"),
    *(name for names in BOUNDARY_NAMES.values() for name in names),
)
EXACT = {"None": ""}


@dataclass(frozen=True)
class Knob:
    """The slider of a named constant."""

    label: str
    doc: str
    span: tuple[float, float]
    default: float


def family_constants(store: Any) -> dict[str, Knob]:
    if store.initial not in FAMILIES or store.boundary == "spectral":
        return {}
    return {
        name: Knob(r.label, r.help, (r.low, r.high), r.default)
        for name, r in FAMILIES[store.initial].ranges.items()
    }


def free_constants(store: Any) -> dict[str, Knob]:
    return {}


def has_formulas(store: Any) -> bool:
    return store.initial == "formula" or store.boundary in ("values", "spectral")


def build(store: Any) -> Any:
    numbers = {name: knob.default for name, knob in family_constants(store).items()}
    numbers |= store.parameters
    q0 = FAMILIES[store.initial].formula if store.initial in FAMILIES else store.q0
    boundary = {"dirichlet": nutm.Dirichlet, "neumann": nutm.Neumann, "robin": nutm.Robin}[
        store.boundary
    ](*[getattr(store, n) for n in BOUNDARY_NAMES[store.boundary]])
    return nutm.Problem(q0, store.lam, boundary, numbers)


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


def uploaded_problem(content: bytes, name: str) -> dict[str, Any]:
    return {}
