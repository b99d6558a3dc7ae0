// Shows the meaning of an element with `data-help`, on hover and on focus.

const help = document.getElementById("help")
const HELP_GAP = 6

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
