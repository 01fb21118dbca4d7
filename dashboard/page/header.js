// The header's buttons. They belong to the frame, so they cost the session nothing, and a press
// before it has come is kept for it.
const header = (() => {
  const RELEASED = {drawer: "", dark: "false", present: "false"}
  const buttons = [...document.querySelectorAll("header button[name]")]
  const tabs = buttons.filter(({name}) => name == "tab")
  let presses = [], count = 0, model = null

  function show(look) {
    for (const button of buttons.filter(({name}) => name in look)) {
      const on = look[button.name] == button.value
      if (button.name != "tab") button.ariaPressed = on
      else Object.assign(button, {ariaSelected: on, tabIndex: on ? 0 : -1})
      if (on && button.name == "tab") document.getElementById("tabs").ariaLabel = button.textContent
    }
  }

  // The count makes a repeated press a change.
  function send() {
    if (!model || !presses.length) return
    model.tags = [++count, ...presses]
    presses = []
  }

  function ask(name, value) {
    presses.push([name, value])
    send()
  }

  function press({name, value, ariaPressed}) {
    const wanted = ariaPressed == "true" ? RELEASED[name] : value
    show({[name]: wanted})
    ask(name, wanted)
  }

  function connect(to) {
    model = to
    send()
  }

  for (const button of buttons) button.addEventListener("click", () => press(button))
  for (const [here, tab] of tabs.entries())
    tab.addEventListener("keydown", (event) => {
      const next = {ArrowLeft: here - 1, ArrowRight: here + 1, Home: 0, End: -1}[event.key]
      if (next == null) return
      event.preventDefault()
      const chosen = tabs.at(next % tabs.length)
      chosen.focus()
      press(chosen)
    })

  show(document.documentElement.dataset)
  return {show, ask, connect}
})()
