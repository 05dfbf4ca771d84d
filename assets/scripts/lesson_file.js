// Runs an exported lesson: shows the stored frame for the slider's position.
const lesson = JSON.parse(document.getElementById("lesson").textContent)
const slider = document.getElementById("slider")
const holders = [...document.querySelectorAll(".figure")]
const columns = lesson.columns.map((column) => column.map((value) => value ?? NaN))
const plots = []

function feed(renderer, mark) {
  const named = Object.entries(mark).map(([name, place]) => [name, columns[place]])
  renderer.data_source.data = Object.fromEntries(named)
}

function show() {
  const frame = lesson.frames[slider.value]
  const label = lesson.labels[slider.value]
  document.getElementById("value").textContent = label
  slider.setAttribute("aria-valuetext", label)
  document.querySelector(".answer").textContent = frame.reading
  frame.figures.forEach((figure, index) => {
    if (typeof figure == "string") holders[index].innerHTML = figure
    else if (plots[index]) figure.forEach((mark, order) => feed(plots[index].renderers[order], mark))
  })
}

lesson.plots.forEach(async (item, index) => {
  if (item == null) return
  const views = await Bokeh.embed.embed_item(item, holders[index])
  plots[index] = views.roots[0].model
  show()
})
slider.addEventListener("input", show)
show()

for (const option of document.getElementsByName("prediction"))
  option.addEventListener("change", () => {
    document.querySelector(".verdict").textContent = lesson.verdicts[option.value]
  })
