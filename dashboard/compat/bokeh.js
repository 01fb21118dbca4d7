// Patches to BokehJS, by the names that they have in __init__.py.
const PATCHES = {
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

  // A plot keeps its old size when a text beside it grows: the layout around both takes note of
  // the new sizes first, and then neither finds that it has changed.
  resized() {
    const SLACK_PIXELS = 4 // a card's padding hides so small a misfit
    const plots = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
    const {after_resize} = plots
    plots.after_resize = function() {
      after_resize.call(this)
      const [room, used] = [this.bbox, this.layout?.bbox]
      const gap = used && Math.abs(room.width - used.width) + Math.abs(room.height - used.height)
      if (this.is_displayed && gap > SLACK_PIXELS) this.compute_layout()
    }
  },
}
