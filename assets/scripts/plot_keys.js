// Bokeh lets Tab reach a plot, but zooms and pans it only by pointer.
// The listeners are the document's, since plots come and go.
(() => {
  const HINT = "+ and − zoom, arrows pan, 0 resets"
  // The new ends of each axis, as fractions of the present ones. So logarithmic axes need no care.
  const WHOLE = [0, 1], CLOSER = [0.1, 0.9], WIDER = [-0.125, 1.125], BACK = [-0.1, 0.9], ON = [0.1, 1.1]
  const MOVES = {
    "+": [CLOSER, CLOSER], "=": [CLOSER, CLOSER], "-": [WIDER, WIDER],
    ArrowLeft: [BACK, WHOLE], ArrowRight: [ON, WHOLE], ArrowDown: [WHOLE, BACK], ArrowUp: [WHOLE, ON],
  }

  const hint = Object.assign(document.createElement("div"), {textContent: HINT})
  hint.style.cssText = `position: absolute; top: 3px; right: 3px; padding: 1px 6px; border-radius: 4px;
    background: #1769b0; color: #fff; font: 12px sans-serif; pointer-events: none`

  function focusedPlot(event) {
    const [target] = event.composedPath()
    if (!target.classList?.contains("bk-events")) return undefined
    return [...Bokeh.index.all_views()].find((view) => view.frame && view.canvas_view?.events_el === target)
  }

  function moved(scales, fractions) {
    if (fractions === WHOLE) return new Map() // this axis goes on following the data
    return new Map([...scales.values()].map((scale) => {
      const pixels = scale.target_range
      const [start, end] = fractions.map((part) => scale.invert(pixels.start + part * (pixels.end - pixels.start)))
      return [scale.source_range, {start, end}]
    }))
  }

  document.addEventListener("keydown", (event) => {
    const move = MOVES[event.key], forBrowser = event.ctrlKey || event.metaKey || event.altKey
    const plot = (move || event.key === "0") && !forBrowser && focusedPlot(event)
    if (!plot) return
    event.preventDefault()
    hint.remove() // it covers a little of the plot
    if (move) plot.update_range({xrs: moved(plot.frame.x_scales, move[0]), yrs: moved(plot.frame.y_scales, move[1])})
    else plot.model.reset.emit()
  })

  // A move of focus within one shadow tree never reaches the document, but the key's release does.
  document.addEventListener("keyup", (event) => {
    const surface = event.key === "Tab" && focusedPlot(event)?.canvas_view.events_el
    if (!surface) return
    Object.assign(surface, {role: "application", ariaLabel: `Plot: ${HINT}`})
    surface.append(hint)
    surface.addEventListener("blur", () => hint.remove(), {once: true})
  })
})()
