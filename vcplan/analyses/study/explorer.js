"use strict";
// The table of all variants, and the two panels of detail. Text only ever goes in as text.

(function explorer(section) {
  const PAGE_ROWS = 15, $ = id => document.getElementById(id);
  const { levels, stations, trains, patterns, clauses, variants, rows, commands } = JSON.parse(section.querySelector("script").textContent);
  const [VARIANT, LEVEL, CYCLE, TRAINS, OCCUPANCY, TRANSFERS, GTT, FRONT, DETAIL, FLEET] = Array(10).keys();
  const MOST_HEADED = 16, MOST_CODE_LETTERS = 5; // stations whose codes fit above the dots
  const recommended = new Set(commands?.recommendedRows.map(k => rows[k])), quoted = new Map(commands?.quoted);
  // The other trains are the same in every row.
  const everyTrain = [...trains.keys()], choosing = everyTrain.filter(k => trains[k].chooses), drawnTrains = choosing.length ? choosing : everyTrain;
  const nameOf = row => variants[row[VARIANT]][0];
  const stopsOf = (row, train) => patterns[variants[row[VARIANT]][1 + train]];
  const described = row => variants[row[VARIANT]].slice(1 + trains.length).map(k => clauses[k]).join("; ");

  // An exact tie goes to the even digit, as it does in the rest of the page.
  function fixed(value, digits) {
    const tie = (value * 2 ** (digits + 1)) % 2 === 1, up = Math.round(value * 10 ** digits);
    return (tie ? (up - (up % 2)) / 10 ** digits : value).toFixed(digits);
  }
  // Where space is short, a minor figure shows only once its row is opened.
  const major = (title, value, show = String) => ({ title, kind: "number", value, show });
  const minor = (...column) => ({ ...major(...column), kind: "number minor" });
  const figures = [
    minor("Cycle (s)", row => row[CYCLE], value => fixed(value, 1)),
    minor("Highest (cycles/h)", row => 3600 / row[CYCLE], value => fixed(value, 2)),
    major("Trains an hour", row => row[TRAINS]),
    ...(rows[0].length > FLEET ? [minor("Fleet", row => row[FLEET])] : []),
    minor("Occupancy", row => row[OCCUPANCY], value => `${fixed(100 * value, 1)}%`),
    minor("Pairs without direct train", row => row[TRANSFERS]),
    major("GTT (min)", row => row[GTT], value => (value === null ? "no journey" : fixed(value, 1))),
    minor("Front", row => row[FRONT], value => (value ? "yes" : "no")),
  ];
  const columns = [
    { title: "Variant", kind: "name", value: nameOf, show: String },
    { title: "Level", kind: "level", value: row => levels[row[LEVEL]], show: String },
    ...figures,
    { title: "Stops", kind: "stops", value: row => drawnTrains.reduce((sum, train) => sum + stopsOf(row, train).length, 0), show: () => "" },
  ];
  const patternWords = patterns.map(stops => stops.map(k => `${stations[k].code} ${stations[k].name}`).join(" ").toLowerCase());
  const mentions = (row, word) => nameOf(row).toLowerCase().includes(word)
    || drawnTrains.some(train => patternWords[variants[row[VARIANT]][1 + train]].includes(word));
  let found = rows, page = 0;

  // ---- A row

  const across = station => `${(100 * (station + 0.5)) / stations.length}%`;

  // One train under another. Positions are shares of the width, so that any number of stations fits.
  function patternOf(row) {
    const lines = drawnTrains.flatMap(train => {
      const { name, first, last } = trains[train], stops = stopsOf(row, train);
      const line = shape("svg", { role: "img", "aria-label": callsOf(row, train), style: `color: var(--colour-${train % 9})` },
        shape("line", { x1: across(first), x2: across(last), y1: "50%", y2: "50%" }),
        ...stops.map(k => shape("circle", { cx: across(k), cy: "50%", r: 3 }, shape("title", {}, stations[k].name))));
      return [element("span", name, { title: name }), line];
    });
    return holding("div", "pattern", ...lines);
  }

  function stationHeadings() {
    const fit = stations.length <= MOST_HEADED && stations.every(({ code }) => code.length <= MOST_CODE_LETTERS);
    const labels = fit ? stations.map(({ code, name }) => element("span", code, { title: name }))
      : [stations[0], stations.at(-1)].map(({ name }) => element("span", name, { title: name }));
    return holding("div", "pattern", element("span", ""), holding("div", fit ? "codes" : "ends", ...labels));
  }

  function callsOf(row, train) {
    const { name, first, last } = trains[train], stops = stopsOf(row, train), named = some => some.map(k => stations[k].name).join(", ");
    const passed = [...stations.keys()].filter(k => first <= k && k <= last && stations[k].open && !stops.includes(k));
    return `${name} calls at ${named(stops) || "no station"}${passed.length ? `; it passes ${named(passed)}` : ""}`;
  }

  function commandOf(row) {
    const text = `${recommended.has(row) ? commands.recommended : commands.other} ${quoted.get(nameOf(row)) ?? nameOf(row)}`;
    const command = holding("pre", "", ...text.split(/(\s+)/).map((part, k) => (k % 2 ? part : element("span", part))));
    const said = element("span", "", { role: "status" });
    async function copy() {
      getSelection().selectAllChildren(command);
      // A notebook's frame has no right to the clipboard, but may copy what is selected.
      const done = await navigator.clipboard?.writeText(text).then(() => true, () => false) || document.execCommand("copy");
      said.textContent = done ? "Copied" : "Selected; press Ctrl-C to copy it";
    }
    return [
      element("p", "For its full page, run this where the study was run. It writes to a folder of its own."),
      command,
      holding("div", "controls", element("button", "Copy the command", { onclick: copy }), said),
    ];
  }

  function openedOf(row) {
    const cell = element("td", "", { colSpan: columns.length });
    cell.append(
      holding("dl", "", ...figures.map(({ title, value, show }) => holding("div", "", element("dt", title), element("dd", show(value(row)))))),
      holding("ul", "", ...everyTrain.map(train => element("li", callsOf(row, train)))),
      ...(row[DETAIL] >= 0 ? [holding("div", "controls", element("button", "Show its timetable and diagrams", { onclick: () => pick(row[DETAIL]) }))] : []),
      ...(commands ? commandOf(row) : []),
    );
    return holding("tr", "opened", cell);
  }

  function lineOf(row) {
    const cells = columns.map(({ value, show, kind }) => element("td", show(value(row)), { className: kind }));
    const line = holding("tr", "variant", ...cells), opener = element("button", nameOf(row), { ariaExpanded: "false" });
    opener.onclick = () => {
      const open = opener.ariaExpanded === "true";
      if (open) line.nextElementSibling.remove(); else line.after(openedOf(row));
      opener.ariaExpanded = String(!open);
    };
    cells[0].replaceChildren(opener);
    cells.at(-1).append(patternOf(row), element("p", described(row)));
    return line;
  }

  // ---- The table and the panels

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
    section.querySelector("tbody").replaceChildren(...part.map(lineOf));
    $("shown").textContent = part.length ? `Rows ${first + 1} to ${first + part.length} of ${found.length}` : "No variant matches";
  }

  function filter() {
    const sought = $("search").value.toLowerCase().split(/\s+/), level = $("level").value, front = $("front").checked;
    found = rows.filter(row => (level === "" || row[LEVEL] === Number(level)) && (row[FRONT] || !front)
      && sought.every(word => mentions(row, word)));
    page = 0;
    showPage();
  }

  function sort({ value }, heading) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1, { compare } = new Intl.Collator("en", { numeric: true });
    section.querySelectorAll("th").forEach(other => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    rows.sort((a, b) => sign * (typeof value(a) === "string" ? compare(value(a), value(b)) : (value(a) ?? 1e9) - (value(b) ?? 1e9)));
    filter();
  }

  function turn(pages) {
    page = Math.max(0, Math.min(page + pages, Math.ceil(found.length / PAGE_ROWS) - 1));
    showPage();
  }

  section.querySelector("thead").insertRow().append(...columns.map(column => {
    const heading = element("th", "", { scope: "col", className: column.kind });
    heading.append(element("button", column.title, { onclick: () => sort(column, heading) }));
    return heading;
  }));
  section.querySelector("th.stops").append(stationHeadings());
  section.style.setProperty("--train-name", `${Math.min(9, Math.max(...drawnTrains.map(k => trains[k].name.length))) * 0.7}em`);
  section.style.setProperty("--dot", `${50 / stations.length}%`);
  $("level").append(...levels.map((title, value) => element("option", title, { value })));
  $("search").oninput = $("level").onchange = $("front").onchange = filter;
  $("pick").onchange = $("compare").onchange = showPanels;
  $("previous").onclick = () => turn(-1);
  $("next").onclick = () => turn(1);
  document.addEventListener("picked", ({ detail }) => pick(detail));
  showPage();
  showPanels();
})(document.getElementById("variants"));
