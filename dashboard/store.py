"""The one store: everything that a browser tab shows follows from these parameters."""

import difflib
import math
from collections.abc import Mapping
from typing import Any

import param

import nutm_core as nutm
from dashboard import problems, values
from dashboard.presets import presets
from dashboard.values import ComplexList, NamedNumbers
from dashboard.views import DRAWERS, TABS

# What a preset leaves alone: these are the reader's, not the picture's.
PERSONAL = ("dark", "drawer", "lesson")
# A window narrower than this share of its far end has too few floating-point numbers in it.
NARROWEST = 1e-10


def choice(label: str, doc: str, options: Mapping[str, Any], **more: Any) -> Any:
    """A selector among labelled values; the first is the default."""
    return param.Selector(objects=dict(options), label=label, doc=doc, **more)


def rounded(value: float, span: float) -> float:
    """`value` with no more digits than can be told apart on an axis of this length."""
    return round(value, 3 - math.floor(math.log10(span)))


class Store(param.Parameterized):
    """Change it through `apply`, which checks each value. A parameter's doc is its help text."""

    preset = param.Selector(
        objects={"Your own": ""} | {preset.title: name for name, preset in presets().items()},
        label="Gallery",
        doc="The paper's figures, solitons at walls, and exact solutions. All are computed live.",
    )

    # The problem.
    lam = choice(
        "Equation",
        "The sign λ of the nonlinear term. Focusing (+1) has solitons; defocusing (−1) disperses.",
        {"Defocusing": -1, "Focusing": 1},
    )
    initial = choice(
        "Shape",
        "The initial condition q₀(x) = q(x, 0): a family with sliders, a formula, or a file.",
        problems.INITIAL,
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
        "Dirichlet: q = 0 at the wall. Neumann: qₓ = 0. Robin: qₓ = ρq. Boundary values: both q "
        "and qₓ are given. Spectral data: the solution is built from γ, Γ and poles.",
        problems.BOUNDARIES,
    )
    rho = param.Number(
        1.0,
        softbounds=(-5, 5),
        step=0.05,
        label="ρ",
        doc="In qₓ(0, t) = ρ q(0, t). Zero is Neumann, large ρ tends to Dirichlet, and ρ < 0 "
        "attracts and binds a state to the wall. Type any value.",
    )
    g0 = param.String("0", label="g₀(t)", doc="The value q(0, t), as a formula in t.")
    g1 = param.String(
        "0",
        label="g₁(t)",
        doc="The slope qₓ(0, t), as a formula in t. It must belong to the same solution as q₀ and "
        "g₀, which the global relation tests.",
    )
    T = param.Number(
        math.inf,
        bounds=(0, None),
        label="T",
        doc="The boundary values hold for t < T. With inf they must decay as t grows.",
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

    # What to compute.
    x_range = param.Range(
        (0.0, 10.0),
        bounds=(0, 1e10),
        label="x",
        doc="The window in x. Zooming or panning a heat map changes it too.",
    )
    t_range = param.Range(
        (0.0, 3.5),
        bounds=(0, 1e8),
        label="t",
        doc="The window in t, anywhere up to 1e8: late times cost no more than early ones.",
    )
    tol = param.Number(
        1e-6,
        bounds=(1e-12, 1e-2),
        label="Tolerance",
        doc="The absolute error in q to aim for. Points whose estimate exceeds it are marked.",
    )
    x = param.Number(2.0, bounds=(0, 1e10), doc="The chosen point, in all tabs. Or click a map.")
    t = param.Number(1.0, bounds=(0, 1e8), doc="The chosen time, in all tabs. Or click a map.")

    # The page.
    tab = param.Selector(objects=list(TABS))
    drawer = param.Selector(objects=["", *DRAWERS])
    dark = param.Boolean(False)
    lesson = param.String("", doc="The open lesson, by the name of its file without the number.")

    # The tab Solution.
    display = choice(
        "View",
        "Heat maps: click to choose (x, t), scroll to zoom, drag to pan. 3D: drag to turn.",
        {"Maps": "maps", "3D": "3d"},
    )
    quantity = choice(
        "Show", "What the right-hand map shows.", {"Re q": "re", "Im q": "im", "Phase": "phase"}
    )
    height = choice(
        "Show",
        "The height of the surface. For the phase it is |q|, coloured by the phase.",
        {"|q|": "abs", "Re q": "re", "Im q": "im", "Phase": "phase"},
        default="re",
    )
    camera = param.NumericTuple((1.2, -1.6, 0.9))
    below = choice(
        "Below",
        "Slices through the chosen point; the solution's own q₀, g₀ and g₁; or, for an exact "
        "solution, the error against its formula.",
        {"Slices": "slices", "Data": "data", "Error": "exact", "None": "none"},
    )
    linear = param.Boolean(
        False,
        label="Linear",
        doc="Overlay |q| of the linear Schrödinger equation with the same data and wall.",
    )

    # The tab Spectrum.
    curves = choice(
        "Curves",
        "γ, Γ, r: the jump's ingredients on ℝ. Axes: γ and Γ where the cross needs them, with "
        "their large-k laws dashed. Tails: what those laws leave over. a, b: the transform of q₀. "
        "A, B: that of the boundary values, and the global relation.",
        {
            "γ, Γ, r": "real",
            "Axes": "axes",
            "Tails": "tails",
            "a, b": "initial",
            "A, B": "boundary",
        },
    )
    colouring = choice(
        "Colour",
        "A function on the k-plane: hue is its phase, and each band doubles its modulus. All hues "
        "meet at a zero or a pole. The zeros of Δ, or of a and d, are the solitons.",
        {"Δ": "Delta", "d": "d", "a": "a", "Γ": "Gamma", "None": "none"},
    )
    k_max = param.Number(
        5.0, bounds=(0.1, 30), step=0.1, label="|k| to", doc="How far the curves reach."
    )
    pole_window = param.NumericTuple(
        None, length=3, doc="The k-plane's Re k, Im k and radius, or None to fit the poles."
    )

    # The tab Steepest descent.
    stage = choice(
        "Step",
        "Six problems with the same q, each a deformation of the one before. The last is solved.",
        {
            "1 Cross": "cross",
            "2 Fold": "folded",
            "3 Lenses": "lenses",
            "4 δ": "delta",
            "5 Poles": "residues",
            "6 Truncate": "truncated",
        },
        default="truncated",
    )
    zoom = choice(
        "Zoom",
        "Saddle follows k₀ and closes in like 1/√t. Scroll or drag the plane to roam freely.",
        {"Whole": "whole", "Saddle": "saddle", "Free": "free"},
    )
    k_window = param.NumericTuple((0.0, 0.0, 3.0), doc="The free view's Re k, Im k and radius.")
    backdrop = choice(
        "Behind",
        "Signs: where each exponential decays, deeper for faster. Or an entry of this step's "
        "solution M(k): hue is its phase, and each band doubles its modulus.",
        {"Signs": "sign", "M₁₁": "11", "M₁₂": "12", "M₂₁": "21", "M₂₂": "22"},
    )
    piece = param.String("", doc="The piece of contour whose jump is shown, by its name.")
    on_ray = param.Boolean(
        False, label="Ray", doc="Hold x/t, and so k₀, while t runs from 0.01 to a million."
    )

    # The tab Asymptotics.
    far = choice(
        "View",
        "Follow q along rays x/t as t grows, or look across all rays at one late time.",
        {"Rays": "rays", "Slice": "slice"},
    )
    rays = param.String(
        "",
        label="x/t",
        doc="Up to four rays, such as 2, 6, 10. Empty chooses rays that carry radiation.",
    )
    ray_end = param.Number(
        20.0,
        bounds=(0.1, 1e8),
        softbounds=(1, 100),
        label="Until t",
        doc="Where the plots of Re q end. On a fast ray they show only the last 40 oscillations.",
    )
    late = param.Number(
        20.0,
        bounds=(0.1, 1e4),
        softbounds=(1, 100),
        label="At t",
        doc="The time of the slice, up to 1e4. It reaches as far as the solution has spread.",
    )

    # The tab Accuracy.
    check = choice(
        "Check",
        "The first three are experiments on the method. The others test the solution: by its own "
        "estimate, by conserved quantities, by time stepping, and by a closed form.",
        {
            "Nodes": "convergence",
            "Deformation": "deformation",
            "Tails at t = 0": "tails",
            "Estimate": "estimate",
            "Mass and energy": "conservation",
            "Time stepper": "stepper",
            "Exact": "exact",
        },
    )
    tails_x = param.Number(
        0.5,
        bounds=(0.01, 10),
        softbounds=(0.1, 2),
        label="x",
        doc="The point (x, 0) of the experiment. The paper takes x = 0.5.",
    )

    # The tab Sweep.
    sweep_show = choice(
        "Show",
        "What is plotted for each case. The point (x, t) is the one chosen in the other tabs, and "
        "a slice runs through it. A shift is a reflected soliton's lead on its free mirror image.",
        {
            "Solitons' shifts": "shift",
            "Solitons' amplitudes": "amplitude",
            "q at the point": "q",
            "|q| along x": "along_x",
            "|q| along t": "along_t",
            "Number of poles": "pole_count",
            "Mass in solitons": "soliton_mass",
            "Mass in radiation": "radiation_mass",
            "Asymptotic amplitude": "asymptotic_amplitude",
        },
    )
    sweep_over = param.String(
        "",
        label="Over",
        doc="What to vary: ρ, which makes the wall Robin's, or a constant of the formulas.",
    )
    sweep_values = param.String(
        "",
        label="Values",
        doc="start:stop:count, as in 0:5:21; add :log for equal ratios. Or a list, as in 1, 2, 4.",
    )
    sweep_and = param.String("", label="And", doc="A second parameter, for a heat map.")
    sweep_and_values = param.String("", label="Values", doc="Those of the second parameter.")

    # The drawer Export.
    export_grid = choice(
        "Grid",
        "The number of points in x and in t, for the data, the maps and the surface.",
        {f"{count + 1} × {count // 2 + 1} points": count for count in (20, 100, 200, 400, 1000)},
        default=400,
    )
    export_figure = choice(
        "Show",
        "|q| and Re q as heat maps or as surfaces; or the slices through the chosen point, or the "
        "contour that is solved on there.",
        {"Maps": "maps", "3D": "surface", "Slices": "slices", "Contour": "contour"},
    )

    # Not part of the state: a link cannot carry a file, and the others are derived.
    samples = param.Parameter(None, precedence=-1, doc="The uploaded initial condition.")
    problem = param.Parameter(None, precedence=-1, doc="The last valid problem.")
    error = param.Parameter(None, precedence=-1, doc="Why the inputs have no solution, or None.")

    def __init__(self, **state: Any) -> None:
        """The defaults, changed as by `apply`; what that would refuse raises InputError."""
        super().__init__()
        self._refusal: Exception | None = None  # the solver's, of `problem`
        self.param.watch(self._rebuild, list(problems.NAMES), precedence=0)
        self._rebuild()
        if refused := self.apply(state):
            raise nutm.InputError(" ".join(refused))

    def state(self) -> dict[str, Any]:
        """All that a link carries; `apply` takes it back."""
        return {
            name: getattr(self, name)
            for name, parameter in self.param.objects(False).items()
            if name != "name" and parameter.precedence != -1
        }

    def apply(self, state: Mapping[str, Any], reset: bool = False) -> list[str]:
        """Set each valid entry, all at once, and return a sentence for each that is not valid.

        Values may be given as themselves, as JSON or as text. With `reset` the other parameters
        return to their defaults; with a "preset" entry, to that preset's state. Values that are
        valid one by one but make no problem are kept: see `error`.
        """
        changes, refused = self._checked(state)
        if reset or changes.get("preset"):
            start = {
                name: self.param[name].default for name in self.state() if name not in PERSONAL
            }
            if changes.get("preset"):
                start |= self._checked(presets()[changes["preset"]].state)[0]
            if any(
                changes.get(name, start.get(name)) != start.get(name) for name in problems.NAMES
            ):
                changes["preset"] = ""
            changes = start | changes
        elif any(getattr(self, name) != changes[name] for name in changes.keys() & problems.NAMES):
            changes["preset"] = ""
        for name in "xt":
            low, high = changes.get(f"{name}_range", (0, math.inf))
            if name not in state and not low <= changes.get(name, getattr(self, name)) <= high:
                changes[name] = rounded((low + high) / 2, high - low)
        self.param.update(changes)
        return refused

    def load(self, problem: Any) -> list[str]:
        """Show a Problem or SpectralProblem made of formulas or samples."""
        return self.apply(problems.state_of(problem))

    def choose(self, **point: float) -> None:
        """Set x, t or both from a pointer or a clock, to as many digits as the window shows."""
        spans = {"x": self.x_range, "t": self.t_range}
        self.apply({n: rounded(v, spans[n][1] - spans[n][0]) for n, v in point.items()})

    @property
    def t_limit(self) -> float:
        """The solution exists for t up to this."""
        return getattr(getattr(self.problem, "boundary", None), "T", math.inf)

    def times(self) -> tuple[float, float]:
        """The part of the window in t on which the solution exists."""
        start, end = self.t_range
        if start >= self.t_limit:
            raise nutm.InputError(f"The window starts after T = {self.t_limit:g}.", "T")
        return start, min(end, self.t_limit)

    def refuse(self, problem: Any, error: Exception) -> None:
        """Record that the solver refused `problem`, unless the inputs have moved on."""
        if problem is self.problem and self.error is None:
            self.error = self._refusal = error

    def _checked(self, state: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
        known, changes, refused = self.state(), {}, []
        for name, value in state.items():
            if name not in known and (name != "samples" or not problems.is_samples(value)):
                near = difflib.get_close_matches(str(name)[:40], known, 1)
                hint = f" Did you mean {near[0]}?" if near else ""
                refused.append(f"There is no setting “{str(name)[:40]}”.{hint}")
                continue
            try:
                decoded = values.decode(self.param[name], value)
                if name.endswith("_range") and decoded[1] - decoded[0] < NARROWEST * max(
                    decoded[1], 1
                ):
                    raise ValueError("it is too narrow")
                changes[name] = decoded
            except ValueError as error:
                refused.append(f"{name} was not changed: {error}.")
        return changes, refused

    def _rebuild(self, *_: object) -> None:
        try:
            problem = problems.build(self)
        except nutm.InputError as error:
            self.error = error
            return
        if self.problem is None or problem.key != self.problem.key:
            self._refusal = None
            self.param.update(problem=problem, error=None)
        else:
            self.error = self._refusal
