// Shows the server's answers, as `enor_app/views/answers.py` writes them.

const REGIONS = ["navigation", "sidebar", "verdicts", "next-steps", "notes", "content"]
const narrow = matchMedia("(max-width: 700px)")
const drawer = document.getElementById("drawer")

const latest = {} // what the server last sent of each thing
const shownHtml = {}

function take({changes, parts: newParts, unused, file, data}) {
  let start = 0
  for (const [name, size] of newParts) parts.set(name, data.slice(start, (start += size)))
  unused.forEach((name) => parts.delete(name))
  Object.assign(latest, changes)
  if (changes.address) history.replaceState(null, "", location.pathname + changes.address)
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

function save(name, href) {
  element("a", {download: name, href}).click()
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

window.enor = {
  connect(model) {
    if (link.model) return
    document.cookie = model.cookie
    openLink(model, take)
  },
}
