// Shows the meaning of an element with `data-help`, on hover and on focus.

const help = document.body.appendChild(element("p", {id: "help", role: "tooltip", hidden: true}))
const HELP_GAP = 6

// Return a text as nodes, in which the first `most` terms of the glossary have their meanings.
function withTerms(text, most = Infinity) {
  const nodes = []
  const seen = new Set()
  let start = 0
  for (const match of text.matchAll(new RegExp(GLOSSARY.pattern, "gi"))) {
    const meaning = GLOSSARY.meanings[match[1].toLowerCase()]
    if (!meaning || seen.has(meaning) || seen.size >= most) continue
    seen.add(meaning)
    const term = element("span", {className: "term", tabIndex: 0}, match[0])
    term.dataset.help = meaning
    nodes.push(text.slice(start, match.index), term)
    start = match.index + match[0].length
  }
  return [...nodes, text.slice(start)]
}

function showHelp({target}) {
  const term = target.closest?.("[data-help]")
  help.hidden = !term
  if (!term) return
  help.textContent = term.dataset.help
  term.setAttribute("aria-describedby", help.id)
  const {left, top, bottom} = term.getBoundingClientRect()
  help.style.left = "0"
  const fitsBelow = bottom + HELP_GAP + help.offsetHeight < innerHeight
  help.style.top = `${fitsBelow ? bottom + HELP_GAP : top - HELP_GAP - help.offsetHeight}px`
  help.style.left = `${Math.max(0, Math.min(left, innerWidth - help.offsetWidth - HELP_GAP))}px`
}

document.addEventListener("pointerover", showHelp)
document.addEventListener("focusin", showHelp)
document.addEventListener("keydown", (event) => event.key === "Escape" && (help.hidden = true))
