// The header of the app. It answers a click by itself, and then shows what the server says.
const element = (id) => document.getElementById(id)
const root = document.documentElement
const DIM_AFTER_MILLISECONDS = 120
const ASK_AGAIN_MILLISECONDS = 3000

// Each request has a number, which the server repeats once it has done all that came before.
let ticket = 0, pageTicket = 0, status = {ticket: 0, stale: []}, post = null
let isUploading = false, dimming = null, shownPage = null, earlyPage = null

function ask(request = {}) {
  post?.({...request, ticket: ++ticket})
  showWork()
}

const dimmed = []
function dim() {
  const search = (view) => view.model.css_classes.includes("results") ? [view.el] :
    (view.child_views ?? []).flatMap(search)
  const page = window.Bokeh?.index.roots.find(({model}) => model.name == shownPage)
  for (const results of page ? search(page) : []) {
    results.setAttribute("out-of-date", "")
    dimmed.push(results)
  }
}

function showWork() {
  const isBusy = !post || isUploading || status.is_working || status.ticket < ticket
  document.body.setAttribute("aria-busy", Boolean(isBusy))
  if (!isBusy) {
    dimming = clearTimeout(dimming)
    for (const results of dimmed.splice(0)) results.removeAttribute("out-of-date")
    return
  }
  if (status.is_working || status.stale.includes(shownPage)) dim()
  else dimming ??= setTimeout(dim, DIM_AFTER_MILLISECONDS)
}

function showPage(title) {
  shownPage = title
  for (const item of document.querySelectorAll("[data-page]")) {
    const isShown = item.dataset.page == title
    if (item.matches("section")) item.inert = !isShown
    else item.setAttribute("aria-current", isShown && "page")
  }
}

function goTo(page) {
  showPage(page)
  dimming = clearTimeout(dimming)
  if (!post) earlyPage = page
  ask({page})
  pageTicket = ticket
}

function showInUse(id, label, {text, page}) {
  const link = element(id)
  link.replaceChildren(Object.assign(document.createElement("b"), {textContent: label}), ` ${text}`)
  link.title = `${text}. Click to go to the ${page} page.`
  link.onclick = (event) => (event.preventDefault(), goTo(page))
}

function showRecent({folder, workspaces}) {
  const when = (seconds) =>
    new Date(1000 * seconds).toLocaleString([], {dateStyle: "medium", timeStyle: "short"})
  element("workspaces").replaceChildren(...workspaces.map(({name, summary, seconds}) => {
    const button = document.createElement("button")
    button.textContent = button.title = `${when(seconds)}: ${summary}`
    button.onclick = () => ask({continue: name})
    return button
  }))
  element("offer").firstElementChild.textContent =
    workspaces.length ? "Continue where you left off?" : "There is no other saved work yet."
  element("folder").textContent = `Your work is saved as it goes, in ${folder}`
}

function showStatus(latest) {
  const before = status
  status = latest
  const changed = (key) => JSON.stringify(before[key]) != JSON.stringify(status[key])
  if (status.page) {
    if (status.ticket >= pageTicket && status.page != shownPage) showPage(status.page)
    if (changed("model")) showInUse("model", "Model", status.model)
    if (changed("hazard")) showInUse("hazard", "Hazard", status.hazard)
    if (changed("recent") && status.recent) showRecent(status.recent)
    if (changed("link")) history.replaceState(null, "", status.link)
    element("offer").hidden = !status.recent
    element("recent").hidden = !status.autosaves
    element("undo").disabled = !status.can_undo
    element("redo").disabled = !status.can_redo
    element("large").setAttribute("aria-pressed", status.type_scale != 1)
    if (changed("type_scale")) root.style.setProperty("--type-scale", status.type_scale)
    remember(status)
  }
  showWork()
}

function connectHeader(line) {
  post = (request) => line.requests.setv({tags: [JSON.stringify(request)]})
  line.status.properties.tags.change.connect(() => showStatus(JSON.parse(line.status.tags[0])))
  line.status.document.on_change((event) => {
    if (event.sync === false || event.model === line.requests) return
    if ("filename" in (event.model?.properties ?? {})) isUploading = false
    // A slider's handle shows by itself that it was heard.
    const isInput = ["value", "active", "clicks", "filename"].includes(event.attr) &&
      event.model.type != "Slider"
    if (isInput || event.kind == "MessageSent") queueMicrotask(ask)
  })
  ask({hello: introduction()})
  if (earlyPage) goTo(earlyPage)
}

for (const button of document.querySelectorAll("nav button")) {
  button.onclick = () => goTo(button.dataset.page)
}
element("undo").onclick = () => ask({undo: true})
element("redo").onclick = () => ask({redo: true})
element("large").onclick = () => ask({large: status.type_scale == 1})
element("recent").onclick = () => ask({recent: !status.recent})
element("decline").onclick = () => ask({recent: false})
addEventListener("click", (event) => {
  const more = element("more")
  more.ariaExpanded = event.target == more && more.ariaExpanded == "false"
})

// While a box holds typing that has not been entered, the keys undo that typing.
const unentered = new WeakSet()
addEventListener("input", (event) => {
  const [box] = event.composedPath()
  if (!box.matches("input[type=text], textarea")) return
  unentered.add(box)
  for (const name of ["change", "blur"]) {
    box.addEventListener(name, () => unentered.delete(box), {once: true})
  }
})
addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase()
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return
  if (unentered.has(event.composedPath()[0])) return
  event.preventDefault()
  ask(key == "y" || event.shiftKey ? {redo: true} : {undo: true})
})
showWork()

// Panel can leave an update in its queue until it has another to send.
setInterval(() => post && document.body.ariaBusy == "true" && ask(), ASK_AGAIN_MILLISECONDS)
