// The address holds the settings and the run, so a reload is all that a dropped connection needs.
let leaving = false
window.addEventListener("pagehide", () => { leaving = true })
window.addEventListener("pageshow", (event) => event.persisted && location.reload())

// Bokeh gives up for good if its first connection fails, and tells only the console.
setTimeout(() => {
  if (link.model) return
  document.querySelector("#verdicts p").textContent =
    "This page has not yet reached its server. If a reload does not help, tell its host: a proxy must pass " +
    `WebSockets on, and the server may need --allow-websocket-origin ${location.host}.`
}, 20e3)

function announce() {
  const banner = document.createElement("div")
  banner.setAttribute("role", "alert")
  banner.textContent = "The connection to the server was lost. This page reloads when it is back."
  banner.style.cssText = "position:fixed;inset:auto 0 0 0;z-index:9999;padding:12px;" +
    "text-align:center;font:15px sans-serif;color:#000;background:#ffd97a"
  document.body.append(banner)
}

// A proxy answers even while the server is away, and may serve the static files itself. So ask for the page:
// the server's own answer to HEAD is 405, and starts no session.
async function retry() {
  const answer = await fetch(location.pathname, {method: "HEAD", cache: "no-store"}).catch(() => null)
  if (!answer?.ok && answer?.status !== 405) setTimeout(retry, 2000)
  else if (!leaving) location.reload()
}

function reloadWhenBack() {
  setTimeout(() => {
    announce()
    retry()
  }, 1000)
}
