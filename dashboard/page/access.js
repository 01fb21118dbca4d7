// Roles, names and keys for widgets and plots, which BokehJS draws without them. Each lives in a
// shadow root, out of reach of a <label>, so the page is gone through whenever it has changed.
{
  const SWEEP_MS = 250
  const touch = matchMedia("(pointer: coarse)")
  const seen = new WeakSet()
  let timer = null
  const sweepSoon = () => timer ??= setTimeout(sweep, SWEEP_MS)
  const observer = new MutationObserver(sweepSoon)

  function set(element, attributes) {
    for (const [name, value] of Object.entries(attributes))
      if (element.getAttribute(name) != String(value)) element.setAttribute(name, value)
  }

  // `label` is that of the row in which the widget stands.
  function describe(host, root, label) {
    const has = (pattern) => pattern.test(host.className)
    if (has(/ButtonGroup|Toggle/))
      for (const button of root.querySelectorAll("button"))
        set(button, {"aria-pressed": button.classList.contains("bk-active")})
    if (host.classList.contains("error")) set(host, {role: "alert"})
    if (!label) return
    if (has(/ButtonGroup/)) set(host, {role: "group", "aria-label": label})
    if (host.role == "switch") set(host, {"aria-label": label})
    for (const control of root.querySelectorAll("input, select, textarea, [role=slider]"))
      set(control, {"aria-label": label})
  }

  function visit(parent, label) {
    const hosts = [...parent.querySelectorAll("[class*='bk-']")].filter((one) => one.shadowRoot)
    const ends = hosts.filter((host) => /TextInput/.test(host.className))
    for (const host of hosts) {
      const root = host.shadowRoot
      if (host.matches(".bk-Figure, .bk-Plot")) continue
      if (!seen.has(root)) {
        seen.add(root)
        observer.observe(root, {childList: true, subtree: true, attributeFilter: ["class"]})
      }
      let name = label
      if (host.classList.contains("field"))
        name = root.querySelector(".label")?.firstChild.data
      else if (label && ends.length == 2 && ends.includes(host))
        name = `${label} ${host == ends[0] ? "from" : "to"}`
      if (root.querySelector("button") || !/ButtonGroup/.test(host.className))
        describe(host, root, name)
      visit(root, name)
    }
  }

  function describePlot({model, el, canvas_view}) {
    const words = (text) => (typeof text == "string" ? text : text?.text) || ""
    const [x, y] = [model.below, model.left].map((side) => words(side[0]?.axis_label))
    const axes = x && y ? `${y} against ${x}` : x
    const name = [words(model.title), axes].filter(Boolean).join(": ") || "Plot"
    set(el, {role: "figure", "aria-label": name})
    // Plots fill a phone's screen, so a swipe up or down scrolls the page, unless the plot objects.
    if (!touch.matches || model.styles?.["touch-action"] == "none") return
    canvas_view?.events_el?.style.setProperty("touch-action", "pan-y", "important")
  }

  function sweep() {
    timer = null
    visit(document.body, "")
    for (const view of window.Bokeh?.index?.all_views?.() ?? [])
      if (["Figure", "Plot"].includes(view.model.type)) describePlot(view)
  }

  addEventListener("DOMContentLoaded", () => {
    observer.observe(document.body, {childList: true, subtree: true})
    sweepSoon()
  })
}
