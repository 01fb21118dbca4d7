"""The store's parameters for the problem: from them to a problem, and back."""

import math
from typing import Any

import param

import nutm_core as nutm
from dashboard.values import DERIVED, ComplexList, NamedNumbers, choice
from nutm_core.problem import Boundary, problem_to_dict
from nutm_core.problem.boundaries import settings
from nutm_core.problem.boundaries.fields import Field, FunctionField, NumberField
from nutm_core.problem.families import FAMILIES, Range, families

AnyProblem = nutm.Problem | nutm.SpectralProblem

INITIAL = {family.title: name for name, family in FAMILIES.items()} | {
    "Formula": "formula",
    "Samples from a file": "samples",
}
SPECTRAL = ("gamma", "Gamma", "poles", "constants")


class ProblemParameters(param.Parameterized):
    """Besides these, it has a parameter for each field of each kind of boundary."""

    lam = choice(
        "Equation",
        "The sign λ of the nonlinear term. Focusing (+1) has solitons; defocusing (−1) disperses.",
        {"Defocusing": -1, "Focusing": 1},
    )
    initial = choice(
        "Shape",
        "The initial condition q₀(x) = q(x, 0): a family with sliders, a formula, or a file.",
        INITIAL,
        default="formula",
    )
    q0 = param.String(
        "x*exp(-x**2)",
        label="q₀(x)",
        doc="A formula in x that decays, such as 2x exp(-x^2) or A sech(x - 3) e^(-2i x). "
        "Press Enter to solve.",
    )
    parameters = NamedNumbers(
        {},
        label="Constants",
        doc="Named numbers for the formulas, such as A=1.5, c=3. Each gets a slider and can be "
        "swept.",
    )
    boundary = choice(
        "Type",
        "".join(f"{kind.title}: {kind.summary}. " for kind in settings.choices().values())
        + "Spectral data: the solution is built from γ, Γ and poles.",
        {kind.title: name for name, kind in settings.choices().items()}
        | {"Spectral data": "spectral"},
    )
    gamma = param.String(
        "", label="γ(k)", doc="The initial data's part of the jump, a formula in k. Empty is zero."
    )
    Gamma = param.String(
        "", label="Γ(k)", doc="The boundary's part of the jump, a formula in k. Empty is zero."
    )
    poles = ComplexList(
        (),
        label="Poles",
        doc="One ξ + iη with η > 0 for each soliton, such as -1+1i, -2+1i: its height is 2η and "
        "its velocity −4ξ. You can also drag them in the tab Spectrum.",
    )
    constants = ComplexList(
        (),
        label="Residues",
        doc="The constant c of each pole's residue condition. |c| = 2η exp(2η x₀) puts a lone "
        "soliton at x₀.",
    )

    samples = param.Parameter(None, precedence=DERIVED, doc="The uploaded initial condition.")
    problem = param.Parameter(None, precedence=DERIVED, doc="The last valid problem.")
    error = param.Parameter(
        None, precedence=DERIVED, doc="Why the inputs have no solution, or None."
    )


def _parameter(field: Field) -> param.Parameter:
    described = dict(default=field.start, label=field.label, doc=field.help)
    if isinstance(field, FunctionField):
        return param.String(**described)
    if isinstance(field, NumberField):
        return param.Number(softbounds=field.span, step=field.step, **described)
    return param.Number(bounds=(0, None), **described)


for _field in settings.all_fields().values():
    ProblemParameters.param.add_parameter(_field.name, _parameter(_field))

# The parameters that a problem is made of.
NAMES = tuple(name for name in ProblemParameters.param if name not in ("name", "problem", "error"))


def boundary_kinds(store: ProblemParameters) -> list[type[Boundary]]:
    """The chosen kind of boundary, or none for spectral data."""
    return [] if store.boundary == "spectral" else [settings.choices()[store.boundary]]


def boundary_names(store: ProblemParameters) -> list[str]:
    """The parameters that the chosen boundary, or the spectral data, is made of."""
    kinds = boundary_kinds(store)
    return list(settings.fields(*kinds) if kinds else SPECTRAL)


class Slider(Range):
    @property
    def span(self) -> tuple[float, float]:
        return self.low, self.high


def family_constants(store: ProblemParameters) -> dict[str, Slider]:
    """The sliders of the chosen family of initial data, if one is chosen."""
    family = (FAMILIES | families(store.lam)).get(store.initial)
    ranges = family.ranges if family and boundary_kinds(store) else {}
    return {name: Slider(**vars(span)) for name, span in ranges.items()}


def free_constants(store: ProblemParameters) -> dict[str, Range]:
    """Sliders for the real constants that typed formulas name, a little wider than their values."""
    sliders = {}
    for name in store.problem.used_parameters:
        value = store.parameters.get(name)
        if isinstance(value, float) and name not in family_constants(store):
            reach = 2.0 ** math.ceil(math.log2(1.5 * max(abs(value), 1)))
            low = -reach if value <= 0 else 0
            sliders[name] = Range(name, "A constant of your formula.", low, reach, value)
    return sliders


def has_formulas(store: ProblemParameters) -> bool:
    """Whether the user can type a formula into this problem, and so name constants."""
    typed = (isinstance(store.param[name], param.String) for name in boundary_names(store))
    return store.initial == "formula" or any(typed)


def build(store: ProblemParameters) -> AnyProblem:
    """The problem that the store's inputs describe; InputError if there is none."""
    numbers = {name: slider.default for name, slider in family_constants(store).items()}
    numbers |= store.parameters
    if store.boundary == "spectral":
        functions = store.gamma.strip() or None, store.Gamma.strip() or None
        return nutm.SpectralProblem(store.lam, *functions, store.poles, store.constants, numbers)
    q0 = FAMILIES[store.initial].formula if store.initial in FAMILIES else store.q0
    if store.initial == "samples":
        q0 = store.samples
        if q0 is None:
            raise nutm.InputError("Choose a file of samples; a link cannot carry one.", "q0")
    boundary = settings.build(store.param.values(), *boundary_kinds(store))
    return nutm.Problem(q0, store.lam, boundary, numbers)


def state_of(problem: AnyProblem) -> dict[str, Any]:
    """The inputs from which `build` makes this problem."""
    state = {"lam": problem.lam, "parameters": problem.used_parameters}
    saved = problem_to_dict(problem)
    if isinstance(problem, nutm.SpectralProblem):
        functions = {name: saved["spectral"][name] or "" for name in ("gamma", "Gamma")}
        residues = {"poles": problem.poles, "constants": problem.constants}
        return state | {"boundary": "spectral"} | functions | residues
    fields = problem.boundary.fields
    state |= {field.name: field.decode(saved["boundary"][field.name]) for field in fields}
    state["boundary"] = problem.boundary.kind
    if isinstance(problem.q0, nutm.Samples):
        return state | {"initial": "samples", "samples": problem.q0}
    for name, family in FAMILIES.items():
        if family.formula == saved["q0"]:
            return state | {"initial": name}
    return state | {"initial": "formula", "q0": saved["q0"]}


def control_at_fault(store: ProblemParameters) -> str | None:
    """The control in the sidebar that the store's error belongs beside, if one is on show."""
    shown = {name: name for name in boundary_names(store)}
    if store.boundary != "spectral":
        shown["q0"] = {"formula": "q0", "samples": "samples"}.get(store.initial, "initial")
    if has_formulas(store):
        shown["parameters"] = "parameters"
    return shown.get(getattr(store.error, "field", None) or "")


def latex_parts(problem: AnyProblem) -> list[str]:
    """The statement in pieces, between which a line may break."""
    return [part.strip() for part in problem.latex.replace(r"\qquad", r"\quad").split(r"\quad")]


def is_samples(value: Any) -> bool:
    return value is None or isinstance(value, nutm.Samples)
