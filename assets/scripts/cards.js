// A chart on the page: title, legend, plots, caption, and the buttons that enlarge and save it.

const HAS_SERVER = typeof act === "function"
const cards = new Map() // they outlive their tab, and so does their zoom

class Card {
  constructor(name, isClickable) {
    const button = (label, onclick) => element("button", {type: "button", className: "small", onclick}, label)
    this.enlarger = button("Enlarge", () => this.enlarge(!this.root.classList.contains("enlarged")))
    this.savers = [
      button("PNG", () => save(`${fileStem(this.view.chart.title)}.png`, picture(this.view))),
    ]
    if (HAS_SERVER) this.savers.push(button("CSV", () => act(`csv:${name}`, this.moment)))
    this.message = element("p", {className: "message"})
    this.root = element(
      "div",
      {className: "chart"},
      element("div", {className: "card-title"}, element("h2", {className: "title"}), element("div", {className: "legend"})),
      element("div", {className: "plots"}),
      element("div", {className: "foot"}, element("p", {className: "caption"}), this.enlarger, ...this.savers),
      this.message,
    )
    this.view = new ChartView(this.root, name, isClickable && ((x) => act(`click:${name}`, x)))
  }

  // `alternatives` are what this card shows at the stops of the slider.
  show(card, alternatives) {
    this.root.classList.toggle("absent", card.isAbsent)
    if (card.isAbsent) return
    this.player = card.film.length ? players.get(card.player) : null
    this.moment = this.player?.moment ?? 0
    const frame = card.film[this.moment] ?? card.frame
    const key = JSON.stringify([frame, card.title, card.message, card.subject, card.beside, alternatives.map((each) => each?.frame)])
    if (key === this.key) return
    this.key = key
    if (frame && !card.message) {
      this.view.show(composed({...card, frame}, alternatives), card.subject)
      if (this.player) this.player.slider.ariaValueText = this.view.chart.caption
    } else {
      this.view.showWords({title: frame ? frameNamed(frame).title : card.title, caption: "", legend: []})
    }
    setText(this.message, card.message)
    this.root.classList.toggle("waiting", Boolean(card.message))
    this.savers.forEach((saver) => (saver.disabled = Boolean(card.message)))
  }

  enlarge(isOn) {
    if (isOn === this.root.classList.contains("enlarged")) return
    this.root.classList.toggle("enlarged", isOn)
    if (this.player) (isOn ? this.root : this.player.place).append(this.player.root)
    this.enlarger.textContent = isOn ? "Close" : "Enlarge"
    // What it covers must be out of the keyboard's reach too.
    document.querySelectorAll("[inert]").forEach((each) => (each.inert = false))
    for (let part = this.root.closest(".card"); isOn && part !== document.body; part = part.parentElement) {
      for (const other of part.parentElement.children) other.inert = other !== part
    }
  }
}

document.addEventListener("keydown", ({key}) => {
  if (key === "Escape") cards.forEach((card) => card.enlarge(false))
})

function save(name, href) {
  element("a", {download: name, href}).click()
}

function fileStem(title) {
  return title.toLowerCase().replace(/[^\p{L}\p{N}_.]+/gu, "-").replace(/^[-.]+|[-.]+$/g, "")
}

function showCards(described, stops) {
  for (const place of document.querySelectorAll("[data-card]")) {
    const name = place.dataset.card
    if (!cards.has(name)) cards.set(name, new Card(name, place.hasAttribute("data-clickable")))
    const card = cards.get(name)
    if (card.root.parentNode !== place) place.replaceChildren(card.root)
    card.show(described[name], stops.map((stop) => stop.cards[name]))
  }
  for (const card of cards.values()) {
    if (!card.root.isConnected && card.root.classList.contains("enlarged")) card.enlarge(false)
  }
}
