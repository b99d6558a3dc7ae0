// A button that sends the chosen files to the server. Each goes in numbered pieces, since a message is limited in size.
const PIECE = 4e6

export function render({model}) {
  const chooser = Object.assign(document.createElement("input"), {type: "file", hidden: true, multiple: model.most_files > 1})
  const button = Object.assign(document.createElement("button"), {textContent: model.label, className: "upload"})
  let choice = 0
  button.onclick = () => chooser.click()
  chooser.onchange = () => {
    const files = [...chooser.files], own = ++choice
    chooser.value = "" // or the same file, once mended, could not be chosen again
    if (files.length > model.most_files || files.reduce((sum, file) => sum + file.size, 0) > model.most_bytes)
      return model.send_msg({name: files[0].name, too_large: true})
    const pieces = files.flatMap((file, number) =>
      Array.from({length: Math.ceil(file.size / PIECE) || 1}, (_, i) => [number, file, i * PIECE]))
    pieces.forEach(([number, file, start], index) => {
      const reader = new FileReader(), about = {choice: own, index, count: pieces.length, number, name: file.name}
      reader.onload = () => model.send_msg({...about, content: reader.result.split(",")[1] ?? ""})
      reader.onerror = () => model.send_msg({name: file.name})
      reader.readAsDataURL(file.slice(start, start + PIECE))
    })
  }
  const both = document.createElement("div")
  both.append(button, chooser)
  return both
}
