"""The sidebar: the controls that define the problem. Only those that apply are on the page."""

import html
from collections.abc import Callable
from typing import Any

import panel as pn

import nutm_core as nutm
from dashboard import controls, problems, style
from dashboard.presets import presets
from dashboard.views.base import View
from nutm_core.problem.families import Range
from nutm_core.problem.limits import LARGEST_FILE

WIDE: dict[str, Any] = {"sizing_mode": "stretch_width"}
TOLERANCES = {f"1e-{digits}": float(f"1e-{digits}") for digits in range(3, 13)}


class Sidebar(View):
    def build(self) -> Any:
        self.made: dict[Any, Any] = {}
        self.sliders: dict[str, Range] = {}
        self.column = pn.Column(margin=(2, 8, 16, 8), styles={"--caption-width": "74px"}, **WIDE)
        self.about = style.text(margin=(0, 5, 6, 5))
        self.accuracy = style.text(kind="note")
        self.watch(self.arrange, "preset", "initial", "boundary", "problem", "error")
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
            rows += [self.heading("Initial condition"), self.field("initial"), *self.initial()]
        rows += [self.heading("Boundary"), self.field("boundary")]
        rows += map(self.field, problems.boundary_names(store))
        if problems.has_formulas(store):
            rows += [self.heading("Named constants"), self.field("parameters")]
            rows += [self.free_constant(*item) for item in problems.free_constants(store).items()]
        rows += [self.heading("Window and accuracy"), self.field("x_range"), self.field("t_range")]
        rows += [self.once("tol", self.tolerance), self.heading("Saved problem")]
        rows.append(self.once("problem", self.problem_file))
        if rows != self.column.objects:
            self.column.objects = rows
        at_fault = problems.control_at_fault(store)
        for name in problems.NAMES:
            if name in self.made:
                self.made[name].complain(str(store.error) if name == at_fault else "")

    def initial(self) -> list[Any]:
        store = self.store
        if store.initial == "formula":
            return [self.field("q0")]
        if store.initial == "samples":
            style.say(self.accuracy, store.samples.description if store.samples else "")
            return [self.once("samples", self.samples_file), self.accuracy]
        return [self.constant(*item) for item in problems.family_constants(store).items()]

    def once(self, key: Any, make: Callable[[], Any]) -> Any:
        if key not in self.made:
            self.made[key] = make()
        return self.made[key]

    def heading(self, title: str) -> Any:
        options = dict(css_classes=["heading"], margin=(12, 5, 2, 5), disable_math=True)
        return self.once(title, lambda: pn.pane.HTML(html.escape(title), **options))

    def field(self, name: str) -> Any:
        return self.once(name, lambda: self.control(name, **WIDE))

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

    def tolerance(self) -> Any:
        store, menu = self.store, pn.widgets.Select(**WIDE)

        def look() -> dict[str, Any]:
            """A link may ask for a tolerance between the listed ones."""
            listed = store.tol in TOLERANCES.values()
            return {"options": TOLERANCES | ({} if listed else {f"{store.tol:g}": store.tol})}

        controls.bind(store, menu, "tol", look=look)
        return controls.labelled(store, "tol", menu, **WIDE)

    def samples_file(self) -> Any:
        doc = (
            "A CSV or .npy file with the columns x, Re q₀ and, if you wish, Im q₀, from x = 0 to "
            f"where q₀ has decayed. At most {LARGEST_FILE // 10**6} MB."
        )

        def read(content: bytes, name: str) -> dict[str, Any]:
            return {"samples": nutm.read_samples(content, name)}

        return self.upload("samples", "File", doc, ".csv,.txt,.tsv,.dat,.npy", read)

    def problem_file(self) -> Any:
        doc = "A problem saved as JSON, by Export or by nutm.save_problem."

        def read(content: bytes, _: str) -> dict[str, Any]:
            return problems.state_of(nutm.load_problem(content))

        return self.upload("problem", "Load", doc, ".json", read)

    def upload(self, key: str, label: str, doc: str, accept: str, read: Callable[..., Any]) -> Any:
        """A file input; read(content, name) gives the state to apply."""
        chooser = pn.widgets.FileInput(accept=accept, **WIDE)
        field = controls.Field(key, label, doc, chooser, **WIDE)

        def received(event: Any) -> None:
            if event.new is None:
                return
            try:
                field.complain(" ".join(self.store.apply(read(event.new, chooser.filename))))
            except nutm.InputError as error:
                field.complain(f"{chooser.filename}: {error}")
            chooser.clear()  # so that the same file, once mended, can be chosen again

        chooser.param.watch(received, "value")
        return field
