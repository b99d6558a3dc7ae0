// Does in the browser what the server asks: keeps the address and the cookie, and saves files.
const SCALE = 2, MARGIN = 12, LINE = 22

function save(name, href) {
  Object.assign(document.createElement("a"), {download: name, href}).click()
}

function drawKey(context, look, x, y) {
  context.save()
  context.fillStyle = context.strokeStyle = look.colour
  context.lineWidth = 2
  if (look.symbol) context.fillText(look.symbol, x + 2, y)
  else if (look.mark === "band") {
    context.globalAlpha = Math.min(1, 1.5 * look.alpha)
    context.fillRect(x, y - 5, 16, 10)
  } else {
    context.setLineDash({dashed: [5, 3], dotted: [2, 2]}[look.mark] ?? [])
    context.stroke(new Path2D(`M${x} ${y} h16`))
  }
  context.restore()
}

// Bokeh paints at the screen's density, which is too coarse for a slide, and has no option for another.
function paintSharply(figures) {
  const screens = Object.getOwnPropertyDescriptor(window, "devicePixelRatio")
  Object.defineProperty(window, "devicePixelRatio", {value: SCALE, configurable: true})
  try {
    return figures.map((id) => Bokeh.index.find_one_by_id(id).export("png").canvas)
  } finally {
    Object.defineProperty(window, "devicePixelRatio", screens)
  }
}

function wrap(context, text, width) {
  const lines = []
  for (const word of text.split(" ").filter(Boolean)) {
    const fits = lines.length && context.measureText(`${lines.at(-1)} ${word}`).width <= width
    lines.push(fits ? `${lines.pop()} ${word}` : word)
  }
  return lines
}

function picture({name, title, caption, looks, figures, dark}) {
  const plots = paintSharply(figures), heights = plots.map((plot) => plot.height / SCALE)
  const width = plots[0].width / SCALE, canvas = document.createElement("canvas")
  const context = canvas.getContext("2d")
  context.font = "13px sans-serif"
  const lines = wrap(context, caption, width)
  let x = 0, row = 1
  const places = looks.map((look) => {
    const span = 32 + context.measureText(look.label).width
    if (x > 0 && x + span > width) [x, row] = [0, row + 1]
    return [(x += span) - span, row * LINE]
  })
  let y = (row + 1) * LINE
  canvas.width = SCALE * (width + 2 * MARGIN)
  canvas.height = SCALE * (heights.reduce((a, b) => a + b, y) + lines.length * LINE + 2 * MARGIN)
  context.fillStyle = dark ? "#121212" : "#fff"
  context.fillRect(0, 0, canvas.width, canvas.height)
  context.setTransform(SCALE, 0, 0, SCALE, SCALE * MARGIN, SCALE * MARGIN)
  Object.assign(context, {fillStyle: dark ? "#fff" : "#000", font: "600 15px sans-serif", textBaseline: "middle"})
  context.fillText(title, 0, 8)
  context.font = "13px sans-serif"
  looks.forEach((look, i) => {
    drawKey(context, look, places[i][0], places[i][1] + 8)
    context.fillText(look.label, places[i][0] + 21, places[i][1] + 8)
  })
  plots.forEach((plot, i) => {
    context.drawImage(plot, 0, y, width, heights[i])
    y += heights[i]
  })
  lines.forEach((line, i) => context.fillText(line, 0, y + (i + 0.5) * LINE))
  save(name, canvas.toDataURL("image/png"))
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
    if (parcel.figures) return picture(parcel)
    const bytes = Uint8Array.from(atob(parcel.content), (letter) => letter.charCodeAt(0))
    const href = URL.createObjectURL(new Blob([bytes]))
    save(parcel.name, href)
    setTimeout(() => URL.revokeObjectURL(href), 60000)
  })
}
