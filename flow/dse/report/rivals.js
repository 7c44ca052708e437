"use strict";
// The runs, and which of them compete: those that passed, have one size and basis, and reach the least SQNR.

const data = JSON.parse(document.getElementById("data").textContent);
const runs = data.runs.map((run, number) => ({ ...run, number }));
const choices = document.getElementById("choices").elements;

const all = (selector, parent = document) => [...parent.querySelectorAll(selector)];
const unitOf = (key) => data.columns[key].unit.replace("um2", "\u00b5m\u00b2").replace("mm2", "mm\u00b2");
const figureOf = (run, key) => `${run.texts[key]} ${unitOf(key)}`;
const costOf = (run, key) => (data.columns[key].better === "less" ? 1 : -1) * run.figures[key];
const has = (run, keys) => keys.every((key) => run.figures[key] !== null);
const leastSqnr = () => Number(choices.sqnr.value);
const isAccurate = (run) => !leastSqnr() || run.figures.sqnr_db >= leastSqnr();
const hasChosenSize = (run) => ["", run.size].includes(choices.size.value);

// Strings among the children stay text.
function make(tag, attributes = {}, ...children) {
  const made = tag.startsWith("svg:") ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4)) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const linkTo = (run) => make("a", { href: `#run-${run.number}` }, run.label);

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups.values()];
}

function rivals(among) {
  const entered = among.filter((run) => run.passed && isAccurate(run));
  return grouped(entered, (run) => `${run.basis} ${run.size}`).filter((group) => group.length > 1);
}

function front(group, keys) {
  const measured = group.filter((run) => has(run, keys));
  const beats = (one, other) =>
    keys.every((key) => costOf(one, key) <= costOf(other, key)) && keys.some((key) => costOf(one, key) < costOf(other, key));
  return measured.filter((run) => !measured.some((other) => beats(other, run)));
}

const CARDS = {
  cell_area_um2: "Smallest",
  max_rate_msps: "Fastest",
  msps_per_mm2: "Most throughput per area",
  energy_per_transform_nj: "Least energy",
  sqnr_db: "Most accurate",
};

function drawCards() {
  const [group = []] = rivals(runs.filter(hasChosenSize)).sort((a, b) => b.length - a.length);
  const cards = Object.entries(CARDS).flatMap(([key, title]) => {
    const entered = group.filter((run) => has(run, [key])).sort((a, b) => costOf(a, key) - costOf(b, key));
    if (entered.length < 2) return [];
    const [best] = entered;
    const terms = `${title} at ${best.size} points${leastSqnr() ? `, ${leastSqnr()} dB or more` : ""}`;
    const figure = make("b", {}, best.texts[key], " ", make("small", {}, unitOf(key)));
    return [make("li", {}, make("span", {}, terms), figure, make("span", {}, linkTo(best), ` \u00b7 ${data.bases[best.basis].mark}`))];
  });
  document.getElementById("cards").replaceChildren(...cards);
}
