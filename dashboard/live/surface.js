// A Plotly surface. Plotly is larger than the rest of the page, so it is fetched only now.

function loadPlotly(url) {
  window.plotlyLoading ??= new Promise((resolve, reject) => {
    if (window.Plotly) return resolve()
    const script = Object.assign(document.createElement("script"), {src: url})
    script.onload = resolve
    script.onerror = reject
    document.head.append(script)
  })
  return window.plotlyLoading
}

// Plotly takes a matrix as a list of rows.
function rows(flat, width) {
  return Array.from({length: flat.length / width}, (_, i) => flat.slice(i * width, (i + 1) * width))
}

export function render({model}) {
  const element = document.createElement("div")
  element.className = "sheet"
  let drawing = Promise.resolve()
  let owed = false
  let listening = false

  async function draw() {
    await loadPlotly(model.library)
    owed = false
    if (!model.figure.data || !element.offsetWidth) return
    const data = model.figure.data.map((trace) => {
      if (trace.type !== "surface") return trace
      const width = trace.x.length
      return {...trace, z: rows(trace.z, width), surfacecolor: rows(trace.surfacecolor, width)}
    })
    const layout = structuredClone(model.figure.layout)
    const [x, y, z] = model.eye
    layout.scene.camera = {eye: {x, y, z}, center: {x: 0, y: 0, z: -0.27}}
    layout.width = element.offsetWidth
    layout.height = element.offsetHeight
    await Plotly.react(element, data, layout, {displayModeBar: false})
    if (listening) return
    listening = true
    // Also during a drag, or a picture that arrives then would turn the camera back.
    for (const name of ["plotly_relayout", "plotly_relayouting"]) element.on(name, keepCamera)
  }

  let ownEye = null
  function keepCamera(change) {
    const eye = change["scene.camera"]?.eye
    if (eye) model.eye = ownEye = [eye.x, eye.y, eye.z].map((v) => Math.round(v * 1000) / 1000)
  }

  function redraw() {
    if (owed) return
    owed = true
    drawing = drawing.then(draw)
  }

  model.on("figure", redraw)
  model.on("eye", () => String(model.eye) === String(ownEye) || redraw())
  new ResizeObserver(redraw).observe(element)
  return element
}
