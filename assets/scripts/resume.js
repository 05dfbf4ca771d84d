// What lets this tab, and no other, return to its workspace. Session storage is the tab's own,
// and is in no link.
const RETRY_MILLISECONDS = 2000

function stored(changes = {}) {
  try {
    const values = {...JSON.parse(sessionStorage.getItem("fragui")), ...changes}
    sessionStorage.setItem("fragui", JSON.stringify(values))
    return values
  } catch {
    return {} // The browser forbids storage.
  }
}

function introduction() {
  // A duplicated tab inherits the storage of one that is still open.
  const {token, link, has_work, is_open} = stored()
  const [visit] = performance.getEntriesByType("navigation")
  const isNewLink = visit?.type == "navigate" && location.search && location.search != link
  return {token, has_work, is_copy: is_open && !document.wasDiscarded, is_new_link: isNewLink}
}

function remember({token, link, has_work, has_moved}) {
  if (has_moved) showLost("This workspace is now open in another tab. Reload to bring it back.")
  else stored({token, link, has_work, is_open: true})
}

function showLost(text) {
  Object.assign(element("lost"), {textContent: text, hidden: false})
}

// Sliders still move without the server, beside numbers that no longer follow them.
async function reconnect() {
  post = null
  if (isLeaving) return
  showLost("This page has lost its connection to fragui. It returns to your work by itself " +
    "as soon as fragui can be reached again.")
  const probe = document.querySelector("script[src*='bokeh']").src
  const answers = () => fetch(probe, {method: "HEAD", cache: "no-store"}).then(({ok}) => ok, () => false)
  do await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS))
  while (!(await answers()))
  location.reload()
}

let isLeaving = false
addEventListener("pagehide", () => (isLeaving = stored({is_open: false})))
addEventListener("pageshow", (event) => event.persisted && location.reload())
// After a sleep, a dead connection shows only once something is sent.
addEventListener("online", () => ask())
document.addEventListener("visibilitychange", () => document.hidden || ask())
