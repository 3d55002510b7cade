"use strict";
// Fits charts and tables to the width that they have. A chart grows taller rather than lose its plot.

const NARROW_PX = 620, LABEL_PX = 14, LETTER_PX = 7, LINE_PX = 17, LEGEND_ROW_PX = 30;
const SHEET_PX = 900, SHEET_COLUMNS = 13; // what fits on A4
const NAMES_SHARE = 0.4; // of the width, for the names beside lying bars

// Breaks at spaces, and inside a word only if it must. An entity such as &amp; is one letter.
function wrapped(text, most) {
  const letters = part => part.match(/&#?\w+;|[^]/gu) ?? [];
  return text.split("<br>").flatMap(paragraph => {
    const lines = [[]];
    for (const word of paragraph.split(/(?<=[ ._])/).map(letters)) {
      if (lines.at(-1).length && lines.at(-1).length + word.length - (word.at(-1) === " ") > most) lines.push([]);
      while (word.length > most + 1) lines.splice(-1, 0, word.splice(0, most));
      lines.at(-1).push(...word);
    }
    return lines.map(line => line.join("").trim());
  }).join("<br>");
}

const linesOf = text => text.split("<br>").length;

// What follows from the width alone, and so is settled before a chart is drawn.
function layoutAt(written, width, printed) {
  const layout = { ...structuredClone(written), width }, { xaxis, yaxis } = layout;
  for (const axis of [xaxis, yaxis]) if (axis?.shorttext && width < NARROW_PX) axis.ticktext = [...axis.shorttext];
  if (xaxis) xaxis.autotickangles = [0, -90]; // slanted labels run into each other
  if (yaxis?.ticktext?.length && !yaxis.shorttext) {
    yaxis.ticktext = yaxis.ticktext.map(text => wrapped(text, Math.floor((NAMES_SHARE * width) / LETTER_PX)));
    const rows = yaxis.ticktext.length;
    layout.height = Math.max(layout.height, 110 + rows * (4 + LINE_PX * Math.max(...yaxis.ticktext.map(linesOf))));
  }
  if (layout.legend) layout.legend.maxheight = 2000; // or it scrolls
  if (printed && yaxis?.shorttext) layout.height = Math.min(layout.height, SHEET_PX);
  return layout;
}

// Station labels give way where they would overlap.
function thinnedLabels(plot) {
  const changes = {};
  for (const name of Object.keys(plot.fitted).filter(key => plot.fitted[key]?.shorttext)) {
    const axis = plot._fullLayout[name], { tickvals, ticktext } = plot.fitted[name];
    let lastPx = -Infinity;
    const thinned = tickvals.map((value, k) => {
      const px = axis.l2p(value);
      if (Math.abs(px - lastPx) < LABEL_PX) return " ";
      lastPx = px;
      return ticktext[k];
    });
    if (thinned.join() !== plot.layout[name].ticktext.join()) changes[`${name}.ticktext`] = thinned;
  }
  return changes;
}

// Room for a legend of several rows, and a title that stays inside the chart.
function roomMade(plot) {
  const { legend, xaxis, width, showlegend } = plot._fullLayout, changes = {};
  const height = plot.fitted.height + Math.max(0, showlegend ? Math.round(legend?._height ?? 0) - LEGEND_ROW_PX : 0);
  if (height !== plot.layout.height) changes.height = height;
  const title = plot.fitted.xaxis?.title?.text;
  if (title) {
    const middle = xaxis._offset + xaxis._length / 2, text = wrapped(title, Math.floor((2 * Math.min(middle, width - middle)) / (LETTER_PX + 1)));
    if (text !== plot.layout.xaxis.title.text) changes["xaxis.title.text"] = text;
  }
  return changes;
}

function fit(plot) {
  for (const changesFor of [roomMade, thinnedLabels]) {
    const changes = changesFor(plot);
    if (Object.keys(changes).length) Plotly.relayout(plot, changes);
  }
  plot.style.height = `${plot.layout.height}px`;
}

// A table that is too wide wraps its cells, and failing that sets each row as a card.
function fitTable(frame, printed) {
  const table = frame.querySelector("table"), titles = [...table.querySelectorAll("th")].map(cell => cell.textContent);
  const tooWide = () => frame.scrollWidth > frame.clientWidth;
  frame.classList.remove("tight", "cards");
  if (!printed && tooWide()) frame.classList.add("tight");
  // The sheet cannot be measured before it is printed.
  if (printed ? titles.length <= SHEET_COLUMNS : !tooWide()) return;
  for (const cell of table.querySelectorAll("td")) cell.dataset.title = titles[cell.cellIndex];
  frame.classList.replace("tight", "cards") || frame.classList.add("cards");
}
