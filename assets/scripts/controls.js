// Sends what the visitor does with an element that has a `data-action`, and keeps its value the server's.

const PIECE_BYTES = 4e6 // a message is limited in size
const UNSENT = Infinity

// The number of the message that carries each control's value. Until that is answered, the value is the visitor's.
const edits = new WeakMap()
const isPending = (control) => edits.get(control) > link.handled

function sendValue(control) {
  edits.set(control, act(control.dataset.action, control.type === "checkbox" ? control.checked : control.value))
}

function showValues() {
  for (const control of document.querySelectorAll(":is(input, select)[data-action]:not([type=file])")) {
    if (isPending(control)) continue
    if (control.type === "checkbox") control.checked = control.defaultChecked
    else {
      const value = control.options ? control.querySelector("[selected]")?.value : control.defaultValue
      if (control.value !== value) control.value = value
    }
  }
  // Run is there for a click that ends an entry, which may mend the box that it waits for.
  const isEntering = [...document.querySelectorAll("#sidebar input[type=text]")].some(isPending)
  for (const button of document.querySelectorAll("[data-waits]")) button.disabled = !isEntering
}

function base64Of(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.onerror = reject
    reader.readAsDataURL(blob)
  })
}

// Of files that are too large or cannot be read, only the names and sizes are sent. The server says what is wrong.
async function upload(chooser) {
  const files = [...chooser.files]
  chooser.value = "" // or the same file, once mended, could not be chosen again
  if (!files.length) return
  const whole = new Blob(files)
  const count = whole.size > Number(chooser.dataset.most) ? 0 : Math.ceil(whole.size / PIECE_BYTES)
  const reading = Array.from({length: count}, (_, i) => base64Of(whole.slice(i * PIECE_BYTES, (i + 1) * PIECE_BYTES)))
  for (const content of await Promise.all(reading).catch(() => [])) send({kind: "piece", content})
  send({kind: "upload", name: chooser.dataset.action, files: files.map(({name, size}) => ({name, size}))})
}

document.addEventListener("click", ({target}) => {
  const button = target.closest("button")
  if (button?.dataset.action) act(button.dataset.action, "")
  else if (button?.hasAttribute("data-chooses-file")) button.nextElementSibling.click()
})

document.addEventListener("input", ({target}) => {
  if (target.dataset.action && target.type === "text") {
    edits.set(target, UNSENT)
    showValues()
  }
})

document.addEventListener("change", ({target}) => {
  if (!target.dataset.action || target.type === "range") return
  if (target.type === "file") upload(target)
  else sendValue(target)
})

// A box that was typed in and put back gets no "change".
document.addEventListener("focusout", ({target}) => {
  if (target.type === "text" && edits.get(target) === UNSENT) sendValue(target)
})

document.addEventListener("submit", (event) => {
  event.preventDefault()
  act(event.target.dataset.action, event.target.querySelector("input").value)
})

document.addEventListener("keydown", ({key, target}) => {
  const neighbour = {ArrowLeft: "previousElementSibling", ArrowRight: "nextElementSibling"}[key]
  if (neighbour && target.getAttribute("role") === "tab") target[neighbour]?.focus()
})
