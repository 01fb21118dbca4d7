// The frame of the page: its look, its address, the sidebar, and the connection to the server.
// This runs before the libraries' scripts. SETTINGS comes from the server.
const nutm = (() => {
  const root = document.documentElement
  const narrow = matchMedia("(max-width: 1000px)") // as in page.css
  const byId = (id) => document.getElementById(id)

  function showSidebar(shown = root.dataset.sidebar != "true") {
    root.dataset.sidebar = shown
    byId("fold").ariaExpanded = shown
    if (shown && inLesson()) header.ask("sidebar", "true")
  }

  const inLesson = () => root.dataset.drawer == "lessons" && Boolean(root.dataset.lesson)
  let shownOutsideLessons = !narrow.matches

  function setLook(entries) {
    const look = Object.fromEntries(entries)
    // A drawer needs the sidebar's room on a small screen.
    if (narrow.matches && look.drawer && look.drawer != root.dataset.drawer) showSidebar(false)
    const wasInLesson = inLesson()
    Object.assign(root.dataset, look)
    header.show(look)
    if (inLesson() == wasInLesson) return
    if (inLesson()) shownOutsideLessons = root.dataset.sidebar == "true"
    showSidebar(!inLesson() && shownOutsideLessons && !narrow.matches)
  }

  function mirror(query, look) {
    setLook(look)
    history.replaceState(null, "", "?" + query)
  }

  function alarm(id) {
    byId("host").textContent = location.host
    byId(id).hidden = false
  }

  // BokehJS only logs a connection that is refused, which would leave an empty page.
  let leaving = false
  addEventListener("pagehide", () => leaving = true)
  addEventListener("pageshow", (event) => event.persisted && location.reload())
  window.WebSocket = class extends WebSocket {
    constructor(...target) {
      super(...target)
      let opened = false
      this.addEventListener("open", () => opened = true)
      this.addEventListener("close", () => leaving || alarm(opened ? "lost" : "refused"))
    }
  }

  addEventListener("error", ({target}) => {
    if (target.localName == "script" && !leaving) alarm("missing")
  }, true)

  // `panel serve` also answers at `/dashboard/`, from where the page's relative links lead nowhere.
  if (SETTINGS.straySlash && /.\/$/.test(location.pathname)) {
    leaving = true
    location.replace(location.origin + location.pathname.replace(/\/+$/, "") + location.search)
  }

  const fitSidebar = () => showSidebar(!narrow.matches && !inLesson())
  fitSidebar()
  narrow.addEventListener("change", fitSidebar)
  return {mirror, showSidebar}
})()
