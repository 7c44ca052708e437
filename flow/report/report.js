"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const runs = Object.entries(data.runs).map(([number, run]) => ({ ...run, number: Number(number) }));

const SYMBOLS = ["circle", "diamond", "square", "triangle-up", "cross", "x"];
const KINDS = { macros: "#14233a", memory: "#2b5d8c", arithmetic: "#5fa8d3", registers: "#9ccfb5", clock: "#f2c14e", leakage: "#c9695a" };
const UNITS = { area: "um2", power: "mW" };
const MOST_LABELS = 12;
const MOST_BARS = 40;
const OPTIONS = { responsive: true, displaylogo: false, modeBarButtons: [["resetScale2d", "toImage"]] };

// Plotly reads tags and entities in any text.
const asText = (text) => String(text).replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const unitText = (unit) => unit.replace("um2", "\u00b5m\u00b2");
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most / 2)}\u2026${text.slice(1 - most / 2)}` : text);
const basisMark = (run) => (data.bases.length > 1 ? ` (${data.bases[run.basis].mark})` : "");
const field = (parent, name) => parent.querySelector(`[name=${name}]`);
const unique = (items) => [...new Set(items)];

function draw(plot, traces, { xaxis, yaxis, ...rest }) {
  const axis = { gridcolor: "#eceff3", linecolor: "#bcc5d0", zeroline: false, automargin: true };
  const layout = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1b2430" },
    margin: { l: 10, r: 12, t: 30, b: 10 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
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

// Names go to the runs on a front first, on the side that has room, and never over another name.
function labels(plot, named, x, y) {
  const { xaxis, yaxis } = plot._fullLayout;
  const taken = [];
  return named.flatMap((run) => {
    const text = shortened(run.label, 30);
    const [left, top] = [xaxis.d2p(coordinate(run, x)), yaxis.d2p(coordinate(run, y))];
    const width = 6 * text.length + 10;
    const side = left + width < xaxis._length ? 1 : -1;
    const box = { from: Math.min(left, left + side * width), to: Math.max(left, left + side * width), top };
    if (!isFinite(left + top) || taken.some((other) => other.from < box.to && box.from < other.to && Math.abs(other.top - top) < 13)) return [];
    taken.push(box);
    const place = { x: xaxis.p2r(left), y: yaxis.p2r(top), xshift: 7 * side, yshift: -8, xanchor: side > 0 ? "left" : "right" };
    return [{ ...place, text: asText(text), showarrow: false, font: { size: 11, color: "#3c4756" } }];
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
  const named = unique([...best, ...(shown.length <= MOST_LABELS / 2 ? shown : [])]).slice(0, MOST_LABELS);
  // Fixed ranges, or Plotly would widen the axes to make room for the names.
  return Plotly.relayout(plot, { annotations: labels(plot, named, x, y), "xaxis.autorange": false, "yaxis.autorange": false });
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

// Rows go by number, since two names may be the same once they are shortened.
function drawBars(figure, names, traces, showlegend) {
  figure.hidden = !names.length;
  if (figure.hidden) return null;
  const plot = figure.querySelector(".plot");
  const unit = unitText(UNITS[figure.dataset.figure]);
  const rows = names.map((_, index) => index);
  const height = 22 * names.length + (showlegend ? 110 : 80);
  plot.style.height = `${height}px`;
  const bars = traces.map((trace) => ({
    ...trace,
    type: "bar",
    orientation: "h",
    y: rows,
    hovertext: trace.x.map((value, row) => `${asText(names[row])}<br>${trace.name}: ${value.toLocaleString("en")} ${unit}`),
    hoverinfo: "text",
  }));
  const ticktext = names.map((name) => asText(shortened(name, plot.clientWidth < 450 ? 20 : 40)));
  return draw(plot, bars, {
    height,
    barmode: "stack",
    bargap: 0.3,
    showlegend,
    xaxis: { title: { text: unit, standoff: 6 }, fixedrange: true },
    yaxis: { tickvals: rows, ticktext, range: [names.length - 0.5, -0.5], ticklabelstandoff: 6, showgrid: false, fixedrange: true },
  });
}

const partsOf = (run, figure) => run.parts[figure.dataset.figure][figure.dataset.by];
const hasParts = (run, figure) => Object.keys(partsOf(run, figure)).length > 0;

function drawKinds(figure) {
  const all = runs.filter((run) => hasParts(run, figure));
  const shown = all.slice(0, MOST_BARS);
  if (all.length > shown.length) figure.querySelector("figcaption").append(`, for the first ${MOST_BARS} runs`);
  const kinds = unique([...Object.keys(KINDS), ...shown.flatMap((run) => Object.keys(partsOf(run, figure)))]);
  const traces = kinds
    .map((kind) => ({ name: asText(kind), x: shown.map((run) => partsOf(run, figure)[kind] ?? 0), marker: { color: KINDS[kind] ?? "#8793a3" } }))
    .filter((trace) => trace.x.some(Boolean));
  return drawBars(figure, shown.map((run) => run.label + basisMark(run)), traces, true);
}

function drawModules(figure, run) {
  const parts = Object.entries(partsOf(run, figure)).sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
  const values = parts.map(([, value]) => value);
  const total = values.reduce((sum, value) => sum + value, 0);
  const text = values.map((value) => (total ? `${((100 * value) / total).toFixed(0)}%` : ""));
  const trace = { name: figure.dataset.figure, x: values, text, textposition: "outside", cliponaxis: false, marker: { color: run.colour } };
  return drawBars(figure, parts.map(([name]) => name), [trace], false);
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
