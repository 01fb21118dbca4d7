"""A patch to the way Panel turns a template into a document."""

from typing import Any

import panel as pn


def serve_styles_locally() -> None:
    """Panel points the widgets' stylesheets at the internet until it sets `dist_url`, too late."""
    from panel.io.resources import LOCAL_DIST

    init = pn.Template._init_doc

    def init_locally(self: pn.Template, doc: Any = None, *args: Any, **kwargs: Any) -> Any:
        doc = doc or pn.state.curdoc
        if doc is not None and doc.session_context is not None:
            local = f"{pn.state.rel_path}/{LOCAL_DIST}" if pn.state.rel_path else LOCAL_DIST
            doc.template_variables.setdefault("dist_url", local)
        return init(self, doc, *args, **kwargs)

    pn.Template._init_doc = init_locally
