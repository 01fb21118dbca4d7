// Keeps what the user does from being lost to an update that arrives at the same moment.
{
  const target = (event, selector) => event.composedPath().find((node) => node.matches?.(selector))

  // A click needs the press and the release on one element. An update between the two may move the
  // button, as when the problem's statement gains a line, or draw it anew. If the pointer stayed
  // where it was, the button is clicked all the same.
  const STILL_PIXELS = 6
  let press = null
  addEventListener("pointerdown", (event) => {
    const button = event.button == 0 && event.pointerType != "touch" && target(event, "button")
    press = button && {button, root: button.getRootNode(), x: event.clientX, y: event.clientY}
  }, true)
  addEventListener("click", (event) => {
    if (target(event, "button")) press = null
  }, true)
  addEventListener("pointerup", (event) => {
    const pressed = press
    if (!pressed || Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) > STILL_PIXELS)
      return
    setTimeout(() => {
      if (press != pressed) return
      const {button, root} = pressed
      const twins = [...root.querySelectorAll("button")]
      const twin = twins.length == 1 ? twins[0]
        : twins.find((other) => other.textContent == button.textContent)
      ;(button.isConnected ? button : twin)?.click()
    })
  }, true)

  // The server writes to a text box whenever its setting changes, as t does during Play. While the
  // box holds text that has not been entered yet, that has to wait. And a selection stays one.
  const text = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value")
  const typing = new WeakMap() // for such a box, the text that the server has sent meanwhile
  Object.defineProperty(HTMLInputElement.prototype, "value", {...text, set(value) {
    if (value == this.value) return
    if (typing.has(this)) return void typing.set(this, value)
    const selected = this.selectionStart != this.selectionEnd && this.matches(":focus")
    text.set.call(this, value)
    if (selected) this.select()
  }})
  addEventListener("input", (event) => {
    const box = target(event, "input[type=text]")
    if (!box || typing.has(box)) return
    typing.set(box, null)
    const ended = new AbortController()
    const end = ({type}) => {
      const owed = typing.get(box)
      ended.abort()
      typing.delete(box)
      if (type == "blur" && owed != null) box.value = owed
    }
    for (const type of ["change", "blur"])
      box.addEventListener(type, end, {capture: true, signal: ended.signal})
  }, true)

  // A file that is far too large would drop the connection before the server could refuse it.
  addEventListener("input", (event) => {
    const chooser = target(event, "input[type=file]")
    const file = chooser && [...chooser.files].find(({size}) => size > SETTINGS.largestFile)
    chooser?.getRootNode().querySelector(".too-large")?.remove()
    if (!file) return
    const hush = (change) => change.stopImmediatePropagation()
    chooser.addEventListener("change", hush, {capture: true, once: true})
    chooser.value = ""
    const megabytes = (bytes) => `${+(bytes / 1e6).toFixed(1)} MB`
    const note = Object.assign(document.createElement("div"), {className: "too-large", role: "alert"})
    note.textContent = `${file.name} has ${megabytes(file.size)}, and the limit is ` +
      `${megabytes(SETTINGS.largestFile)}.`
    chooser.after(note)
  }, true)
}
