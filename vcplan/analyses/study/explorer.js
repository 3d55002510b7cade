"use strict";
// The table of all variants, and the two panels of detail. Text only ever goes in as text.

(function explorer(section) {
  const PAGE_ROWS = 15, $ = id => document.getElementById(id);
  const { levels, trains, patterns, strips, variants, rows } = JSON.parse(section.querySelector("script").textContent);
  const [VARIANT, LEVEL, FRONT, DETAIL, FLEET] = [0, 1, 8, 9, 10];
  // An exact tie goes to the even digit, as it does in the rest of the page.
  function fixed(value, digits) {
    const tie = (value * 2 ** (digits + 1)) % 2 === 1, up = Math.round(value * 10 ** digits);
    return (tie ? (up - (up % 2)) / 10 ** digits : value).toFixed(digits);
  }
  const number = (title, index, show) => ({ title, kind: "number", value: row => row[index], show });
  const columns = [
    { title: "Variant", value: row => variants[row[VARIANT]][0] },
    { title: "Level", value: row => levels[row[LEVEL]] },
    number("Cycle (s)", 2, value => fixed(value, 1)),
    number("Highest (cycles/h)", 3, value => fixed(value, 2)),
    number("Trains an hour", 4, String),
    ...(rows[0].length > FLEET ? [number("Fleet", FLEET, String)] : []),
    number("Occupancy", 5, value => `${fixed(100 * value, 1)}%`),
    number("Pairs without direct train", 6, String),
    number("GTT (min)", 7, value => (value === null ? "no journey" : fixed(value, 1))),
    { title: "Front", value: row => (row[FRONT] ? "yes" : "no") },
    ...trains.map((name, k) => ({ title: `${name} calls at`, kind: "stops", value: row => (strips ?? patterns)[variants[row[VARIANT]][k + 1]] })),
  ];
  const words = variants.map(([name, ...own]) => [name, ...own.map(k => patterns[k])].join(" ").toLowerCase());
  let found = rows, page = 0;

  function showPanels() {
    section.nextElementSibling.querySelector(".panels").classList.toggle("two", $("compare").value !== "");
    for (const id of ["pick", "compare"]) {
      const panel = $(`${id}-panel`), key = $(id).value;
      if (panel.dataset.key === key) continue;
      panel.querySelectorAll(".plot").forEach(plot => Plotly.purge(plot));
      panel.replaceChildren(key === "" ? "" : $(`detail-${key}`).content.cloneNode(true));
      panel.dataset.key = key;
    }
    refit();
    drawAll();
  }

  function pick(key) {
    if (!Number.isInteger(key)) return;
    $("pick").value = key;
    showPanels();
    $("details").scrollIntoView();
    $("pick").focus({ preventScroll: true });
  }

  function showPage() {
    const first = page * PAGE_ROWS, part = found.slice(first, first + PAGE_ROWS);
    section.querySelector("tbody").replaceChildren(...part.map(row => {
      const cells = columns.map(({ value, show = String, kind = "" }) => element("td", show(value(row)), { className: kind }));
      if (row[DETAIL] >= 0) cells[0].replaceChildren(element("button", cells[0].textContent, { onclick: () => pick(row[DETAIL]) }));
      const line = element("tr", "");
      line.append(...cells);
      return line;
    }));
    $("shown").textContent = part.length ? `Rows ${first + 1} to ${first + part.length} of ${found.length}` : "No variant matches";
  }

  function filter() {
    const sought = $("search").value.toLowerCase().split(/\s+/), level = $("level").value, front = $("front").checked;
    found = rows.filter(row => (level === "" || row[LEVEL] === Number(level)) && (row[FRONT] || !front)
      && sought.every(word => words[row[VARIANT]].includes(word)));
    page = 0;
    showPage();
  }

  function sort({ value, kind }, heading) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1, { compare } = new Intl.Collator("en", { numeric: true });
    section.querySelectorAll("th").forEach(other => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    rows.sort((a, b) => sign * (kind === "number" ? (value(a) ?? 1e9) - (value(b) ?? 1e9) : compare(value(a), value(b))));
    filter();
  }

  function turn(pages) {
    page = Math.max(0, Math.min(page + pages, Math.ceil(found.length / PAGE_ROWS) - 1));
    showPage();
  }

  section.querySelector("thead").insertRow().append(...columns.map(column => {
    const heading = element("th", "", { scope: "col", className: column.kind ?? "" });
    heading.append(element("button", column.title, { onclick: () => sort(column, heading) }));
    return heading;
  }));
  $("level").append(...levels.map((title, value) => element("option", title, { value })));
  $("search").oninput = $("level").onchange = $("front").onchange = filter;
  $("pick").onchange = $("compare").onchange = showPanels;
  $("previous").onclick = () => turn(-1);
  $("next").onclick = () => turn(1);
  document.addEventListener("picked", ({ detail }) => pick(detail));
  showPage();
  showPanels();
})(document.getElementById("variants"));
