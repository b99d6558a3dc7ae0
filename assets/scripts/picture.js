// A card as a PNG: its title, legend, plots and caption.
const SCALE = 2, MARGIN = 12, LINE = 22

function drawKey(context, look, x, y) {
  context.save()
  context.fillStyle = context.strokeStyle = look.colour
  context.lineWidth = 2
  if (look.mark in SYMBOLS) context.fillText(SYMBOLS[look.mark], x + 2, y)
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
    return figures.map((figure) => Bokeh.index.find_one(figure).export("png").canvas)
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

function picture({chart: {title, caption, legend: looks}, figures}) {
  const {color, backgroundColor} = getComputedStyle(document.body)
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
  context.fillStyle = backgroundColor
  context.fillRect(0, 0, canvas.width, canvas.height)
  context.setTransform(SCALE, 0, 0, SCALE, SCALE * MARGIN, SCALE * MARGIN)
  Object.assign(context, {fillStyle: color, font: "600 15px sans-serif", textBaseline: "middle"})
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
  return canvas.toDataURL("image/png")
}
