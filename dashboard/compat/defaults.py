"""Spares Bokeh from working out the same default values again and again.

Bokeh validates a property's default on every read, and reads every property of every model each
time a layout changes or a page is sent. That is a quarter of the time to the first plot.
"""

from typing import Any

from bokeh.core.property.descriptors import PropertyDescriptor

_SCALARS = (type(None), bool, int, float, str)
_known: dict[tuple[type, str], Any] = {}
_compute = getattr(PropertyDescriptor, "_get_default", None)


def _default(descriptor: PropertyDescriptor[Any], model: Any) -> Any:
    """Only what cannot differ between two models of a class is kept: no theme, nothing mutable."""
    assert _compute is not None
    key = type(model), descriptor.name
    if vars(model).get("__themed_values__"):
        return _compute(descriptor, model)
    if key in _known:
        return _known[key]
    value = _compute(descriptor, model)
    if isinstance(value, _SCALARS) and not descriptor.has_unstable_default(model):
        _known[key] = value
    return value


def remember_defaults() -> None:
    PropertyDescriptor._get_default = _default
