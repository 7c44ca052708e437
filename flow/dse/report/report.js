"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const runs = Object.entries(data.runs).map(([number, run]) => ({ ...run, number: Number(number) }));

const SYMBOLS = ["circle", "diamond", "square", "triangle-up", "cross", "x"];
const KINDS = { macros: "#14233a", memory: "#2b5d8c", arithmetic: "#5fa8d3", registers: "#9ccfb5", clock: "#f2c14e", leakage: "#c9695a" };
const UNITS = { area: "um2", power: "mW" };
const PLACES = [[-1, 0], [1, 0], [0, -1], [-1, -1], [1, 1], [1, -1], [-1, 1], [0, 1]];
const MOST_LABELS = 12;
const MOST_BARS = 40;
const OPTIONS = { responsive: true, displaylogo: false, modeBarButtons: [["resetScale2d", "toImage"]] };

// Plotly reads tags and entities in any text.
const asText = (text) => String(text).replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const unitText = (unit) => unit.replace("um2", "\u00b5m\u00b2");
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most / 2)}\u2026${text.slice(1 - most / 2)}` : text);
const basisMark = (run) => (data.bases.length > 1 ? ` (${data.bases[run.basis].mark})` : "");
const field = (parent, name) => parent.querySelector(`[name=${name}]`);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const unique = (items) => [...new Set(items)];

function draw(plot, traces, { xaxis, yaxis, ...rest }) {
  const axis = { gridcolor: "#eceff3", linecolor: "#bcc5d0", zeroline: false, automargin: true };
  const layout = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1b2430" },
    margin: { l: 10, r: 12, t: 30, b: 10 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal", itemsizing: "constant" },
    hoverlabel: { align: "left" },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    xaxis: { ...axis, ...xaxis },
    yaxis: { ...axis, ...yaxis },
    ...rest,
  };
  return Plotly.react(plot, traces, layout, OPTIONS);
}

// Each basis is sorted apart, and a row without a trusted figure stays last.
function sortBy(heading) {
  const table = heading.closest("table");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const key = (row) => row.cells[heading.cellIndex].dataset.sort;
  const order = (a, b) => (isNaN(a - b) ? a.localeCompare(b, "en", { numeric: true }) : a - b);
  for (const body of table.tBodies) {
    const rows = [...body.rows].filter((row) => !row.matches(".basis"));
    rows.sort((a, b) => (key(a) === "") - (key(b) === "") || sign * order(key(a), key(b)));
    body.append(...rows);
  }
}

function openRun() {
  const details = document.getElementById(location.hash.slice(1));
  if (details?.matches("details")) details.open = true;
}

function coordinate(run, key) {
  return run.figures[key] * (data.columns[key].unit === "%" ? 100 : 1);
}

function spansDecades(key) {
  const values = runs.map((run) => run.figures[key]).filter((value) => value !== null);
  return Math.min(...values) > 0 && Math.max(...values) > 12 * Math.min(...values);
}

function paretoAxis(key, log) {
  const { title, unit, better } = data.columns[key];
  const text = `${title}, ${unitText(unit)} <span style="color:#5d6877">(${better} is better)</span>`;
  return { title: { text, standoff: 8 }, type: log ? "log" : "linear", showline: true, ...(log && { dtick: "D2", minorloglabels: "complete" }) };
}

// Each name takes the first place around its point that covers no point and no other name, or is left out.
function labels(plot, named, shown, x, y) {
  const { xaxis, yaxis } = plot._fullLayout;
  const centre = (run) => [xaxis.d2p(coordinate(run, x)), yaxis.d2p(coordinate(run, y))];
  const overlap = (a, b) => Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2;
  const taken = shown.map(centre).map(([x, y]) => ({ x, y, width: 10, height: 10 }));
  return named.flatMap((run) => {
    const text = shortened(run.label, 30);
    const [[left, top], width, height] = [centre(run), 5.7 * text.length, 12];
    const box = PLACES.map(([across, down]) => ({ x: left + across * (width / 2 + (down ? 2 : 9)), y: top + 13 * down, width, height }))
      .filter(({ x, y }) => x > width / 2 && x < xaxis._length - width / 2 && y > 0 && y < yaxis._length - height / 2)
      .find((place) => !taken.some((other) => overlap(place, other)));
    if (!box) return [];
    taken.push(box);
    const place = { x: xaxis.p2r(left), y: yaxis.p2r(top), xshift: box.x - left, yshift: top - box.y };
    return [{ ...place, text: asText(text), showarrow: false, bgcolor: "#fff", borderpad: 0, font: { size: 11, color: "#3c4756" } }];
  });
}

async function drawPareto(figure) {
  const [x, y] = ["x", "y"].map((name) => field(figure, name).value);
  const shown = runs.filter((run) => run.figures[x] !== null && run.figures[y] !== null);
  const fronts = data.fronts[[x, y].sort().join(" ")].map((front) => shown.filter((run) => front.includes(run.number)));
  const best = new Set(fronts.flat());
  const points = (group) => ({ x: group.map((run) => coordinate(run, x)), y: group.map((run) => coordinate(run, y)) });
  const lines = fronts.map((front) => ({
    ...points(front.sort((a, b) => a.figures[x] - b.figures[x])),
    mode: "lines",
    line: { color: "#8793a3", width: 1.3, dash: "dot", shape: data.columns[x].better === "less" ? "hv" : "vh" },
    hoverinfo: "skip",
    showlegend: false,
  }));
  const describe = (run, key) => `${data.columns[key].name}: ${run.texts[key]} ${unitText(data.columns[key].unit)}`;
  const series = (run) => `${run.basis} ${run.family}`;
  const markers = unique(shown.map(series)).map((name) => {
    const group = shown.filter((run) => series(run) === name);
    const [first] = group;
    return {
      ...points(group),
      name: asText(first.family + basisMark(first)),
      mode: "markers",
      marker: {
        color: first.colour,
        symbol: SYMBOLS[first.basis % SYMBOLS.length],
        size: group.map((run) => (best.has(run) ? 13 : 10)),
        opacity: group.map((run) => (best.has(run) ? 1 : 0.55)),
        line: { color: "#fff", width: 1 },
      },
      customdata: group.map((run) => run.number),
      hovertext: group.map((run) => [run.label, describe(run, x), describe(run, y), data.bases[run.basis].text].map(asText).join("<br>")),
      hoverinfo: "text",
    };
  });
  const [xaxis, yaxis] = [paretoAxis(x, field(figure, "xlog").checked), paretoAxis(y, field(figure, "ylog").checked)];
  const plot = await draw(figure.querySelector(".plot"), [...lines, ...markers], { xaxis, yaxis, showlegend: true });
  const named = unique([...best, ...(shown.length < MOST_LABELS ? shown : [])]).slice(0, MOST_LABELS);
  // Fixed ranges, or Plotly would widen the axes to make room for the names.
  return Plotly.relayout(plot, { annotations: labels(plot, named, shown, x, y), "xaxis.autorange": false, "yaxis.autorange": false });
}

async function setUpPareto(figure) {
  const chooseScale = (name) => (field(figure, `${name}log`).checked = spansDecades(field(figure, name).value));
  ["x", "y"].forEach(chooseScale);
  figure.addEventListener("change", ({ target }) => {
    if (target.matches("select")) chooseScale(target.name);
    drawPareto(figure);
  });
  const plot = await drawPareto(figure);
  plot.on("plotly_click", ({ points }) => (location.hash = `run-${points[0].customdata}`));
}

// Rows go by number, since two names may be the same once they are shortened. A row with no value is a heading.
function drawBars(figure, names, traces) {
  figure.hidden = !names.length;
  if (figure.hidden) return null;
  const plot = figure.querySelector(".plot");
  const unit = unitText(UNITS[figure.dataset.figure]);
  const rows = names.map((_, index) => index);
  const height = 22 * names.length + 56;
  plot.style.height = `${height}px`;
  const bars = traces.map((trace) => ({
    ...trace,
    type: "bar",
    orientation: "h",
    y: rows,
    hovertext: trace.x.map((value, row) => `${asText(names[row])}<br>${trace.name}: ${value?.toLocaleString("en")} ${unit}`),
    hoverinfo: "text",
  }));
  const ticktext = names
    .map((name) => asText(shortened(name, plot.clientWidth < 450 ? 24 : 40)))
    .map((name, row) => (traces[0]?.x[row] === null ? `<b>${name}</b>` : name));
  return draw(plot, bars, {
    height,
    margin: { l: 10, r: 30, t: 8, b: 10 },
    barmode: "stack",
    bargap: 0.3,
    showlegend: false,
    modebar: { orientation: "v" },
    xaxis: { title: { text: unit, standoff: 6 }, fixedrange: true },
    yaxis: { tickvals: rows, ticktext, range: [names.length - 0.5, -0.5], ticklabelstandoff: 6, showgrid: false, fixedrange: true },
  });
}

const partsOf = (run, figure) => run.parts[figure.dataset.figure][figure.dataset.by];
const hasParts = (run, figure) => Object.keys(partsOf(run, figure)).length > 0;

function legendEntry(name, colour) {
  const [entry, swatch] = ["span", "i"].map((tag) => document.createElement(tag));
  swatch.style.background = colour;
  entry.append(swatch, name);
  return entry;
}

function drawKinds(figure) {
  const all = runs.filter((run) => hasParts(run, figure));
  const shown = all.slice(0, MOST_BARS);
  if (all.length > shown.length) figure.querySelector("b").append(`, for the first ${MOST_BARS} runs`);
  const startsBasis = (run, index) => data.bases.length > 1 && run.basis !== shown[index - 1]?.basis;
  const rows = shown.flatMap((run, index) => (startsBasis(run, index) ? [{ label: data.bases[run.basis].mark }, run] : [run]));
  const kinds = unique([...Object.keys(KINDS), ...shown.flatMap((run) => Object.keys(partsOf(run, figure)))]);
  const isVisible = (kind) => shown.some((run) => partsOf(run, figure)[kind] > sum(Object.values(partsOf(run, figure))) / 1000);
  const traces = kinds.filter(isVisible).map((kind) => {
    const color = KINDS[kind] ?? "#8793a3";
    figure.querySelector("figcaption").append(legendEntry(kind, color));
    return { name: asText(kind), x: rows.map((row) => (row.parts ? (partsOf(row, figure)[kind] ?? 0) : null)), marker: { color } };
  });
  return drawBars(figure, rows.map((row) => row.label), traces);
}

function drawModules(figure, run) {
  const parts = Object.entries(partsOf(run, figure)).sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
  const values = parts.map(([, value]) => value);
  const total = sum(values);
  const text = values.map((value) => (total ? `${((100 * value) / total).toFixed(0)}%` : ""));
  const trace = { name: figure.dataset.figure, x: values, text, textposition: "outside", cliponaxis: false, marker: { color: run.colour } };
  return drawBars(figure, parts.map(([name]) => name), [trace]);
}

function setUpParts(section) {
  const [kinds, modules] = ["groups", "modules"].map((by) => [...section.querySelectorAll(`[data-by=${by}]`)]);
  const split = runs.filter((run) => modules.some((figure) => hasParts(run, figure)));
  section.hidden = !split.length;
  if (section.hidden) return null;
  const choice = field(section, "run");
  choice.append(...split.map((run) => new Option(run.label + basisMark(run), run.number)));
  // Empty figures go first, so that the others are drawn at their final width.
  for (const figure of kinds) figure.hidden = !runs.some((run) => hasParts(run, figure));
  const drawChosen = () => {
    const run = data.runs[choice.value];
    for (const figure of modules) figure.hidden = !hasParts(run, figure);
    return Promise.all(modules.map((figure) => drawModules(figure, run)));
  };
  choice.addEventListener("change", drawChosen);
  return Promise.all([...kinds.map(drawKinds), drawChosen()]);
}

for (const heading of document.querySelectorAll(".sortable thead th")) heading.addEventListener("click", () => sortBy(heading));
addEventListener("hashchange", openRun);
openRun();
Promise.all([...[...document.querySelectorAll(".pareto")].map(setUpPareto), setUpParts(document.getElementById("parts"))]).then(
  () => (document.body.dataset.drawn = "yes"),
);
