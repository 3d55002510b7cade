"use strict";
// Draws each <figure> from the Plotly data inside it, and gives it its buttons.

const NARROW_PX = 620, LABEL_PX = 14, PRINT_PX = 680;

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function holding(tag, className, ...children) {
  const node = element(tag, "", { className });
  node.append(...children);
  return node;
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// A cycle and the names of station pairs are stored once, to keep the page small.
function writtenOut({ meta = {}, ...trace }) {
  if (meta.repeat) {
    const { every, cycles } = meta.repeat, x = [], y = [];
    for (let cycle = -cycles; cycle <= cycles; cycle++) {
      x.push(...trace.x.map(time => time + cycle * every), null);
      y.push(...trace.y, null);
    }
    return { ...trace, x, y };
  }
  if (meta.pairs) {
    return { ...trace, text: trace.y.map(a => trace.x.map(b => `${meta.pairs[a]} to ${meta.pairs[b]}`)) };
  }
  return trace;
}

// Station labels shrink to codes where space is short, and give way where they would overlap.
function fitLabels(plot) {
  const changes = {};
  for (const [name, { tickvals, ticktext, shorttext }] of Object.entries(plot.stationAxes)) {
    const axis = plot._fullLayout[name], texts = plot._fullLayout.width < NARROW_PX ? shorttext : ticktext;
    let lastPx = -Infinity;
    const fitted = tickvals.map((value, k) => {
      const px = axis.l2p(value);
      if (Math.abs(px - lastPx) < LABEL_PX) return " ";
      lastPx = px;
      return texts[k];
    });
    if (fitted.join() !== plot.layout[name].ticktext.join()) changes[`${name}.ticktext`] = fitted;
  }
  if (Object.keys(changes).length) return Plotly.relayout(plot, changes);
}

function resize(plot, width) {
  if (!width || width === plot._fullLayout.width) return;
  Plotly.relayout(plot, { width });
  fitLabels(plot);
}

function zoom(plot, factor, shift) {
  const [low, high] = plot._fullLayout.xaxis.range, middle = (low + high) / 2 + shift * (high - low);
  Plotly.relayout(plot, { "xaxis.range": [-1, 1].map(side => middle + side * factor * (high - low) / 2) });
}

function controlsFor(plot, spec, title) {
  const bar = element("div", "", { className: "controls" });
  const button = (text, onclick) => bar.append(element("button", text, { onclick }));
  const bands = spec.data.flatMap((trace, k) => (trace.name === "band" && trace.fill ? [k] : []));
  if (bands.length) {
    const box = element("input", "", { type: "checkbox", className: "bands", checked: true }), label = element("label", " Blocking bands");
    box.onchange = () => Plotly.restyle(plot, { visible: box.checked }, bands);
    label.prepend(box);
    bar.append(label);
  }
  if (spec.layout.meta?.zoom) {
    const [x, y] = [spec.layout.xaxis.range, spec.layout.yaxis.range].map(range => [...range]);
    button("Zoom in", () => zoom(plot, 0.5, 0));
    button("Earlier", () => zoom(plot, 1, -0.4));
    button("Later", () => zoom(plot, 1, 0.4));
    button("Reset", () => Plotly.relayout(plot, { "xaxis.range": [...x], "yaxis.range": [...y] }));
  }
  const filename = title.split(/[;,:]/)[0].toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-");
  for (const format of ["svg", "png"]) {
    const { width, height } = plot._fullLayout;
    const scale = format === "png" ? 2 : 1;
    button(format.toUpperCase(), () => Plotly.downloadImage(plot, { format, filename, scale, height, width: plot._fullLayout.width || width }));
  }
  return bar;
}

function draw(figure) {
  const plot = figure.querySelector(".plot"), spec = JSON.parse(figure.querySelector("script").textContent);
  const named = Object.entries(spec.layout).filter(([, axis]) => axis?.shorttext);
  plot.stationAxes = structuredClone(Object.fromEntries(named));
  Plotly.newPlot(plot, spec.data.map(writtenOut), { ...spec.layout, width: plot.clientWidth }, { displayModeBar: false });
  plot.before(controlsFor(plot, spec, figure.querySelector("figcaption").textContent));
  fitLabels(plot);
  plot.on("plotly_relayout", changed => Object.keys(changed).some(key => /range/.test(key)) && fitLabels(plot));
  const plotted = () => plot.dispatchEvent(new CustomEvent("plotted", { bubbles: true }));
  plot.on("plotly_afterplot", plotted);
  plotted();
  plot.on("plotly_click", ({ points }) => plot.dispatchEvent(new CustomEvent("picked", { detail: points[0].customdata, bubbles: true })));
}

const drawn = () => [...document.querySelectorAll(".plot")].filter(plot => plot.stationAxes);
const undrawn = () => [...document.querySelectorAll(".plot")].filter(plot => !plot.stationAxes).map(plot => plot.parentNode);
const refit = () => drawn().forEach(plot => resize(plot, plot.clientWidth));

// One at a time, so that the page can be read and used while the rest are drawn.
function drawAll() {
  const [figure] = undrawn();
  document.body.toggleAttribute("data-drawn", !figure);
  if (figure) setTimeout(() => (undrawn().includes(figure) && draw(figure), drawAll()));
}

let unfolded = [];
addEventListener("resize", refit);
addEventListener("beforeprint", () => {
  undrawn().forEach(draw);
  drawn().forEach(plot => resize(plot, PRINT_PX));
  unfolded = [...document.querySelectorAll("details:not([open])")];
  unfolded.forEach(details => (details.open = true));
});
addEventListener("afterprint", () => {
  unfolded.forEach(details => (details.open = false));
  refit();
});
addEventListener("DOMContentLoaded", drawAll);
