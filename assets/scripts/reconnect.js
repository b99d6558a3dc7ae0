// The address holds the settings and the run, so a reload is all that a dropped connection needs.
let isConnected = false
let mayBeLeaving = false
for (const kind of ["beforeunload", "pagehide"]) window.addEventListener(kind, () => { mayBeLeaving = true })
window.addEventListener("pageshow", (event) => event.persisted && location.reload())

// Firefox closes the socket as soon as the visitor sets out for another address, even if they then stay.
// Bokeh reports no loss from that moment on, so its socket is watched here.
window.WebSocket = class extends WebSocket {
  constructor(...given) {
    super(...given)
    this.addEventListener("open", () => (isConnected = true))
    this.addEventListener("close", () => {
      isConnected = false
      if (link.model) setTimeout(recover, 1000)
    })
  }
}

// Bokeh gives up for good if its first connection fails, and tells only the console.
setTimeout(() => {
  if (link.model) return
  document.querySelector("#verdicts p").textContent =
    "This page has not yet reached its server. If a reload does not help, tell its host: a proxy must pass " +
    `WebSockets on, and the server may need --allow-websocket-origin ${location.host}.`
}, 20e3)

function announce(text) {
  const banner = document.getElementById("lost") ?? element("div", {id: "lost"})
  banner.setAttribute("role", "alert")
  banner.textContent = text
  banner.style.cssText = "position:fixed;inset:auto 0 0 0;z-index:9999;padding:12px;" +
    "text-align:center;font:15px sans-serif;color:#000;background:#ffd97a"
  document.body.append(banner)
}

// A proxy answers even while the server is away, and may serve the static files itself. So ask for the page:
// the server's own answer to HEAD is 405, and starts no session.
async function retry() {
  const answer = await fetch(location.pathname, {method: "HEAD", cache: "no-store"}).catch(() => null)
  if (!answer?.ok && answer?.status !== 405) setTimeout(retry, 2000)
  else if (mayBeLeaving) recover()
  else location.reload()
}

// A reload would cancel the visitor's way to a slow address, so it waits for a sign that they have stayed.
function recover() {
  if (!mayBeLeaving) {
    announce("The connection to the server was lost. This page reloads when it is back.")
    return retry()
  }
  announce("This page is no longer connected to its server. Click or press a key to reload it.")
  const waiting = new AbortController()
  const stay = () => {
    waiting.abort()
    mayBeLeaving = false
    recover()
  }
  for (const kind of ["click", "keydown"]) window.addEventListener(kind, stay, {signal: waiting.signal})
}
