// The messages to and from `enor_app/connection.py`. Both ways they are numbered, since they may overtake each other.

const PATIENCE_MS = 400 // after which an answer that is still to come gets a sign

const link = {model: null, sent: 0, awaited: 0, handled: 0, received: 0, early: new Map()}
let nextLook, signOfWork

function send(message) {
  const number = ++link.sent
  if (isConnected) link.model.send_msg({...message, number})
  if (message.kind !== "look") {
    link.awaited = number
    document.body.ariaBusy = "true"
    signOfWork ??= setTimeout(() => (document.getElementById("working").hidden = false), PATIENCE_MS)
  }
  return number
}

function act(name, value) {
  return send({kind: "act", name, value: String(value)})
}

function receive({text, data}, take) {
  const answer = JSON.parse(text)
  link.early.set(answer.number, {...answer, data: new Uint8Array(data)})
  while (link.early.has(link.received + 1)) {
    const next = link.early.get(++link.received)
    link.early.delete(link.received)
    link.handled = next.handled
    clearTimeout(nextLook)
    // The browser asks for each live frame, so one that is slow or hidden is sent fewer.
    if (next.again !== null) nextLook = setTimeout(() => send({kind: "look"}), 1000 * next.again)
    take(next)
  }
  if (link.handled >= link.awaited) {
    signOfWork = clearTimeout(signOfWork)
    document.getElementById("working").hidden = true
    document.body.ariaBusy = "false"
  }
}

function openLink(model, take) {
  link.model = model
  model.on("msg:custom", (message) => receive(message, take))
  window.addEventListener("pagehide", () => send({kind: "closed"}))
  send({kind: "ready", url: location.origin + location.pathname + location.search})
}
