// A plot's description as a Bokeh figure, made here in the browser.

const MARKERS = {dot: "circle", ring: "circle", cross: "x"}
const DASHES = {dashed: "dashed", dotted: "dotted"}
const STACKED_LEFT_BORDER = 72 // the same for each plot of a stack, whatever its labels need
// Bokeh names Helvetica alone, and where that is missing Firefox takes a serif.
const AXIS_FONT = "Helvetica, Arial, sans-serif"

const STRONGER_ON_DARK = 1.6 // or a pale band is hard to see

const field = (name) => ({field: name})

function glyphOf({kind, look, palette}) {
  const x = field("x")
  const y = field("y")
  const line = {line_color: look.colour, line_width: look.width, line_alpha: look.alpha}
  const fill = {fill_color: look.colour, fill_alpha: look.alpha}
  switch (kind) {
    case "line":
    case "readout":
      return new Bokeh.Line({x, y, ...line, line_dash: DASHES[look.mark] ?? "solid"})
    case "points": {
      const marker = {marker: MARKERS[look.mark], size: 4 * look.width, line_width: 0.8 * look.width}
      return new Bokeh.Scatter({x, y, ...line, ...fill, ...marker, fill_alpha: look.mark === "dot" ? look.alpha : 0})
    }
    case "band":
      return new Bokeh.VArea({x, y1: y, y2: field("high"), ...fill})
    case "uprights":
      return new Bokeh.VSpan({x, ...line, line_dash: "dotted"})
    case "span":
      return new Bokeh.VStrip({x0: x, x1: field("end"), ...fill, line_alpha: 0})
    case "slabs": {
      const edges = {left: x, right: field("end"), bottom: y, top: field("top")}
      return new Bokeh.Quad({...edges, ...fill, fill_alpha: field("shade"), line_alpha: 0})
    }
    case "image": {
      const color_mapper = new Bokeh.LinearColorMapper({palette, low: 0, high: 1})
      return new Bokeh.Image({image: field("image"), x, y, dw: field("dw"), dh: field("dh"), color_mapper})
    }
  }
}

function columnsOf({kind, data}) {
  if (kind !== "image") return data
  const {x, y} = data
  const image = Bokeh.require("core/util/ndarray").ndarray(data.image, {dtype: "float32", shape: [y.length, x.length]})
  return {image: [image], x: [x[0]], y: [y[0]], dw: [x.at(-1) - x[0]], dh: [y.at(-1) - y[0]]}
}

function rendererOf(layer) {
  return new Bokeh.GlyphRenderer({
    glyph: glyphOf(layer),
    data_source: new Bokeh.ColumnDataSource({data: columnsOf(layer)}),
    name: layer.role || layer.look.label || null,
    selection_glyph: null,
    nonselection_glyph: null,
    muted_glyph: null,
  })
}

function axisOf({label, log, ticks, upright_ticks}) {
  const axis = new (log ? Bokeh.LogAxis : Bokeh.LinearAxis)({
    axis_label: label,
    axis_label_standoff: 2,
    axis_label_text_font: AXIS_FONT,
    axis_label_text_font_style: "normal",
    major_label_text_font: AXIS_FONT,
    major_label_standoff: 2,
    major_label_orientation: upright_ticks ? "vertical" : "horizontal",
    major_label_policy: new Bokeh.NoOverlap({min_distance: upright_ticks ? 0 : 3}),
    major_tick_in: 0,
    major_tick_out: 3,
    minor_tick_line_color: null,
  })
  if (ticks.length) {
    axis.ticker = new Bokeh.FixedTicker({ticks: ticks.map(([place]) => place)})
    axis.major_label_overrides = new Map(ticks)
  }
  return axis
}

function hoverTools(plot, renderers) {
  const hasOwn = plot.layers.some((layer) => layer.hover.length)
  const ofPoints = [[plot.x.label, "x"], [plot.y.label, "y"]]
  const number = new Bokeh.CustomJSHover({code: "return Number.isFinite(value) ? `${Number(value.toPrecision(5))}` : '–'"})
  return plot.layers.flatMap((layer, i) => {
    const rows = !hasOwn && layer.kind === "points" ? ofPoints : layer.hover
    if (!rows.length) return []
    return new Bokeh.HoverTool({
      renderers: [renderers[i]],
      tooltips: rows.map(([label, column]) => [label, `@${column}{custom}`]),
      formatters: Object.fromEntries(rows.map(([, column]) => [`@${column}`, number])),
      mode: layer.kind === "readout" ? "vline" : "mouse",
      line_policy: "nearest",
      limit: 1,
      visible: false,
    })
  })
}

function toolbarOf(plot, renderers) {
  const zoom = new Bokeh.BoxZoomTool()
  const tools = [new Bokeh.PanTool(), zoom, new Bokeh.WheelZoomTool(), new Bokeh.ResetTool()]
  // On a touch screen a drag must scroll the page; the toolbar still offers zooming.
  const active_drag = matchMedia("(pointer: coarse)").matches ? null : zoom
  return new Bokeh.Toolbar({tools: [...tools, ...hoverTools(plot, renderers)], active_drag, autohide: true, logo: null})
}

// Return the figures of plots that stand one above the other. Their axes follow the data until the viewer zooms.
function figuresOf(plots, name) {
  const x_range = new Bokeh.DataRange1d({range_padding: plots[0].x.log ? 0.06 : 0.01})
  return plots.map((plot, place) => {
    const renderers = plot.layers.map(rendererOf)
    const y_range = new Bokeh.DataRange1d({range_padding: 0.08, ...(plot.y.from_zero ? {start: 0} : {})})
    if (plot.still) x_range.renderers = y_range.renderers = renderers.slice(0, 1)
    const [across, up] = [axisOf(plot.x), axisOf(plot.y)]
    across.visible = place === plots.length - 1
    return new Bokeh.Plot({
      name,
      renderers,
      x_range,
      y_range,
      x_scale: plot.x.log ? new Bokeh.LogScale() : new Bokeh.LinearScale(),
      y_scale: plot.y.log ? new Bokeh.LogScale() : new Bokeh.LinearScale(),
      below: [across],
      left: [up],
      center: [across, up].map((axis, dimension) => new Bokeh.Grid({axis, dimension, grid_line_color: "#8884"})),
      toolbar: toolbarOf(plot, renderers),
      toolbar_location: "right",
      title: null,
      sizing_mode: "stretch_both",
      min_border: 4,
      min_border_left: plots.length > 1 ? STACKED_LEFT_BORDER : 4,
      background_fill_color: null,
      border_fill_color: null,
      outline_line_color: null,
    })
  })
}

function setInk(figure, plot, ink, isDark) {
  plot.layers.forEach(({kind, look}, i) => {
    if (kind === "band") figure.renderers[i].glyph.fill_alpha = {value: look.alpha * (isDark ? STRONGER_ON_DARK : 1)}
  })
  for (const axis of [...figure.below, ...figure.left]) {
    axis.setv({axis_label_text_color: ink, major_label_text_color: ink, axis_line_color: "#888", major_tick_line_color: "#888"})
  }
}
