"""Labelled widgets with help. Each edits the store and follows it; none knows of another."""

import html
import math
from collections.abc import Callable
from typing import Any

import panel as pn
import param

from dashboard import style, values
from dashboard.store import Store

# More choices, or longer ones, than fit side by side in the sidebar become a drop-down list.
BUTTONS_LETTERS = 34


class Field(pn.Row):
    """A label, its widgets and, while there is one, a complaint under them."""

    def __init__(self, key: str, label: str, doc: str, *widgets: Any, **options: Any) -> None:
        tip = html.escape(" ".join(doc.split()))
        caption = pn.pane.HTML(
            f'<span class="label" tabindex="0">{html.escape(label)}<i>?</i>'
            f'<span class="tip" role="tooltip">{tip}</span></span>',
            disable_math=True,
            margin=0,
            align="center",
            css_classes=["caption"],
        )
        for widget in widgets:
            widget.param.update(margin=0, align="center")
            widget._debounce = 0  # feeds bear a flood of changes; Panel's 50 ms would only lag
        defaults = dict(
            margin=(3, 5), align=("start", "center"), css_classes=["field", f"field-{key}"]
        )
        super().__init__(caption, *widgets, **(defaults | options))
        self._complaint: pn.pane.HTML | None = None

    def complain(self, message: str) -> None:
        if self._complaint is None and message:
            self._complaint = style.text(kind="error", margin=0, styles={"flex": "1 0 100%"})
            self.append(self._complaint)
        if self._complaint is not None:
            style.say(self._complaint, message)


def bind(
    store: Store,
    name: str,
    field: Field,
    widget: Any,
    show: Callable[[Any], Any] = lambda value: value,
    read: Callable[[Any], Any] = lambda value: value,
) -> None:
    """Keep widget.value at show(store.name); an edit stores read(widget.value), or is refused."""
    following = False

    def follow(*_: object) -> None:
        nonlocal following
        following = True
        try:
            widget.value = show(getattr(store, name))
        finally:
            following = False
        field.complain("")

    def edit(event: Any) -> None:
        if not following:
            field.complain(" ".join(store.apply({name: read(event.new)})))

    follow()
    widget.param.watch(edit, "value")
    store.param.watch(follow, name)


def slider(
    store: Store,
    name: str,
    label: str,
    doc: str,
    span: tuple[float, float] | str,
    step: float | None = None,
    show: Callable[[Any], float] = lambda value: value,
    read: Callable[[Any], Any] = lambda value: value,
    key: str | None = None,
    **options: Any,
) -> Field:
    """A slider beside a box that takes any number. See `bind` for show and read.

    `span` is the slider's range, or the name of the store parameter that holds it.
    """
    handle = pn.widgets.FloatSlider(show_value=False, sizing_mode="stretch_width", min_width=70)

    def stretch(*_: object) -> None:
        low, high = getattr(store, span) if isinstance(span, str) else span
        handle.param.update(start=low, end=high, step=step or _round_step(high - low))

    stretch()
    if isinstance(span, str):
        store.param.watch(stretch, span)
    box = pn.widgets.TextInput(width=62, css_classes=["number"])
    field = Field(key or name, label, doc, handle, box, **options)
    bind(store, name, field, handle, show, lambda value: read(float(f"{value:.12g}")))
    bind(store, name, field, box, lambda value: values.short(show(value)), read)
    return field


def control(store: Store, name: str, label: str | None = None, **options: Any) -> Field:
    """The widget that suits a store parameter, with its label and its doc as help.

    A number with `softbounds` or both `bounds` gets a slider. `options` go to the row.
    """
    parameter = store.param[name]
    label, doc = label or parameter.label, parameter.doc or ""
    show: Callable[[Any], Any] = lambda value: value  # noqa: E731
    widget: Any
    if isinstance(parameter, param.Number) and None not in parameter.get_soft_bounds():
        step = parameter.step or (1 if isinstance(parameter, param.Integer) else None)
        options = {"width": 260} | options if "sizing_mode" not in options else options
        return slider(store, name, label, doc, parameter.get_soft_bounds(), step, **options)
    if isinstance(parameter, param.Range):
        return _ends(store, name, label, doc, **options)
    if isinstance(parameter, param.Selector):
        choices = dict(parameter.get_range())
        if isinstance(parameter, param.ListSelector):
            widget = pn.widgets.CheckButtonGroup(options=choices)
        elif sum(len(choice) + 3 for choice in choices) <= BUTTONS_LETTERS:
            widget = pn.widgets.RadioButtonGroup(options=choices)
        else:
            widget = pn.widgets.Select(options=choices, width=190)
    elif isinstance(parameter, param.Boolean):
        widget = pn.widgets.Switch(width=32)
    else:
        widget = pn.widgets.TextInput(width=120, max_length=values.LONGEST_TEXT)
        show = lambda value: values.encode(parameter, value)  # noqa: E731
    if ("sizing_mode" in options or "width" in options) and not isinstance(
        parameter, param.Boolean
    ):
        widget.param.update(width=None, sizing_mode="stretch_width")
    field = Field(name, label, doc, widget, **options)
    bind(store, name, field, widget, show)
    return field


def toolbar(*items: Any) -> pn.Row:
    """A row of controls above the plots, which wraps when the page is narrow."""
    return pn.Row(*items, sizing_mode="stretch_width", css_classes=["toolbar"])


def _round_step(length: float) -> float:
    """1, 2 or 5 times a power of ten, for 100 to 250 steps."""
    unit = 10.0 ** math.floor(math.log10(length / 100))
    return max(n * unit for n in (1, 2, 5) if n * unit <= 1.001 * length / 100)


def _ends(store: Store, name: str, label: str, doc: str, **options: Any) -> Field:
    """A range as two boxes. The pair is read whole, so the ends may be typed in either order."""
    boxes = [pn.widgets.TextInput(sizing_mode="stretch_width", min_width=60) for _ in range(2)]
    field = Field(name, label, doc, *boxes, **options)
    for end, box in enumerate(boxes):
        bind(
            store,
            name,
            field,
            box,
            lambda pair, end=end: values.short(pair[end]),  # type: ignore[misc]
            lambda _: [box.value for box in boxes],
        )
    return field
