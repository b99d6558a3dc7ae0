// Shows the server's markup, and reports the use of any control in it that has a data-action.
export function render({model, el}) {
  function draw() {
    const focused = el.getRootNode().activeElement?.dataset?.action
    const scrolled = [...el.querySelectorAll(".scroll")].map((box) => [box.scrollLeft, box.scrollTop])
    el.innerHTML = model.text
    el.querySelectorAll(".scroll").forEach((box, i) => box.scrollTo(...(scrolled[i] ?? [0, 0])))
    for (const field of el.querySelectorAll("[data-address]"))
      field.value = location.origin + location.pathname + field.dataset.address
    const controls = [...el.querySelectorAll("[data-action]")]
    const wanted = el.querySelector("[autofocus]") ?? controls.find((c) => focused && c.dataset.action === focused)
    wanted?.focus({preventScroll: true})
  }

  function act(control) {
    const field = control.closest("form")?.querySelector("input")
    model.send_msg({action: control.dataset.action, text: field?.value ?? ""})
  }

  el.addEventListener("submit", (event) => event.preventDefault())
  el.addEventListener("focusin", (event) => event.target.readOnly && event.target.select())
  el.addEventListener("click", (event) => {
    const control = event.target.closest("[data-action]")
    if (control) act(control)
  })
  // A button that is replaced while it is pressed would get no click.
  let pressed = false
  el.addEventListener("pointerdown", () => {
    const shown = model.text, listening = new AbortController()
    const release = () => {
      listening.abort()
      setTimeout(() => { pressed = false; if (model.text !== shown) draw() })
    }
    pressed = true
    for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, release, {signal: listening.signal})
  })
  model.on("text", () => pressed || draw())
  draw()
}
