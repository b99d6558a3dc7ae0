// Draws the frames that a report holds.

for (const stored of document.querySelectorAll("script.parts")) {
  for (const [name, text] of Object.entries(JSON.parse(stored.textContent))) {
    parts.set(name, Uint8Array.from(atob(text), (character) => character.charCodeAt(0)))
  }
}
for (const figure of document.querySelectorAll("figure[data-frame]")) {
  new ChartView(figure, figure.querySelector(".title").textContent).show(composed({frame: figure.dataset.frame, beside: []}))
}
