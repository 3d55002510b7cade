"use strict";
// Draws each <figure> from the Plotly data inside it, and gives it its buttons.

const PRINT_PX = 680;
let printing = false;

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

function drawAt(plot, data, width) {
  plot.fitted = layoutAt(plot.written, width, printing);
  // Anew each time, as an update leaves the legend where the old margins had it.
  Plotly.newPlot(plot, data, structuredClone(plot.fitted), { displayModeBar: false });
  fit(plot);
  plot.on("plotly_relayout", changed => Object.keys(changed).some(key => /range/.test(key)) && fit(plot));
  const plotted = () => plot.dispatchEvent(new CustomEvent("plotted", { bubbles: true }));
  plot.on("plotly_afterplot", plotted);
  plotted();
  plot.on("plotly_click", ({ points }) => plot.dispatchEvent(new CustomEvent("picked", { detail: points[0].customdata, bubbles: true })));
}

// What the reader has zoomed in on stays on show.
function resize(plot, width) {
  if (!width || width === plot._fullLayout.width) return;
  if (plot.written.meta?.zoom) for (const name of ["xaxis", "yaxis"]) plot.written[name].range = [...plot._fullLayout[name].range];
  drawAt(plot, plot.data, width);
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
    const scale = format === "png" ? 2 : 1;
    button(format.toUpperCase(), () => Plotly.downloadImage(plot, { format, filename, scale, height: plot.layout.height, width: plot.layout.width }));
  }
  return bar;
}

function draw(figure) {
  const plot = figure.querySelector(".plot"), spec = JSON.parse(figure.querySelector("script").textContent);
  plot.written = spec.layout;
  drawAt(plot, spec.data.map(writtenOut), plot.clientWidth || PRINT_PX);
  plot.before(controlsFor(plot, spec, figure.querySelector("figcaption").textContent));
}

const drawn = () => [...document.querySelectorAll(".plot")].filter(plot => plot.written);
const undrawn = () => [...document.querySelectorAll(".plot")].filter(plot => !plot.written).map(plot => plot.parentNode);

function refit() {
  document.querySelectorAll(".scroll").forEach(frame => fitTable(frame, printing));
  drawn().forEach(plot => resize(plot, printing ? PRINT_PX : plot.clientWidth));
}

// One at a time, so that the page can be read and used while the rest are drawn.
function drawAll() {
  const [figure] = undrawn();
  document.body.toggleAttribute("data-drawn", !figure);
  if (figure) setTimeout(() => (undrawn().includes(figure) && draw(figure), drawAll()));
}

let unfolded = [];
// What was folded away had no width to go by.
for (const event of ["resize", "toggle"]) addEventListener(event, refit, true);
addEventListener("beforeprint", () => {
  printing = true;
  undrawn().forEach(draw);
  refit();
  unfolded = [...document.querySelectorAll("details:not([open])")];
  unfolded.forEach(details => (details.open = true));
});
addEventListener("afterprint", () => {
  printing = false;
  unfolded.forEach(details => (details.open = false));
  refit();
});
addEventListener("DOMContentLoaded", () => (refit(), drawAll()));
