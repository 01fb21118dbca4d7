"""Labelled widgets with help. Each edits the store and follows it; none knows of another."""

import html
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

import panel as pn
import param
from bokeh.models import dom

from dashboard import style, values
from dashboard.store import Store
from nutm_core.plot.compute.slices import short

# More choices, or longer ones, than fit side by side in the sidebar become a drop-down list.
BUTTONS_LETTERS = 34

State = Mapping[str, Any]
Span = tuple[float, float]


class Control(pn.Row):
    """A label, its widgets and, while there is one, a complaint under them.

    With a `heading`, it opens a section.
    """

    elements = param.List(doc="Bokeh's plain DOM nodes, which cost a fifth of what a pane does.")

    def __init__(
        self, key: str, label: str, doc: str, *widgets: Any, heading: str = "", **options: Any
    ) -> None:
        tip = html.escape(" ".join(doc.split()))
        words = f'<div class="heading">{html.escape(heading)}</div>' if heading else ""
        words += (
            f'<div class="caption"><span class="label" tabindex="0">{html.escape(label)}<i>?</i>'
            f'<span class="tip" role="tooltip">{tip}</span></span></div>'
        )
        for widget in widgets:
            widget.margin, widget.align = 0, "center"
        defaults = dict(
            margin=(3, 5), align=("start", "center"), css_classes=["field", f"field-{key}"]
        )
        caption = dom.HTML(words, style={"display": "contents"})
        super().__init__(*widgets, elements=[caption], **(defaults | options))
        self._complaint = style.Remark(self, "error", margin=0, styles={"flex": "1 0 100%"})

    def complain(self, message: str, kind: str = "error") -> None:
        self._complaint.say(message, kind)


def bind(
    store: Store,
    widget: Any,
    *names: str,
    show: Callable[[], Any] | None = None,
    read: Callable[[Any], State] | None = None,
    look: Callable[[], State] = dict,
    field: Control | None = None,
) -> None:
    """Tie a widget to the store's parameters `names`, both ways.

    The widget's value is show(), and look() gives its other parameters, such as its options. An
    edit applies the state read(value). `field` says why if that is refused, or if `read` raises a
    ValueError. Without `show` and `read`, the value is that of the first name.

    Panel's `from_param` does not serve here: it would write to the store past `apply`.
    """
    show = show or (lambda: getattr(store, names[0]))
    read = read or (lambda value: {names[0]: value})
    following = editing = False

    def follow(*_: object) -> None:
        nonlocal following
        following = True
        try:
            options = getattr(widget, "options", None)
            # A widget never hears of its own edit: by then the hand has moved it on.
            widget.param.update({**look(), **({} if editing else {"value": show()})})
            if getattr(widget, "options", None) != options:
                widget.param.trigger("value")  # or buttons would keep the old choice's place
        finally:
            following = False
        if field is not None:
            field.complain("")

    def edit(value: Any) -> None:
        nonlocal editing
        if following:
            return
        editing = True
        try:
            refused = store.apply(read(value))
        except ValueError as error:
            refused = [f"It was not changed: {error}."]
        finally:
            editing = False
        if field is not None:
            field.complain(" ".join(refused))

    follow()
    widget.param.watch(lambda event: edit(event.new), "value")
    store.param.watch(follow, list(names))


def labelled(store: Store, name: str, *widgets: Any, label: str = "", **options: Any) -> Control:
    """A row of widgets under the label and the help of a store parameter."""
    parameter = store.param[name]
    return Control(name, label or parameter.label, parameter.doc or "", *widgets, **options)


def slider(
    store: Store,
    name: str,
    label: str,
    doc: str,
    span: Span | Callable[[], Span],
    step: float | None = None,
    *,
    follows: Sequence[str] = (),
    show: Callable[[], float] | None = None,
    read: Callable[[float], State] | None = None,
    log: bool = False,
    **options: Any,
) -> Control:
    """A slider beside a box that takes any number.

    `span` is the slider's range, or gives it. A range that changes, and a number that is no
    parameter itself, need the parameters that it `follows`: see `bind` for `show` and `read`.
    With `log` the slider moves through decades, and `step` is in decades too.
    """
    names = follows or [name]
    number = show or (lambda: getattr(store, name))
    state = read or (lambda value: {name: value})

    def ends() -> Span:
        return span() if callable(span) else span

    def place(value: float) -> float:
        return math.log10(max(value, ends()[0])) if log else value

    def position() -> float:
        """Never off the track: a newer Bokeh would move it back, and report that as an edit."""
        low, high = map(place, ends())
        return min(max(place(number()), low), high)

    def track() -> State:
        low, high = map(place, ends())
        return dict(start=low, end=high, step=step or _round_step(high - low))

    def moved(to: float) -> State:
        return state(float(f"{10**to:.3g}" if log else f"{to:.12g}"))

    def typed(text: str) -> State:
        return state(values.real(text))

    handle = pn.widgets.FloatSlider(show_value=False, sizing_mode="stretch_width", min_width=70)
    box = pn.widgets.TextInput(width=62, css_classes=["number"])
    field = Control(name, label, doc, handle, box, **options)
    bind(store, handle, *names, show=position, read=moved, look=track, field=field)
    bind(store, box, *names, show=lambda: short(number()), read=typed, field=field)
    return field


def among(store: Store, name: str, offered: Collection[Any]) -> Any:
    """The store's choice if it is one of those `offered`, else the first of those."""
    chosen = getattr(store, name)
    return chosen if chosen in offered else next(iter(offered))


def buttons(
    store: Store,
    name: str,
    offer: Callable[[], Collection[Any]] | None = None,
    follows: Sequence[str] = ("problem",),
    names: Callable[[], Mapping[Any, str]] = dict,
    **options: Any,
) -> Control:
    """A selector as a row of buttons, however many choices it has.

    offer() gives the choices that apply, which change with the parameters that it `follows`. The
    others are hidden, and read as the first that applies: see `among`. names() gives other labels
    for some of them.
    """
    choices = dict(store.param[name].get_range())
    offered = offer or choices.values

    def look() -> State:
        shown = ((text, value) for text, value in choices.items() if value in offered())
        return {"options": {names().get(value, text): value for text, value in shown}}

    widget = pn.widgets.RadioButtonGroup()
    field = labelled(store, name, widget, **options)
    bind(store, widget, name, *follows, show=lambda: among(store, name, offered()), look=look)
    return field


def control(
    store: Store,
    name: str,
    label: str = "",
    read: Callable[[Any], State] | None = None,
    **options: Any,
) -> Control:
    """The widget that suits a store parameter, with its label and its doc as help.

    A number with `softbounds` or both `bounds` gets a slider. See `bind` for `read`, which a
    choice or a text may have. `options` go to the row.
    """
    parameter = store.param[name]
    if isinstance(parameter, param.Number) and None not in (span := parameter.get_soft_bounds()):
        options = {"width": 260} | options if "sizing_mode" not in options else options
        label = label or parameter.label
        return slider(store, name, label, parameter.doc or "", span, parameter.step, **options)
    if isinstance(parameter, param.Range):
        return _ends(store, name, label=label, **options)
    widget = _widget(parameter)
    if options.keys() & {"sizing_mode", "width"} and not isinstance(parameter, param.Boolean):
        widget.param.update(width=None, sizing_mode="stretch_width")
    field = labelled(store, name, widget, label=label, **options)
    if isinstance(widget, pn.widgets.TextInput):
        bind(store, widget, name, show=lambda: store.text(name), read=read, field=field)
    else:
        bind(store, widget, name, read=read, field=field)
    return field


def button(label: str, action: Callable[[], object], **options: Any) -> pn.widgets.Button:
    defaults = dict(label=label, margin=(3, 5), align="center", on_click=lambda _: action())
    return pn.widgets.Button(**(defaults | options))


def toolbar(*items: Any, **options: Any) -> pn.Row:
    """A row of controls above the plots, which wraps when the page is narrow."""
    return pn.Row(*items, **(style.WIDE | dict(css_classes=["toolbar"]) | options))


def _round_step(length: float) -> float:
    """1, 2 or 5 times a power of ten, for 100 to 250 steps."""
    unit = 10.0 ** math.floor(math.log10(length / 100))
    return max(n * unit for n in (1, 2, 5) if n * unit <= 1.001 * length / 100)


def _widget(parameter: param.Parameter) -> Any:
    if isinstance(parameter, param.Boolean):
        return pn.widgets.Switch(width=32)
    if not isinstance(parameter, param.Selector):
        return pn.widgets.TextInput(width=120, max_length=values.LONGEST_TEXT)
    choices = dict(parameter.get_range())
    if sum(len(choice) + 3 for choice in choices) <= BUTTONS_LETTERS:
        return pn.widgets.RadioButtonGroup(options=choices)
    return pn.widgets.Select(options=choices, width=190)


def _ends(store: Store, name: str, **options: Any) -> Control:
    """A range as two boxes. The pair is read whole, so the ends may be typed in either order."""
    boxes = [pn.widgets.TextInput(sizing_mode="stretch_width", min_width=60) for _ in range(2)]
    field = labelled(store, name, *boxes, **options)

    def show(end: int) -> str:
        return short(getattr(store, name)[end])

    def read(_: str) -> State:
        return {name: [box.value for box in boxes]}

    for end, box in enumerate(boxes):
        bind(store, box, name, show=partial(show, end), read=read, field=field)
    return field
