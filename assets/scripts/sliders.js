// A slider answers in the browser while it moves, and tells the server only where it is let go.

const L_GP = "model.l_gp"

// Return the stop at which the visitor has the l_gp slider, unless the server has caught up with it.
function stopAheadOfServer() {
  const slider = document.querySelector(`input[data-setting="${L_GP}"]`)
  return slider && isPending(slider) ? slider.valueAsNumber : undefined
}

function showSliders() {
  for (const slider of document.querySelectorAll("input[data-setting]")) {
    const {setting, texts, labels} = slider.dataset
    const label = document.querySelector(`[data-label-of="${setting}"]`)
    const box = document.getElementById(setting)
    const isAhead = isPending(slider)
    if (isAhead && !isPending(box)) box.value = JSON.parse(texts)[slider.value]
    slider.ariaValueText = isAhead ? JSON.parse(labels)[slider.value] : label?.dataset.text ?? box.value
    if (label) setText(label, slider.ariaValueText)
  }
}

document.addEventListener("input", ({target}) => {
  if (!target.dataset.setting) return
  edits.set(target, UNSENT)
  show()
})

// A drag that ends where it began gets no "change".
for (const kind of ["change", "pointerup", "pointercancel", "focusout"]) {
  document.addEventListener(kind, ({target}) => {
    if (target.dataset?.setting && edits.get(target) === UNSENT) sendValue(target)
  })
}
