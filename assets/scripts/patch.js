// Brings a region up to date with new HTML, and keeps the elements that stay, with their focus and scrolling.

const FILLED_BY_THE_BROWSER = "[data-card], [data-player], [data-label-of]"
const SET_BY_THE_BROWSER = ["inert", "aria-valuetext"]

function patch(region, html) {
  const wanted = element("template", {innerHTML: html}).content
  const added = []
  patchChildren(region, wanted, added)
  for (const each of added.filter((node) => node instanceof Element)) {
    each.querySelector("[autofocus]")?.select()
    const notable = each.matches("[data-reveal], [role=alert]") ? each : each.querySelector("[data-reveal]")
    if (notable) requestAnimationFrame(() => notable.scrollIntoView({block: "nearest"})) // once it is filled
  }
}

// Elements match by kind and name, and like ones by their order.
function keyed(nodes) {
  const counts = new Map()
  return new Map([...nodes].map((node) => {
    const {key, action, card} = node.dataset ?? {}
    const kind = `${node.nodeName} ${node.id || key || action || card || node.className || ""}`
    counts.set(kind, (counts.get(kind) ?? 0) + 1)
    return [`${kind} ${counts.get(kind)}`, node]
  }))
}

function patchChildren(parent, wanted, added) {
  const present = keyed(parent.childNodes)
  const children = keyed(wanted.childNodes)
  for (const [key, node] of present) {
    if (!children.has(key)) node.remove()
  }
  let next = parent.firstChild
  for (const [key, model] of children) {
    const node = present.get(key) ?? model
    if (node === model) added.push(node)
    else patchNode(node, model, added)
    if (node === next) next = next.nextSibling
    else parent.insertBefore(node, next)
  }
}

function patchNode(node, model, added) {
  if (!(node instanceof Element)) {
    if (node.data !== model.data) node.data = model.data
    return
  }
  for (const name of node.getAttributeNames()) {
    if (!model.hasAttribute(name) && !SET_BY_THE_BROWSER.includes(name)) node.removeAttribute(name)
  }
  for (const {name, value} of model.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value)
  }
  if (!node.matches(FILLED_BY_THE_BROWSER)) patchChildren(node, model, added)
}
