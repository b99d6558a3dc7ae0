// A button that sends the chosen file to the server in one message.
export function render({model}) {
  const chooser = Object.assign(document.createElement("input"), {type: "file", hidden: true})
  const button = Object.assign(document.createElement("button"), {textContent: model.label, className: "upload"})
  button.onclick = () => chooser.click()
  chooser.onchange = () => {
    const [file] = chooser.files, reader = new FileReader()
    if (!file) return
    reader.onload = () => model.send_msg({name: file.name, content: reader.result.split(",")[1] ?? ""})
    reader.onerror = () => model.send_msg({name: file.name})
    reader.readAsDataURL(file.slice(0, model.most_bytes))
    chooser.value = "" // or the same file, once mended, could not be chosen again
  }
  const both = document.createElement("div")
  both.append(button, chooser)
  return both
}
