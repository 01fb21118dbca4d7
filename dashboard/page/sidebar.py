"""The sidebar: the controls that define the problem. Only those that apply are on the page."""

import math
from collections.abc import Callable
from typing import Any

import panel as pn

import nutm_core as nutm
from dashboard import controls, problems, style
from dashboard.page.gallery import save_control
from dashboard.presets import presets
from dashboard.style import WIDE
from dashboard.views.base import View, focus, theme
from dashboard.views.upload import SampleUpload
from nutm_core.plot.compute import suited
from nutm_core.problem.boundaries import settings
from nutm_core.problem.drives import DRIVES, ENDS, WATCHED
from nutm_core.problem.families import Range

# Of the sections, by the control that opens each.
HEADINGS = {
    "initial": "Initial condition",
    "boundary": "Boundary",
    "parameters": "Named constants",
    "x_range": "Window and accuracy",
}


class Sidebar(View):
    def build(self) -> Any:
        self.made: dict[Any, Any] = {}
        self.sliders: dict[str, Range] = {}
        self.applying: list[Any] = []  # the rows, of which a lesson may show only some
        self.was_unfolded = False
        self.column = pn.Column(
            margin=(2, 8, 16, 8),
            css_classes=["settings"],
            styles={"--caption-width": "74px"},
            **WIDE,
        )
        self.about = style.text(margin=(0, 5, 6, 5))
        self.watch(self.arrange, "preset", *problems.MENUS, "problem", "error")
        self.watch(self.restyle, "drawer", "lesson")
        self.watch(self.seed, "boundary")
        return self.column

    def seed(self) -> None:
        """Spectral data that is all empty is q = 0, so begin with something to look at."""
        store = self.store
        if store.boundary == "spectral" and not (store.gamma or store.Gamma or store.poles):
            store.apply({"gamma": "0.6*exp(-k^2)"})

    def arrange(self) -> None:
        store = self.store
        style.say(self.about, presets()[store.preset].description if store.preset else "")
        rows = [self.once("preset", self.gallery), self.about, self.field("lam")]
        if store.boundary != "spectral":
            rows += self.rows("q0")
        rows += self.boundary()
        if problems.has_formulas(store):
            rows += [self.field("parameters")]
            rows += [self.free_constant(*item) for item in problems.free_constants(store).items()]
        rows += [self.field("x_range"), self.field("t_range")]
        rows.append(self.once("fit", self.fit_button))
        rows[-1].visible = (
            isinstance(store.problem, nutm.Problem) and store.problem.initial.peak > 0
        )
        rows += [self.once("tol", self.tolerance), self.field("method")]
        rows.append(self.once("problem", self.problem_file))
        rows.append(self.once("scene", lambda: save_control(self)))
        self.applying = rows
        at_fault = problems.control_at_fault(store)
        for name in problems.NAMES:
            if name in self.made:
                self.made[name].complain(str(store.error) if name == at_fault else "")
        self.restyle()

    def unfold(self) -> None:
        self.was_unfolded = True
        self.restyle()

    def restyle(self) -> None:
        """Folded in a lesson, it lends the controls that the step names.

        On a page that opens in a lesson, the others are added when it is first unfolded.
        """
        store, rows = self.store, self.applying
        self.was_unfolded |= not store.in_lesson
        lent = [row for row in rows if not focus.names(row).isdisjoint(store.focus or ())]
        for row in rows:
            focus.set_spare(row, store.in_lesson and row.visible and row not in lent)
        focus.set_spare(self.column, store.in_lesson and not lent)
        if (shown := rows if self.was_unfolded else lent) != self.column.objects:
            self.column.objects = shown
        theme.restyle(self.column, store)

    def boundary(self) -> list[Any]:
        """The chosen kind with its fields, then each switch with those that it turns on."""
        kinds = problems.boundary_kinds(self.store)
        names = ["boundary", *(settings.fields(kinds[0]) if kinds else problems.SPECTRAL)]
        names += [*problems.switches(self.store), *settings.fields(*kinds[1:])]
        return [row for name in names for row in self.rows(name)]

    def rows(self, name: str) -> list[Any]:
        """The controls of one input. A shape has its menu, and what is chosen there."""
        if name not in problems.SHAPES:
            return [self.field(name)]
        shape = problems.SHAPES[name]
        menu, chosen = self.field(shape.menu), shape.control(self.store)
        if chosen == shape.formula:
            return [menu, self.field(name)]
        if chosen == shape.samples:
            return [menu, self.once((chosen, "upload"), lambda: self.upload(shape))]
        constants = problems.shape_constants(self.store, shape)
        return [menu, *(self.constant(*item) for item in constants.items())]

    def once(self, key: Any, make: Callable[[], Any]) -> Any:
        if key not in self.made:
            self.made[key] = make()
        return self.made[key]

    def field(self, name: str) -> Any:
        read = {"driven": self.switched, "drive": self.drive_chosen}.get(name)
        options = WIDE | dict(read=read, heading=HEADINGS.get(name, ""))
        return self.once(name, lambda: self.control(name, **options))

    def switched(self, on: bool) -> dict[str, Any]:
        """A drive that nobody has chosen yet begins as a pulse, which has sliders."""
        store = self.store
        untouched = store.drive == "formula" and store.f == store.param["f"].default
        return {"driven": on} | (self.drive_chosen("pulse") if on and untouched else {})

    def drive_chosen(self, name: str) -> dict[str, Any]:
        """A family begins at its own values and T, in a window that shows it."""
        if name not in DRIVES:
            return {"drive": name}
        others = {n: v for n, v in self.store.parameters.items() if n not in DRIVES[name].ranges}
        start, end = self.store.t_range
        window = {"t_range": (0, WATCHED)} if start == 0 and end < WATCHED else {}
        return {"drive": name, "T": ENDS.get(name, math.inf), "parameters": others} | window

    def constant(self, name: str, slider: Range) -> Any:
        """The slider of one entry of the store's `parameters`."""
        store = self.store
        return self.once(
            (name, slider),
            lambda: controls.slider(
                store,
                name,
                slider.label,
                slider.help,
                (slider.low, slider.high),
                follows=["parameters"],
                show=lambda: store.parameters.get(name, slider.default).real,
                read=lambda number: {"parameters": store.parameters | {name: number}},
                **WIDE,
            ),
        )

    def free_constant(self, name: str, slider: Range) -> Any:
        """It keeps its slider while the value is on it, so that none is replaced during a drag."""
        kept = self.sliders.setdefault(name, slider)
        if not kept.low <= slider.default <= kept.high:
            self.sliders[name] = slider
        return self.constant(name, self.sliders[name])

    def gallery(self) -> Any:
        groups: dict[str, dict[str, str]] = {"": {"Your own problem": ""}}
        for name, preset in presets().items():
            groups.setdefault(preset.group, {})[preset.title] = name
        menu = pn.widgets.Select(groups=groups, **WIDE)
        controls.bind(self.store, menu, "preset")
        return controls.labelled(self.store, "preset", menu, margin=(6, 5), **WIDE)

    def fit_button(self) -> Any:
        button = controls.button("Fit to the data", self.store.fit_window, **WIDE)
        doc = "Choose a window that shows q₀, and its waves as they spread."
        return controls.Control("fit", "Window", doc, button, **WIDE)

    def tolerance(self) -> Any:
        store, menu = self.store, pn.widgets.Select(**WIDE)

        def look() -> dict[str, Any]:
            """A link may ask for a tolerance between the listed ones."""
            low, high = (round(math.log10(end)) for end in suited.tolerances(store.problem))
            listed = [float(f"1e{power}") for power in range(high - 1, low - 1, -1)]
            return {"options": {suited.label(tol): tol for tol in (*listed, store.tol)}}

        controls.bind(store, menu, "tol", "problem", look=look)
        return controls.labelled(store, "tol", menu, **WIDE)

    def upload(self, shape: problems.Shape) -> Any:
        view = self.adopt(SampleUpload(self.store, shape.samples, shape.symbol, shape.variable))
        self.made[shape.samples] = view.field
        return view.__panel__()

    def problem_file(self) -> Any:
        chooser = pn.widgets.FileInput(accept=".json", **WIDE)
        doc = "A problem saved as JSON, by Export or by nutm.save_problem."
        field = controls.Control("problem", "Load", doc, chooser, heading="Saved problem", **WIDE)

        def received(content: bytes | None) -> None:
            if content is None:
                return
            try:
                field.complain(" ".join(self.store.load(nutm.load_problem(content))))
            except nutm.InputError as error:
                field.complain(f"{chooser.filename}: {error}")
            chooser.clear()  # so that the same file, once mended, can be chosen again

        pn.bind(received, chooser, watch=True)
        return field
