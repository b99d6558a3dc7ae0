// Frames, as `enor/plots/frames.py` packs them, and a card's frames composed into one chart.

const parts = new Map() // bytes, by name
const decoded = new WeakMap()
const NO_POINTS = new Float32Array(0)
const MOST_ROOM = 1 // how far a still axis grows for a band, in its own lengths, on each side

// Keep the parts that lie one after the other in `data`, and return where they end.
function keepParts(sizes, data) {
  let start = 0
  for (const [name, size] of sizes) parts.set(name, data.slice(start, (start += size)))
  return start
}

function decode(name, read) {
  const bytes = parts.get(name)
  if (!decoded.has(bytes)) decoded.set(bytes, read(bytes))
  return decoded.get(bytes)
}

const readJson = (bytes) => JSON.parse(new TextDecoder().decode(bytes))
const readColumn = (bytes) => new Float32Array(bytes.slice().buffer).map((x) => (Number.isFinite(x) ? x : NaN))
const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([key, x]) => [key, change(x, key)]))

function frameNamed(name) {
  return decode(name, (bytes) => {
    const frame = readJson(bytes)
    const plots = decode(frame.description, readJson).map((plot, i) => ({
      ...plot,
      layers: plot.layers.map((layer, j) => ({
        ...layer,
        data: mapValues(frame.columns[i][j], (column) => decode(column, readColumn)),
      })),
    }))
    return {...frame, plots}
  })
}

// Return a frame's first plot with its spread drawn `factor` times as wide about its mean.
function magnified(frame, factor) {
  const [plot] = frame.plots
  if (factor === 1) return plot
  const mean = plot.layers.find((layer) => layer.role === "mean").data.y
  // Several lines in one layer are each followed by a gap.
  const widen = (values) => values.map((y, i) => mean[i % (mean.length + 1)] * (1 - factor) + factor * y)
  const layers = plot.layers.map((layer) => {
    if (!["band", "spread"].includes(layer.role) || layer.kind === "readout") return layer
    return {...layer, data: mapValues(layer.data, (values, column) => (column === "x" ? values : widen(values)))}
  })
  return {...plot, layers}
}

const bandOf = (plot) => plot.layers.find((layer) => layer.role === "band")?.data

// Another result's 95% band, filled or as an outline.
function layerBeside(look, band = {x: NO_POINTS, y: NO_POINTS, high: NO_POINTS}) {
  if (look.mark === "band") return {kind: "band", look, hover: [], data: band}
  const both = (first, second) => (first.length ? Float32Array.of(...first, NaN, ...second) : NO_POINTS)
  return {kind: "line", look, hover: [], data: {x: both(band.x, band.x), y: both(band.y, band.high)}}
}

function magnificationOf(card) {
  const frames = [card.frame, ...card.beside.map((other) => other.frame)].filter(Boolean)
  return Math.min(...frames.map((name) => frameNamed(name).magnification))
}

// Widen the invisible layer that sets a still plot's axes, so that they hold the bands of all these cards.
function holdingBands(corners, cards) {
  const [bottom, top] = corners.data.y
  let [low, high] = [bottom, top]
  for (const card of cards.filter((each) => each?.frame)) {
    const band = bandOf(magnified(frameNamed(card.frame), magnificationOf(card)))
    band?.y.forEach((y) => (low = y < low ? y : low))
    band?.high.forEach((y) => (high = y > high ? y : high))
  }
  const room = MOST_ROOM * (top - bottom)
  const y = Float32Array.of(Math.max(low, bottom - room), Math.min(high, top + room))
  return {...corners, data: {x: corners.data.x, y}}
}

// Return what a card draws: its frame, with other results beside it, on axes that also suit the `alternatives`.
function composed(card, alternatives = []) {
  const frame = frameNamed(card.frame)
  const factor = magnificationOf(card)
  const plot = magnified(frame, factor)
  const others = card.beside.map(({look, frame: name}) =>
    layerBeside(look, name ? bandOf(magnified(frameNamed(name), factor)) : undefined))
  const [first, ...rest] = plot.layers
  const corners = others.length ? holdingBands(first, [card, ...alternatives]) : first
  return {
    title: frame.title,
    caption: factor === 1 ? frame.caption : `${frame.caption} ${frame.magnified.replace("{}", factor)}`,
    legend: [...frame.legend, ...others.filter((layer) => layer.data.x.length).map((layer) => layer.look)],
    structure: `${frame.description} ${others.length}`,
    plots: [{...plot, layers: [corners, ...others, ...rest]}, ...frame.plots.slice(1)],
  }
}
