from bokeh import models, plotting
from bokeh.document import Document
from bokeh.themes import Theme

from dashboard.compat.defaults import remember_defaults


def test_remembered_defaults_respect_subclasses_themes_and_mutable_values():
    remember_defaults()
    for _ in range(2):
        assert models.Title().text_font_style == "bold"
        assert models.Label().text_font_style == "normal"
    document = Document(theme=Theme(json={"attrs": {"Title": {"text_font_style": "italic"}}}))
    document.add_root(plot := plotting.figure(title="themed"))
    assert plot.title.text_font_style == "italic" and models.Title().text_font_style == "bold"
    first, second = models.Title(), models.Title()
    first.tags.append(1)
    assert second.tags == []
