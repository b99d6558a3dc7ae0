// Shows the server's answers, as `enor_app/views/answers.py` writes them.

const REGIONS = ["navigation", "sidebar", "verdicts", "next-steps", "notes", "content", "lesson"]
const narrow = matchMedia("(max-width: 700px)")
const drawer = document.getElementById("drawer")

const latest = {} // what the server last sent of each thing
const shownHtml = {}
let stepBack // the number of the message that the Back or Forward button last sent

function take({changes, parts: newParts, unused, file, data, handled}) {
  const start = keepParts(newParts, data)
  unused.forEach((name) => parts.delete(name))
  // Another tab or lesson is a step for the browser's Back button, and other changes are not.
  const isStep = changes.place && latest.place && handled !== stepBack
  Object.assign(latest, changes)
  if (changes.address) history[isStep ? "pushState" : "replaceState"](null, "", location.pathname + changes.address)
  if (changes.theme) {
    document.documentElement.dataset.theme = changes.theme
    cards.forEach((card) => card.view.followTheme())
  }
  if (file) {
    const address = URL.createObjectURL(new Blob([data.subarray(start)]))
    save(file, address)
    setTimeout(() => URL.revokeObjectURL(address), 60e3)
  }
  const openTab = () => document.querySelector("[role=tabpanel]")
  const earlierTab = openTab()
  show()
  if (openTab() !== earlierTab) document.querySelector("main").scrollTop = 0
}

function show() {
  const stop = latest.stops[stopAheadOfServer()]
  for (const region of REGIONS) {
    const html = stop?.[region] ?? latest[region]
    if (html !== shownHtml[region]) patch(document.getElementById(region), html)
    shownHtml[region] = html
  }
  showValues()
  showSliders()
  showPlayers(show)
  showCards({...latest.cards, ...stop?.cards}, latest.stops)
}

function openDrawer(isOpen) {
  drawer.ariaExpanded = String(isOpen)
}

drawer.onclick = () => openDrawer(drawer.ariaExpanded === "false")
openDrawer(!narrow.matches)
document.addEventListener("click", ({target}) => {
  // On a phone the settings cover the plots.
  if (narrow.matches && target.closest("[data-action=Run], [role=tab]")) openDrawer(false)
})

window.addEventListener("popstate", () => (stepBack = act("address", location.search)))

window.enor = {
  connect(model) {
    if (link.model) return
    openLink(model, take)
  },
}
