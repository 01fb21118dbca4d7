"""The rotatable 3D surface, with the curves along its earliest time and its left edge."""

from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent
from panel.io.resources import CDN_DIST, LOCAL_DIST

from nutm_core.plot.compute.picture import Picture
from nutm_core.plot.figures.turnable import scene

# Plotly puts its own rules in the document's head, which a shadow root does not see.
STYLESHEET = """
.sheet { position: absolute; inset: 0; overflow: hidden; }
.sheet .main-svg { position: absolute; top: 0; left: 0; pointer-events: none; }
"""


def _library() -> str:
    """Panel's copy of Plotly: from our server, or in a notebook from where Panel itself comes."""
    script = next((Path(pn.__file__).parent / "dist/bundled/plotlyplot").glob("plotly*.min.js"))
    served = pn.state.curdoc is not None and pn.state.curdoc.session_context is not None
    return f"{LOCAL_DIST if served else CDN_DIST}bundled/plotlyplot/{script.name}"


class Surface(JSComponent):
    figure = param.Dict({}, doc="Plotly's data and layout, with matrices flattened.")
    eye = param.List([], doc="Where the camera is.")
    library = param.String()

    _esm = Path(__file__).with_suffix(".js")
    _stylesheets: ClassVar[list[Any]] = [STYLESHEET]

    def __init__(self, **params: Any) -> None:
        super().__init__(library=_library(), sizing_mode="stretch_both", margin=0, **params)

    def draw(self, picture: Picture, name: str, dark: bool) -> None:
        self.figure = scene(picture, name, dark)
