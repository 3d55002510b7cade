"use strict";
// Moves the trains by looking up values that were worked out beforehand. Text only goes in as text.

(function replay(section) {
  const $ = name => document.getElementById(`replay-${name}`);
  const { stations, rails, buffers, mainLines, shownM, endsM, names, states, plans } = JSON.parse(section.querySelector("script").textContent);
  // From the head forwards. The last two hold even where the next stop cuts the claim short.
  const TERMS = [
    ["braking", "Braking", "var(--rail)"], ["reaction", "Reaction", "var(--rule)"],
    ["communication", "Communication", "var(--colour-5)"], ["control", "Control", "var(--colour-7)"],
    ["emergency_braking", "Emergency braking", "var(--colour-4)"],
    ["position_error", "Position error", "var(--colour-3)"], ["fixed", "Fixed", "var(--ink)"],
  ];
  const MARGIN = TERMS.slice(2);
  const HELD = "var(--held)", RAIL = "var(--rail)", INK = "var(--ink)", CLOSE = "var(--bad)", PAPER = "var(--paper)";
  const HEAD_AT = 0.25, CHAR_PX = 6.3, EDGE_PX = 12;
  const [firstM, lastM] = shownM, twoWay = mainLines.length > 1, WHOLE_PITCH_PX = twoWay ? 12 : 7;
  // A rail, like a route, is made of corners: a position, and a row of the schematic.
  const trackRows = rails.flat().map(([, row]) => row), topRow = Math.min(...trackRows), sideTracks = Math.max(...trackRows) - topRow;
  const lanes = [...section.querySelectorAll(".lane")].map(root => ({
    root, select: root.querySelector("select"),
    ...Object.fromEntries(["views", "whole", "near", "diagram", "state"].map(name => [name, root.querySelector(`.${name}`)])),
  }));
  const shownLanes = () => lanes.filter(lane => lane.plan);
  const followed = () => Number($("train").value);
  const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
  let timeS = 0, endS = 0, frame = null;

  // ---- Looking up

  for (const plan of plans) {
    plan.stepS = plan.periodS / plan.steps;
    for (const [number, train] of plan.trains.entries()) {
      Object.assign(train, { number, fromS: train.first * plan.stepS, toS: train.turn?.untilS ?? (train.first + train.samples - 1) * plan.stepS });
      for (const list of Object.values(train.series).flat()) list.forEach((_, k) => (list[k] += list[k - 1] ?? 0));
    }
  }

  function valueAt([corners, tenths], sample) {
    let low = 0, high = corners.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (corners[middle] <= sample) low = middle; else high = middle;
    }
    const share = clamp((sample - corners[low]) / (corners[high] - corners[low] || 1), 0, 1);
    return (tenths[low] + share * (tenths[high] - tenths[low])) / 10;
  }

  // Only the position moves between samples: a blend of two states would be neither.
  function runAt(plan, train, cycle) {
    const ownS = timeS - cycle * plan.periodS, sample = ownS / plan.stepS - train.first, turning = ownS > train.turn?.fromS;
    const values = Object.entries(train.series).map(([name, series]) => [name, valueAt(series, name === "head" ? sample : Math.round(sample))]);
    // A set that turns keeps its place, and claims nothing more.
    return { train, cycle, ownS, turning, ...Object.fromEntries(values.map(([name, value]) => [name, turning && name !== "head" ? 0 : value])) };
  }

  function cyclesOn(plan, train, fromS, toS) {
    const first = Math.ceil((fromS - train.toS) / plan.periodS - 1e-9), last = Math.floor((toS - train.fromS) / plan.periodS + 1e-9);
    return Array.from({ length: Math.max(0, last - first + 1) }, (_, k) => first + k);
  }

  // ---- Drawing

  const stroke = (points, colour, width, more = {}) => shape("polyline", { points: points.join(" "), fill: "none", stroke: colour, "stroke-width": width, ...more });
  const words = (x, y, text, more = {}) => shape("text", { x, y, "text-anchor": "middle", ...more }, text);
  const metres = value => `${Math.round(value).toLocaleString("en")} m`;
  const short = (text, most = 22) => ([...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);

  function clock(seconds) {
    const whole = Math.round(seconds), two = value => String(value).padStart(2, "0");
    return `${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
  }

  // Puts each label in the first row that has room for it, and leaves it out if none has.
  function labeller(widthPx, rowsY) {
    const taken = rowsY.map(() => []);
    return (x, text, more) => {
      const halfPx = (text.length * CHAR_PX) / 2 + 3, middle = clamp(x, halfPx, widthPx - halfPx);
      const row = taken.findIndex(spans => spans.every(([from, to]) => to <= middle - halfPx || from >= middle + halfPx));
      if (row < 0 || x < 0 || x > widthPx) return [];
      taken[row].push([middle - halfPx, middle + halfPx]);
      return [words(middle, rowsY[row], text, more)];
    };
  }

  function rowAt(route, atM) {
    const next = route.findIndex(([cornerM]) => cornerM > atM);
    if (next <= 0) return route.at(next)[1];
    const [[fromM, fromRow], [toM, toRow]] = route.slice(next - 1);
    return fromRow + ((toRow - fromRow) * (atM - fromM)) / (toM - fromM);
  }

  // A stretch of the line in pixels, with the top row of tracks at topY.
  function projection(plan, fromM, toM, widthPx, topY, pitchPx) {
    const x = atM => ((atM - fromM) / (toM - fromM)) * widthPx, rowY = row => topY + pitchPx * (row - topRow);
    const y = (route, atM) => rowY(rowAt(route, atM)), point = ([atM, row]) => [x(atM), rowY(row)];
    // Nothing reaches past a buffer stop.
    function along(route, ...spanM) {
      const [startM, endM] = spanM.map(atM => clamp(atM, ...endsM));
      const cornersM = route.map(([atM]) => atM).filter(atM => (atM - startM) * (atM - endM) < 0);
      return [startM, ...(startM < endM ? cornersM : cornersM.reverse()), endM].map(atM => [x(atM), y(route, atM)]);
    }
    const inView = [...rails, ...plan.crossovers].filter(([[startM], [endM]]) => endM > fromM && startM < toM);
    const stops = buffers.map(point).map(([px, py]) => stroke([[px, py - pitchPx / 3], [px, py + pitchPx / 3]], INK, 2));
    return { x, y, along, tracks: [...inView.map(rail => stroke(rail.map(point), RAIL, 1.5, { class: "rail" })), ...stops] };
  }

  // From its head: ahead of it, or behind it if negative.
  const reachM = ({ train, head }, lengthM) => head + train.sign * lengthM;
  const heldM = run => [reachM(run, -run.train.lengthM - run.held), reachM(run, run.claim)];
  const tagged = ({ train, cycle }) => ({ class: "train", "data-train": train.number, "data-cycle": cycle });

  function singleTrackHeld(runs, along, widthPx) {
    return runs.flatMap(({ train, ownS }) => train.singleTrack
      .filter(([fromS, untilS]) => fromS <= ownS && ownS <= untilS)
      .map(([, , ...spanM]) => stroke(along(train.route, ...spanM), train.colour, widthPx, { class: "single" })));
  }

  function layOutWhole(lane) {
    const svg = lane.whole, widthPx = svg.clientWidth, topY = 40, footY = topY + WHOLE_PITCH_PX * sideTracks;
    const spareM = ((lastM - firstM) * 2 * EDGE_PX) / widthPx;
    const view = (lane.wholeView = projection(lane.plan, firstM - spareM, lastM + spareM, widthPx, topY, WHOLE_PITCH_PX));
    const roomy = stations.reduce((px, { name }) => px + short(name).length * CHAR_PX, 0) < 1.6 * widthPx;
    const label = labeller(widthPx, [footY + 21, footY + 34]);
    // The ends come first, so that they keep their names where others must give way.
    const marks = [...new Set([stations[0], stations.at(-1), ...stations])].flatMap(({ name, code, atM }) => [
      ...[...new Set(mainLines.map(route => view.y(route, atM)))].map(cy =>
        shape("circle", { cx: view.x(atM), cy, r: 3, fill: PAPER, stroke: INK }, shape("title", {}, name))),
      ...label(view.x(atM), short(roomy ? name : code)),
    ]);
    svg.style.height = `${footY + 40}px`;
    svg.replaceChildren(...view.tracks, ...marks, (lane.moving = shape("g", {})));
  }

  function drawWhole(lane, runs, fromM, toM) {
    const { x, y, along } = lane.wholeView, label = labeller(lane.whole.clientWidth, [27, 14]);
    const parts = [shape("rect", { x: x(fromM), y: 31, width: x(toM) - x(fromM), height: 18 + WHOLE_PITCH_PX * sideTracks, fill: "var(--accent)", opacity: 0.12 })];
    parts.push(...singleTrackHeld(runs, along, 2.5));
    for (const run of runs) {
      const { train, head, state } = run;
      parts.push(
        stroke(along(train.route, ...heldM(run)), train.colour, 6, { opacity: 0.35 }),
        shape("path", {
          d: `M0 0l${-10 * train.sign} -6v12z`, transform: `translate(${x(head)} ${y(train.route, head)})`,
          fill: train.colour, stroke: state ? CLOSE : PAPER, ...tagged(run),
        }),
        ...label(x(head) - 4 * train.sign, short(names[train.number]), state ? { class: "close" } : {}),
      );
    }
    lane.moving.replaceChildren(...parts);
  }

  function termsOf(run, blocks, along) {
    const parts = [], endM = run.claim - (run.position_error ?? 0) - (run.fixed ?? 0);
    let aheadM = 0;
    for (const [k, [name, , colour]] of TERMS.entries()) {
      const lengthM = k >= TERMS.length - 2 ? run[name] : Math.min(run[name], endM - aheadM);
      if (lengthM > 0) parts.push(stroke(along(run.train.route, reachM(run, aheadM), reachM(run, (aheadM += lengthM))), colour, blocks ? 6 : 10, { "data-term": name }));
    }
    return parts;
  }

  // With both directions, each has its signals on its own outer side.
  function signalsOf(plan, { x, y }, fromM, toM) {
    return plan.signalsM.flatMap((own, way) => own.filter(atM => Math.max(fromM, endsM[0]) < atM && atM < Math.min(toM, endsM[1])).flatMap(atM => {
      const railY = y(mainLines[way], atM), side = twoWay && !way ? 1 : -1, lampY = railY + 15 * side;
      return [stroke([[x(atM), twoWay ? railY : railY + 9], [x(atM), lampY]], INK, 1), shape("circle", { cx: x(atM), cy: lampY, r: 2.5, fill: INK })];
    }));
  }

  function bodyOf(run, { x, y, along }) {
    const { train, head, state, alone } = run;
    const parts = [stroke(along(train.route, reachM(run, -train.lengthM), head), train.colour, 16, tagged(run))];
    if (twoWay && !run.turning && x(train.lengthM) - x(0) > 12) {
      parts.push(shape("path", { d: `M${x(head) - 3 * train.sign} ${y(train.route, head)}l${-7 * train.sign} -5v10z`, fill: PAPER }));
    }
    if (state) {
      const reach = along(train.route, head, reachM(run, alone)).map(([px, py]) => [px, py - 13]), [endX, endY] = reach.at(-1);
      parts.push(stroke([...reach, [endX, endY + 7]], CLOSE, 1.5, { "stroke-dasharray": "4 2" }));
    }
    return parts;
  }

  function drawNear(lane, runs, fromM, toM) {
    const { near: svg, plan } = lane, widthPx = svg.clientWidth, topY = 52, pitchPx = sideTracks > 3 ? 17 : 24;
    const footY = topY + pitchPx * sideTracks + (twoWay ? 6 : 0), view = projection(plan, fromM, toM, widthPx, topY, pitchPx), { x, along } = view;
    const seen = runs.filter(run => Math.max(...heldM(run)) > fromM && Math.min(...heldM(run)) < toM);
    const above = labeller(widthPx, [topY - 22, topY - 35]), below = labeller(widthPx, [footY + 34]);
    const parts = [];
    for (const { name, atM, platformM, passengers } of stations.filter(({ atM, platformM }) => atM > fromM && atM - platformM < toM)) {
      if (passengers && platformM) parts.push(stroke([[x(atM - platformM), footY + 18], [x(atM), footY + 18]], RAIL, 6, { opacity: 0.6 }));
      parts.push(stroke([[x(atM), topY - 12], [x(atM), footY + 21]], RAIL, 1, { "stroke-dasharray": "2 2" }), ...below(Math.min(x(atM), widthPx), name));
    }
    parts.push(...seen.map(run => stroke(along(run.train.route, ...heldM(run)), HELD, 16, { class: "claim" })));
    parts.push(...view.tracks, ...singleTrackHeld(runs, along, 3), ...signalsOf(plan, view, fromM, toM));
    parts.push(...seen.flatMap(run => termsOf(run, plan.blocks, along)));
    for (const run of seen) {
      const { train, state, turning } = run, title = short(names[train.number]) + (turning ? ", turning" : state ? `, ${states[state]}` : "");
      parts.push(...bodyOf(run, view), ...above(x(reachM(run, -train.lengthM / 2)), title, state ? { class: "close" } : {}));
    }
    const barM = [2000, 1000, 500, 200, 100, 50].find(lengthM => lengthM <= (toM - fromM) / 5), barY = footY + 48, barX = x(fromM + barM);
    parts.push(
      stroke([[1, barY - 4], [1, barY], [barX, barY], [barX, barY - 4]], INK, 1, { class: "scale" }),
      words(barX + 6, barY + 1, metres(barM), { "text-anchor": "start" }),
    );
    svg.style.height = `${barY + 6}px`;
    svg.replaceChildren(...parts);
  }

  function layOutDiagram(lane) {
    const { diagram: svg, plan } = lane, widthPx = svg.clientWidth, heightPx = svg.clientHeight;
    const leftPx = 12 + CHAR_PX * Math.max(...stations.map(({ code }) => short(code, 10).length));
    const x = seconds => leftPx + (seconds / endS) * (widthPx - leftPx - EDGE_PX);
    const y = atM => 8 + ((atM - firstM) / (lastM - firstM)) * (heightPx - 32);
    const parts = [], lines = [];
    let lastY = -Infinity;
    for (const { code, atM } of stations) {
      parts.push(stroke([[x(0), y(atM)], [x(endS), y(atM)]], "var(--grid)", 1));
      if (y(atM) - lastY >= 12) parts.push(words(leftPx - 4, (lastY = y(atM)) + 4, short(code, 10), { "text-anchor": "end" }));
    }
    const everyMin = [1, 2, 5, 10, 20, 30, 60, 120].find(minutes => x(60 * minutes) - x(0) > 45) ?? 600;
    for (let minutes = 0; 60 * minutes <= endS; minutes += everyMin) parts.push(words(x(60 * minutes), heightPx - 8, minutes || "0 min"));
    for (const train of plan.trains) {
      const [corners, tenths] = train.series.head;
      for (const cycle of cyclesOn(plan, train, 0, endS)) {
        const point = (sample, atM) => [x(train.fromS + cycle * plan.periodS + sample * plan.stepS), y(atM)].map(px => px.toFixed(1));
        const own = train.number === followed() && cycle === 0;
        const points = corners.map((sample, k) => point(sample, tenths[k] / 10));
        if (train.turn) points.push(point((train.toS - train.fromS) / plan.stepS, tenths.at(-1) / 10));
        lines.push(stroke(points, train.colour, own ? 2.5 : 1, { opacity: own ? 1 : 0.6, "stroke-dasharray": train.dashes }));
      }
    }
    const box = { x: x(0), y: y(firstM) - 2, width: x(endS) - x(0), height: y(lastM) - y(firstM) + 4 };
    lane.cursor = shape("line", { y1: 2, y2: y(lastM) + 5, stroke: INK, "stroke-width": 1.5, class: "cursor" });
    svg.replaceChildren(...parts, shape("svg", { ...box, viewBox: Object.values(box).join(" ") }, ...lines), lane.cursor);
    lane.timeX = x;
    svg.onpointerdown = svg.onpointermove = event => {
      if (event.buttons === 1) setTime(((event.clientX - svg.getBoundingClientRect().left - x(0)) / (x(endS) - x(0))) * endS);
    };
  }

  function describe(plan, run) {
    const name = names[run.train.number], leader = run.ahead === run.train.number ? `the ${name} before it` : names[run.ahead];
    const { turn } = run.train;
    if (run.turning) return `${name} turns at ${turn.station}, and leaves at ${clock(turn.leavesS)} as ${names[turn.then]}.`;
    const where = `${name} at km ${(Math.round(run.head / 10) / 100 + 0).toFixed(2)}, ${Math.round(run.speed)} km/h`;
    if (leader === undefined) return `${where}, with no train ahead.`;
    const behind = run.gap ? `${metres(run.gap)} behind ${leader}` : `behind ${leader}, which is on another track`;
    if (!plan.couples) return `${where}, ${behind}.`;
    const more = run.state ? `; moving block would need ${metres(run.alone)} (dashed)` : run.platoon ? ", though planned as a platoon" : "";
    return `${where}, ${behind}: ${states[run.state]}${more}.`;
  }

  function drawReadings(lane, run, onLine) {
    const { train } = run, rows = [["length", "Length", train.colour], ["claim", "Claim", HELD], ...TERMS.filter(([name]) => name in run)];
    const values = { ...run, length: train.lengthM, margin: MARGIN.reduce((sumM, [name]) => sumM + run[name], 0) };
    if ("fixed" in run) rows.splice(-MARGIN.length, 0, ["margin", "Margin, made of:", "transparent"]);
    lane.state.textContent = onLine ? describe(lane.plan, run)
      : `${names[train.number]} ${timeS < train.fromS ? `enters at ${clock(train.startS)}` : train.turn ? `has gone on as ${names[train.turn.then]}` : "has left the line"}.`;
    lane.root.querySelector("dl").replaceChildren(...rows.map(([name, title, colour]) => {
      const row = element("div", ""), term = element("dt", title);
      term.style.borderColor = colour;
      row.dataset.term = name;
      row.append(term, element("dd", onLine ? metres(values[name]) : "–"));
      return row;
    }));
  }

  // The detail's own diagram gets the cursor too, whenever it shows a plan that is being replayed.
  function markDetails() {
    for (const plot of document.querySelectorAll(".panels .plot")) {
      if (!plot.layout?.meta?.zoom) continue;
      const key = plot.closest("[data-key]").dataset.key, { xaxis, yaxis } = plot._fullLayout, px = xaxis.l2p(timeS / 60);
      const cursor = plot.querySelector(".cursor") ?? plot.appendChild(element("div", "", { className: "cursor" }));
      cursor.hidden = px < 0 || px > xaxis._length || !shownLanes().some(({ plan }) => String(plan.detail) === key);
      Object.assign(cursor.style, { left: `${xaxis._offset + px}px`, top: `${yaxis._offset}px`, height: `${yaxis._length}px` });
    }
  }

  function drawNow() {
    const viewM = 1000 * $("view").value;
    for (const lane of shownLanes()) {
      const { plan } = lane, own = runAt(plan, plan.trains[followed()], 0), fromM = own.head - (own.train.sign > 0 ? HEAD_AT : 1 - HEAD_AT) * viewM;
      const runs = plan.trains.flatMap(train => cyclesOn(plan, train, timeS, timeS).map(cycle => runAt(plan, train, cycle)))
        .filter(run => !run.turning || run.ownS < run.train.toS); // its next train is then drawn
      drawWhole(lane, runs, fromM, fromM + viewM);
      drawNear(lane, runs, fromM, fromM + viewM);
      drawReadings(lane, own, runs.some(run => run.train === own.train && run.cycle === 0));
      for (const end of ["x1", "x2"]) lane.cursor.setAttribute(end, lane.timeX(timeS));
    }
    $("time").value = timeS;
    $("time").ariaValueText = $("clock").textContent = clock(timeS);
    markDetails();
  }

  // ---- Controls

  function setTime(seconds) {
    timeS = clamp(seconds, 0, endS);
    drawNow();
  }

  // When the followed train has just changed its state, in either plan.
  function changesS() {
    const each = shownLanes().flatMap(({ plan }) => {
      const { series, fromS } = plan.trains[followed()], [corners, tenths] = series.state;
      return corners.filter((_, k) => k && tenths[k] !== tenths[k - 1]).map(sample => fromS + sample * plan.stepS);
    });
    return each.filter(seconds => seconds >= 0).sort((a, b) => a - b);
  }

  function layOut() {
    for (const lane of lanes) {
      lane.plan = plans[lane.select.value];
      lane.views.hidden = !lane.plan;
    }
    endS = $("time").max = Math.ceil(Math.max(...shownLanes().flatMap(({ plan }) => plan.trains.map(train => train.toS))));
    $("next").disabled = !changesS().length;
    if (!section.clientWidth) return;
    shownLanes().forEach(lane => (layOutWhole(lane), layOutDiagram(lane)));
    setTime(timeS);
  }

  // Wide enough for the longest claim, and at a time when the followed train is there to be seen.
  function follow() {
    const own = lanes.filter(lane => lane.select.value).map(lane => plans[lane.select.value].trains[followed()]);
    const needM = Math.max(...own.map(({ series, lengthM }) => Math.max(Math.max(...series.claim[1]) / 10 / (1 - HEAD_AT), lengthM / HEAD_AT)));
    const views = [...$("view").options];
    (views.find(view => 1000 * view.value >= needM) ?? views.at(-1)).selected = true;
    if (own.some(train => timeS < train.startS || timeS > train.toS)) timeS = Math.ceil(Math.max(...own.map(train => train.startS)));
    layOut();
  }

  function pause() {
    cancelAnimationFrame(frame);
    frame = null;
    $("play").textContent = "Play";
  }

  function play() {
    if (timeS >= endS) timeS = 0;
    let lastMs = null;
    function advance(nowMs) {
      // A tab that was hidden goes on from where it was.
      setTime(timeS + (Math.min(nowMs - (lastMs ?? nowMs), 250) / 1000) * $("pace").value);
      lastMs = nowMs;
      if (timeS < endS) frame = requestAnimationFrame(advance); else pause();
    }
    frame = requestAnimationFrame(advance);
    $("play").textContent = "Pause";
  }

  $("play").onclick = () => (frame === null ? play() : pause());
  $("time").oninput = () => setTime(Number($("time").value));
  $("next").onclick = () => setTime(changesS().find(seconds => seconds > timeS + 1e-6) ?? changesS()[0]);
  $("view").onchange = drawNow;
  $("train").onchange = follow;
  lanes.forEach(lane => (lane.select.onchange = follow));
  document.addEventListener("plotted", markDetails);
  for (const event of ["resize", "afterprint"]) addEventListener(event, layOut);
  follow();
})(document.getElementById("replay"));
