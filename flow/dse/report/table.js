// The table: its order, its stars, and how each run stands to the baseline.

const MOST_KEYS_IN_TABLE = 3;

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

const signed = (value, digits) => (value < 0 ? "" : "+") + value.toFixed(digits);

// Its text, and whether it is better or worse. A clock or a figure of another basis is neither.
function change(run, baseline, key) {
  if (!baseline || run === baseline || !run.passed || !has(run, [key]) || !has(baseline, [key])) return ["", ""];
  const { unit, isPower, anyBasis } = data.columns[key];
  const [value, base] = [run.figures[key], baseline.figures[key]];
  const isMixed = !anyBasis && (run.basis !== baseline.basis || (isPower && run.vectorless !== baseline.vectorless));
  let text = signed(value - base, 1);
  if (unit === "%") text = signed(100 * (value - base), 2);
  else if (unit !== "dB" && !base) return ["", ""];
  else if (unit !== "dB" && value < 2 * base && value > base / 2) text = `${signed((100 * (value - base)) / base, 1)}%`;
  else if (unit !== "dB") text = `${(value / base).toLocaleString("en", { maximumSignificantDigits: 3 })}\u00d7`;
  const isLevel = isMixed || key === "clock_mhz" || !/[1-9]/.test(text);
  return [(isMixed ? "!" : "") + text, isLevel ? "" : costOf(run, key) < costOf(baseline, key) ? "better" : "worse"];
}

function drawTable() {
  const baseline = runs[choices.baseline.value];
  const starred = rivals(runs).flatMap((group) => front(group, data.bases[group[0].basis].objectives));
  for (const run of runs) {
    const row = document.getElementById(`row-${run.number}`);
    row.querySelector(".front").hidden = !starred.includes(run);
    for (const cell of all("[data-key]", row)) {
      [cell.textContent, cell.className] = change(run, baseline, cell.dataset.key);
    }
    const differences = data.keys.flatMap((key, at) => (baseline && run.settings[at] !== baseline.settings[at] ? [`${key}: ${run.settings[at]}`] : []));
    const more = differences.length - MOST_KEYS_IN_TABLE;
    const inShort = differences.slice(0, MOST_KEYS_IN_TABLE).join(", ") + (more > 0 ? `, and ${more} more` : "");
    row.querySelector(".differences").textContent = run === baseline ? "the baseline" : inShort;
    const inFull = differences.length ? `Unlike ${baseline.label}, it has ${differences.join(", ")}.` : "";
    document.querySelector(`#run-${run.number} .differences`).textContent = inFull;
  }
}
