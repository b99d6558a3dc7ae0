// Draws composed charts in an element that has a `.title`, a `.legend`, `.plots` and a `.caption`.

const SYMBOLS = {dot: "●", ring: "○", cross: "×"}

function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties)
  made.append(...children)
  return made
}

function setText(target, text) {
  if (target.textContent !== text) target.textContent = text
}

function legendEntry(look) {
  const sign = element("i")
  if (look.mark in SYMBOLS) {
    sign.textContent = SYMBOLS[look.mark]
    sign.style.color = look.colour
  } else if (look.mark === "band") {
    Object.assign(sign.style, {height: "10px", background: look.colour, opacity: Math.min(1, 1.5 * look.alpha)})
  } else {
    sign.style.borderTop = `2px ${look.mark} ${look.colour}`
  }
  return element("span", {}, sign, ...withTerms(look.label, 1))
}

class ChartView {
  figures = []
  views = Promise.resolve(null) // Bokeh's, once it has built them
  chart = null

  constructor(root, name, onClick) {
    Object.assign(this, {root, name, onClick})
  }

  // The viewer's zoom stays for as long as the subject does.
  show(chart, subject) {
    const earlier = this.chart
    this.chart = chart
    this.showWords(chart)
    if (chart.structure !== earlier?.structure) {
      this.build(chart)
    } else {
      this.refill(chart, earlier)
      if (subject !== this.subject) this.figures.forEach((figure) => figure.reset.emit())
    }
    this.subject = subject
  }

  showWords({title, caption, legend}) {
    const above = this.root.querySelector(".title")
    if (above.textContent !== title) above.replaceChildren(...withTerms(title, 1))
    const below = this.root.querySelector(".caption")
    if (below.textContent !== caption) below.replaceChildren(...withTerms(caption))
    const looks = JSON.stringify(legend)
    if (looks !== this.looks) this.root.querySelector(".legend").replaceChildren(...legend.map(legendEntry))
    this.looks = looks
  }

  followTheme() {
    const isDark = document.documentElement.dataset.theme === "dark"
    this.figures.forEach((figure, i) => setInk(figure, this.chart.plots[i], getComputedStyle(document.body).color, isDark))
  }

  refill(chart, earlier) {
    chart.plots.forEach((plot, i) => plot.layers.forEach((layer, j) => {
      const before = earlier.plots[i].layers[j].data
      const isSame = Object.keys(before).every((column) => before[column] === layer.data[column])
      if (!isSame) this.figures[i].renderers[j].data_source.data = columnsOf(layer)
    }))
  }

  build(chart) {
    this.clear()
    this.chart = chart
    this.figures = figuresOf(chart.plots, this.name)
    this.followTheme()
    if (this.onClick) this.figures[0].on_event("tap", (event) => this.onClick(event.x))
    const places = this.figures.map(() => element("div"))
    this.root.querySelector(".plots").replaceChildren(...places)
    this.document = new Bokeh.Document({roots: this.figures})
    this.views = Bokeh.embed.add_document_standalone(this.document, places[0], places)
  }

  clear() {
    const {document: old, views} = this
    views.then((built) => {
      if (!built) return
      built.clear()
      Bokeh.documents.splice(Bokeh.documents.indexOf(old), 1)
    })
    Object.assign(this, {figures: [], chart: null, views: Promise.resolve(null)})
  }
}
