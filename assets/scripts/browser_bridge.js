// Does in the browser what the server asks: keeps the address and the cookie, and saves files.

function save(name, href) {
  Object.assign(document.createElement("a"), {download: name, href}).click()
}

function reveal(name) {
  const view = Bokeh.index.query_one((each) => each.model.css_classes?.includes(name))
  const follower = new ResizeObserver(() => view.el.scrollIntoView({block: "nearest"}))
  follower.observe(view.el)  // its plots arrive a moment later
  setTimeout(() => follower.disconnect(), 3000)
}

// Bokeh lays out every plot again for each widget that appears or changes size, which takes seconds in all.
function gatherLayouts(root) {
  const layOut = root.compute_layout.bind(root)
  let due = 0, timer = null
  function now() {
    const began = performance.now()
    timer = null
    layOut()
    due = performance.now() + 4 * (performance.now() - began)
  }
  root.compute_layout = () => {
    timer ??= setTimeout(now, due - performance.now())
  }
}

export function render({model, view}) {
  gatherLayouts(view.root)
  document.cookie = model.cookie
  // Panel's own location would add an entry to the browser's history with every change.
  model.on("address", () => history.replaceState(null, "", location.pathname + model.address))
  const acknowledge = () => requestAnimationFrame(() => { model.seen = model.sent })
  model.on("sent", acknowledge)
  acknowledge()
  model.narrow = innerWidth < 600
  model.on("msg:custom", (parcel) => {
    if (parcel.reveal) return reveal(parcel.reveal)
    if (parcel.figures) return save(parcel.name, picture(parcel))
    const bytes = Uint8Array.from(atob(parcel.content), (letter) => letter.charCodeAt(0))
    const href = URL.createObjectURL(new Blob([bytes]))
    save(parcel.name, href)
    setTimeout(() => URL.revokeObjectURL(href), 60000)
  })
}
