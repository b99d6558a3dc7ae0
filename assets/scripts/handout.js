// The handout's controls. `enor_app/views/handout.py` has stored all that they can show.

const stored = JSON.parse(document.getElementById("stored").textContent)
const [slider, packet, published, back] = ["l_gp", "packet", "published", "back"].map((id) => document.getElementById(id))

// Places in `stored.stops`. The last is the result that the handout opens on.
const OPENING = stored.stops.length - 1
let place = OPENING
let before = null
let settled = OPENING // where the slider was last let go
let shownVerdicts

function withOutline(card, earlier) {
  if (!earlier || !card.beside.length) return card
  const [ofThePaper, outline] = card.beside
  const look = {...outline.look, label: `${outline.look.label}: l_gp ${stored.stops[before].text}`}
  return {...card, beside: [ofThePaper, {look, frame: earlier.frame}]}
}

function show() {
  const {label, verdicts} = stored.stops[place]
  const all = stored.cards[Number(Boolean(published?.checked))][packet.selectedIndex]
  if (verdicts !== shownVerdicts) patch(document.getElementById("verdicts"), (shownVerdicts = verdicts))
  setText(document.getElementById("l_gp-label"), (slider.ariaValueText = label))
  back.disabled = place === OPENING
  showPlayers(show)
  const own = mapValues(all[place], (card, name) => withOutline(card, all[before]?.[name]))
  showCards({...stored.ofLessons, ...own}, all.map((cards) => ({cards})))
}

function goTo(next) {
  place = next
  if (place !== settled) before = settled
  show()
}

readStoredParts().then(() => {
  slider.oninput = () => goTo(slider.valueAsNumber)
  slider.onchange = () => (settled = place)
  back.onclick = () => {
    slider.value = slider.defaultValue
    goTo(OPENING)
    settled = OPENING
    slider.focus()
  }
  packet.onchange = show
  if (published) published.onchange = show
  slider.value = slider.defaultValue // a reload may have kept it elsewhere
  show()
})
