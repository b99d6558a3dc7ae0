// Play, step and scrub through the films of the cards.

const players = new Map()

class Player {
  playing = null
  plays = 0

  constructor(onMove) {
    this.onMove = onMove
    this.playButton = element("button", {type: "button", onclick: () => this.play(!this.playing)}, "Play")
    this.slider = element("input", {type: "range", oninput: () => this.goTo(this.moment)})
    this.words = element("p", {className: "note"})
    const step = element("button", {type: "button", onclick: () => this.step()}, "Step")
    this.root = element("div", {className: "row wrap player"}, this.playButton, step, this.slider, this.words)
  }

  get moment() {
    return this.slider.valueAsNumber
  }

  configure(options) {
    const isNew = !this.options
    this.options = options
    Object.assign(this.slider, {max: options.words.length - 1, ariaLabel: options.label})
    if (isNew) this.slider.value = options.first
    if (options.plays > this.plays) {
      this.slider.value = 0
      this.play(true)
    }
    this.plays = options.plays
    setText(this.words, options.words[this.moment])
  }

  play(isOn) {
    clearInterval(this.playing)
    const advance = () => this.root.isConnected && this.goTo(this.moment + 1)
    this.playing = isOn ? setInterval(advance, 1000 * this.options.seconds) : null
    this.playButton.textContent = isOn ? "Hold" : "Play"
  }

  step() {
    this.play(false)
    this.goTo(this.moment + 1)
  }

  goTo(moment) {
    this.slider.value = moment % this.options.words.length
    setText(this.words, this.options.words[this.moment])
    this.onMove()
  }
}

function showPlayers(onMove) {
  for (const place of document.querySelectorAll("[data-player]")) {
    const name = place.dataset.player
    if (!players.has(name)) players.set(name, new Player(onMove))
    const player = players.get(name)
    player.place = place
    if (player.root.parentNode !== place && !player.root.closest(".enlarged")) place.replaceChildren(player.root)
    player.configure(JSON.parse(place.dataset.options))
  }
}
