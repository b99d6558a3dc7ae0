// Does in the browser what the server asks: keeps the address and the cookie, and saves pictures.

function save(name, href) {
  Object.assign(document.createElement("a"), {download: name, href}).click()
}

function reveal(name) {
  const view = Bokeh.index.query_one((each) => each.model.css_classes?.includes(name))
  const follower = new ResizeObserver(() => view.el.scrollIntoView({block: "nearest"}))
  follower.observe(view.el)  // its plots arrive a moment later
  setTimeout(() => follower.disconnect(), 3000)
}

// The header changes at once, and the content only when the server has sent it.
function showWorkOnTabs(model, view) {
  const sign = Object.assign(document.createElement("progress"), {ariaLabel: "Opening the tab", hidden: true})
  sign.style.cssText = "position:fixed;top:43px;left:0;width:100%;height:10px;z-index:2000"
  document.body.append(sign)
  document.addEventListener("click", (event) => {
    const tab = event.composedPath().find((element) => element.role === "tab")
    if (tab) sign.hidden = tab.textContent === model.tab
  }, true)
  model.on("tab", () => {
    requestAnimationFrame(() => { sign.hidden = true })
    for (let box = view.el; box; box = box.parentElement ?? box.getRootNode().host) box.scrollTop = 0
  })
}

// Bokeh may lay out a plot while its caption is being replaced. The plot is then too tall, and its axis is cut off.
function refitPlots() {
  for (const view of Bokeh.index.all_views()) {
    const height = view.frame && view.el.clientHeight
    if (height && Math.abs(height - view.canvas_view.bbox.height) > 2) view.compute_layout()
  }
}

export function render({model, view}) {
  document.cookie = model.cookie
  model.on("address", () => history.replaceState(null, "", location.pathname + model.address))
  const acknowledge = () => requestAnimationFrame(() => { model.seen = model.sent })
  model.on("sent", acknowledge)
  model.on("sent", () => setTimeout(refitPlots, 200))
  acknowledge()
  model.narrow = innerWidth < 600
  model.url = location.origin + location.pathname
  showWorkOnTabs(model, view)
  model.on("msg:custom", (request) => request.reveal ? reveal(request.reveal) : save(request.name, picture(request)))
}
