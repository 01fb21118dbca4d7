// Patches to BokehJS, by the names that they have in __init__.py.
const PATCHES = {
  // Canvases are never styled through CSS here, and each look-up forces the styles to be redone.
  css() {
    Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  },

  // Nor does a plot's font size change.
  font() {
    const plots = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
    const fontSize = Object.getOwnPropertyDescriptor(plots, "base_font_size").get
    Object.defineProperty(plots, "base_font_size", {
      get() { return this.knownFontSize ??= fontSize.call(this) },
    })
  },

  // New tick labels or a new title move a plot's frame, but nothing outside the plot.
  inside() {
    const plots = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
    const {_invalidate_layout_if_needed, compute_layout} = plots
    plots._invalidate_layout_if_needed = function() {
      this.onlyInside = this.layout?.inner_bbox?.width > 0
      try {
        _invalidate_layout_if_needed.call(this)
      } finally {
        this.onlyInside = false
      }
    }
    plots.compute_layout = function() {
      if (!this.onlyInside) return compute_layout.call(this)
      let top = this
      while (top.parent?.layout != null) top = top.parent // it may align this plot with others
      top._compute_layout()
      top.after_layout()
    }
  },

  // A colour bar is redrawn, and its plot laid out, whenever its mapper is used.
  bars() {
    const bars = Bokeh.require("models/annotations/color_bar").ColorBarView.prototype
    const {_metrics_changed} = bars
    bars._metrics_changed = function() {
      const {palette, metrics} = this.color_mapper
      const shown = [palette, metrics?.min, metrics?.max]
      if (!this.shown?.every((part, i) => part === shown[i])) _metrics_changed.call(this)
      this.shown = shown
    }
  },

  // Each end of a new colour scale recolours an image, though a new image mostly comes with it.
  images() {
    const images = Bokeh.require("models/glyphs/image").ImageView.prototype
    const {_set_data, _paint} = images
    images._update_image = function() {
      this.faded = this.image_data != null
      this.renderer.request_paint()
    }
    images._set_data = function(indices) {
      _set_data.call(this, this.faded ? null : indices)
      this.faded = false
    }
    images._paint = function(...target) {
      if (this.faded) this._set_data(null)
      _paint.apply(this, target)
    }
  },

  // A slider changes one part of the statement, but all its parts are typeset again.
  typeset() {
    const provider = Bokeh.require("models/text/providers").default_provider
    const typeset = new Map()
    const tex2svg = (...formula) => {
      const key = JSON.stringify(formula)
      if (typeset.size > 200) typeset.clear()
      if (!typeset.has(key)) typeset.set(key, provider._mathjax.tex2svg(...formula))
      return typeset.get(key).cloneNode(true)
    }
    Object.defineProperty(provider, "MathJax", {
      get() { return this._mathjax && {...this._mathjax, tex2svg} },
    })
  },

  // Each glyph has four spare copies, for selected, unselected, muted and thinned-out points.
  // Only the plots on which points are picked need them kept up to date.
  spares() {
    const renderers = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView.prototype
    const {set_data} = renderers
    const SPARES = ["selection_glyph", "nonselection_glyph", "muted_glyph", "decimated_glyph"]
    const UPKEEP = ["set_data", "set_visuals", "after_visuals", "after_lazy_visuals", "map_data"]
    renderers.set_data = function(...indices) {
      const {lod_threshold, toolbar} = this.plot_model
      const picks = toolbar.tools.some((tool) => /Tap|Draw|Edit|Select/.test(tool.type))
      if (!picks && lod_threshold == null)
        for (const spare of SPARES) for (const step of UPKEEP) this[spare][step] = () => {}
      return set_data.apply(this, indices)
    }
  },

  // Every changed text lays the whole tab out again. Once for each frame is enough.
  layouts() {
    const documents = Bokeh.require("document").Document.prototype
    const layouts = Bokeh.require("models/layouts/layout_dom").LayoutDOMView.prototype
    const {apply_json_patch} = documents
    const {invalidate_layout} = layouts
    const owed = new Set()
    let patching = false

    documents.apply_json_patch = function(...patch) {
      patching = true
      try {
        return apply_json_patch.apply(this, patch)
      } finally {
        patching = false
      }
    }

    layouts.invalidate_layout = function() {
      if (this.model.css_classes.includes("progress")) return // its size never changes
      if (!patching || !this.is_root) return invalidate_layout.call(this)
      if (owed.has(this)) return
      owed.add(this)
      requestAnimationFrame(() => owed.delete(this) && invalidate_layout.call(this))
    }
  },
}
