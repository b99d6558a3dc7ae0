// The address holds the settings and the run, so a reload is all that a dropped connection needs.
let leaving = false
window.addEventListener("pagehide", () => { leaving = true })

function announce() {
  const banner = document.createElement("div")
  banner.setAttribute("role", "alert")
  banner.textContent = "The connection to the server was lost. This page reloads when it is back."
  banner.style.cssText = "position:fixed;inset:auto 0 0 0;z-index:9999;padding:12px;" +
    "text-align:center;font:15px sans-serif;color:#000;background:#ffd97a"
  document.body.append(banner)
}

async function retry() {
  try {
    await fetch(new URL("static/js/bokeh.min.js", location.href), {method: "HEAD", cache: "no-store"})
    if (!leaving) location.reload()
  } catch {
    setTimeout(retry, 2000)
  }
}

setTimeout(() => { announce(); retry() }, 1000)
