// Two shortcuts through BokehJS, which together were most of the browser's time on each update.
// With a BokehJS that is arranged otherwise they are skipped, and the page is merely slower.
try {
  // Canvases are never styled through CSS here, and each look-up forces the styles to be redone.
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""

  // Every changed title or label lays the whole tab out again. Once for each frame is enough.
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
} catch (error) {
  console.warn("BokehJS was left as it is:", error)
}
