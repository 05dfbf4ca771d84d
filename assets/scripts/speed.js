// After any change of size, Bokeh measures its whole root again, hidden tabs included, and it does
// so once for each thing that changed. CSS does all the layout here, so each row and column can
// look after its own children instead, and do that once. This rests on Bokeh's private parts:
// where one is gone, nothing is changed and the app is only slower.
function keepLayoutLocal() {
  const box = Object.getPrototypeOf(Bokeh.Models.Row.prototype.default_view.prototype)
  const needed = ["invalidate_layout", "update_layout", "compute_layout", "_update_layout",
    "_after_render", "layoutable_views"]
  if (!needed.every((name) => name in box)) return
  const {compute_layout, _update_layout} = box
  const invalid = new Set()

  function layOut() {
    const views = [...invalid].filter((view) => view.el.isConnected)
    invalid.clear()
    // All that writes before all that measures, so that the browser lays out once.
    for (const view of views) view.update_layout()
    for (const view of views) view.compute_layout()
  }

  Object.defineProperty(box, "layoutable_views", {
    get() {
      return this.child_views.filter((view) => view.compute_layout && !box.isPrototypeOf(view))
    },
  })
  box._after_render = box.invalidate_layout = function () {
    if (!invalid.size) queueMicrotask(layOut)
    invalid.add(this)
  }
  box.compute_layout = function () {
    const {parent} = this
    this.parent = null
    try {
      compute_layout.call(this)
    } finally {
      this.parent = parent
    }
  }
  box._update_layout = function () {
    _update_layout.call(this)
    delete this.layout // It would line up the axes of plots in different cards.
  }
}

// At each paint, Bokeh writes the style sheets of a plot's axes and legend again, unchanged, and
// moves an empty element over each mark. The browser then goes through the sheets of every page.
function keepUnchangedSheets() {
  try {
    Bokeh.Models.GlyphRenderer.prototype.default_view.prototype.update_position = () => {}
    const sheet = Bokeh.require("core/dom").InlineStyleSheet.prototype, {_update} = sheet
    if (!_update) return
    sheet._update = function (css) {
      if (css !== this.css) _update.call(this, css)
    }
  } catch {}
}

function quickenBokeh() {
  keepLayoutLocal()
  keepUnchangedSheets()
}
