// What Panel's widgets lack for a user without a mouse.

// A download listens only on the link inside its button, which Enter and Space do not reach.
addEventListener("click", (event) => {
  const [target] = event.composedPath()
  if (target.matches?.("button.bk-btn")) target.querySelector(":scope > a")?.click()
})

// A slider's handle has no name for a screen reader, so it takes that of the box above it.
addEventListener("keyup", (event) => {
  const [target] = event.composedPath()
  if (!target.matches?.(".noUi-handle")) return
  const box = target.getRootNode().host.previousElementSibling
  const name = box?.shadowRoot?.querySelector("label")?.textContent
  if (name) target.setAttribute("aria-label", name)
})

// Bokeh opens a cell's editor without the focus, so that typing would go nowhere.
addEventListener("dblclick", (event) => {
  const cell = event.composedPath().find((node) => node.classList?.contains("slick-cell"))
  setTimeout(() => {
    const editor = cell?.firstElementChild
    const input = (editor?.shadowRoot ?? cell)?.querySelector("input")
    input?.focus()
    input?.select()
  })
}, true)
