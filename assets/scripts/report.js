// Draws the frames that a report holds.

readStoredParts().then(() => {
  for (const figure of document.querySelectorAll("figure[data-frame]")) {
    const view = new ChartView(figure, figure.querySelector(".title").textContent)
    view.show(composed({frame: figure.dataset.frame, beside: []}))
  }
})
