// The server would hang up on a file that is too large, so it is refused here.
function watchUploads(largest) {
  addEventListener("input", (event) => {
    const [input] = event.composedPath()
    if (input.type != "file") return
    const files = [...input.files], size = files.reduce((sum, file) => sum + file.size, 0)
    const name = files.length == 1 ? files[0].name : "This choice of files"
    const tooLarge = size > largest * 1e6
    input.setCustomValidity(tooLarge ? `${name} holds ${Math.ceil(size / 1e6)} MB, and ` +
      `this server takes up to ${largest} MB. Split it, or use the fragui commands.` : "")
    // Panel would pass over it without a word.
    if (files.length && !size && !input.multiple) input.setCustomValidity(`${name} is empty.`)
    if (input.validity.customError) {
      input.value = ""
      input.reportValidity()
    }
    isUploading = input.files.length > 0
    showWork()
  }, true)
}

// A file dropped anywhere but on a chooser is handed to the header's.
const isOurs = (event) =>
  event.dataTransfer.types.includes("Files") && event.composedPath()[0].type != "file"
addEventListener("dragleave", (event) => (element("drop").hidden ||= !event.relatedTarget))
addEventListener("dragover", (event) => {
  element("drop").hidden = !isOurs(event)
  if (isOurs(event)) event.preventDefault()
})
addEventListener("drop", (event) => {
  element("drop").hidden = true
  if (!isOurs(event)) return
  event.preventDefault()
  const opener = [...Bokeh.index.all_views()].find(({model}) => model.css_classes?.includes("opener"))
  const input = opener.el.shadowRoot.querySelector("input")
  input.files = event.dataTransfer.files
  for (const name of ["input", "change"]) {
    input.dispatchEvent(new Event(name, {bubbles: true, composed: true}))
  }
})
