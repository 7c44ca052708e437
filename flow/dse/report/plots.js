// The Pareto plots, in SVG. Each point is a link, so the keyboard reaches it.

const HEIGHT = 340;
const MARGIN = { left: 74, right: 16, top: 12, bottom: 46 };
const SHAPES = ["M-6 0a6 6 0 0 0 12 0a6 6 0 0 0-12 0", "M0-7L7 0L0 7L-7 0z", "M-5-5h10v10h-10z", "M0-7L7 5H-7z"];
const LABEL_PLACES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const MOST_LABELS = 24;
// In pixels: how near a pointer must come, and how near two points are if no pointer can tell them apart.
const [REACH, SAME_PLACE] = [24, 1.5];

const shortened = (text) => (text.length > 30 ? `${text.slice(0, 15)}\u2026${text.slice(-14)}` : text);
const seriesOf = (run) => run.family + (data.bases.length > 1 ? ` (${data.bases[run.basis].mark})` : "");
const shapeOf = (run, others = {}) => make("svg:path", { d: SHAPES[run.basis % SHAPES.length], fill: run.colour, ...others });
const valueOf = (run, key) => run.figures[key] * (data.columns[key].unit === "%" ? 100 : 1);

function spansDecades(key) {
  const values = runs.filter((run) => run.passed && hasChosenSize(run) && has(run, [key])).map((run) => run.figures[key]);
  return Math.min(...values) > 0 && Math.max(...values) > 12 * Math.min(...values);
}

function ticksBetween(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= most);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

function scale(values, isLog, from, to) {
  const [into, back] = isLog ? [Math.log10, (place) => 10 ** place] : [Number, Number];
  const ends = [Math.min, Math.max].map((end) => into(end(...values)));
  const room = 0.08 * (ends[1] - ends[0] || Math.abs(ends[0]) || 1);
  const [low, high, most] = [ends[0] - room, ends[1] + room, Math.max(2, Math.abs(to - from) / 70)];
  const decades = ticksBetween(Math.floor(low), Math.ceil(high) + 0.5, Math.max(most, 2)).map(Math.round);
  const factors = 3 * (high - low) <= most + 1 ? [1, 2, 5] : [1];
  const logTicks = [...new Set(decades)].flatMap((decade) => factors.map((factor) => factor * 10 ** decade));
  const ticks = isLog && high - low > 1 ? logTicks : ticksBetween(back(low), back(high), most);
  return {
    at: (value) => from + ((into(value) - low) / (high - low)) * (to - from),
    ticks: ticks.filter((tick) => into(tick) >= low && into(tick) <= high),
  };
}

function axes(x, y, keys, width) {
  const text = (tick) => tick.toLocaleString("en", { maximumSignificantDigits: 6 });
  const [across, up] = keys.map((key) => `${data.columns[key].name}, ${unitOf(key)} (${data.columns[key].better} is better)`);
  const floor = HEIGHT - MARGIN.bottom;
  return make(
    "svg:g",
    { class: "axes", "aria-hidden": true },
    ...x.ticks.flatMap((tick) => [
      make("svg:path", { d: `M${x.at(tick)} ${MARGIN.top}V${floor}` }),
      make("svg:text", { x: x.at(tick), y: floor + 16 }, text(tick)),
    ]),
    ...y.ticks.flatMap((tick) => [
      make("svg:path", { d: `M${MARGIN.left} ${y.at(tick)}H${width - MARGIN.right}` }),
      make("svg:text", { x: MARGIN.left - 5, y: y.at(tick) + 4, class: "end" }, text(tick)),
    ]),
    make("svg:text", { x: (MARGIN.left + width) / 2, y: HEIGHT - 8, class: "across" }, across),
    make("svg:text", { transform: `translate(11 ${floor / 2}) rotate(-90)` }, up),
  );
}

// Each name takes the first place around its point that covers no point and no other name, or is left out.
function labels(points, named, width) {
  const overlap = (a, b) => Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2;
  const taken = points.map(({ x, y }) => ({ x, y, width: 12, height: 12 }));
  return named.flatMap(({ run, x, y }) => {
    const size = { width: 6 * shortened(run.label).length, height: 12 };
    const box = LABEL_PLACES.map(([across, down]) => ({ x: x + across * (size.width / 2 + (down ? 2 : 9)), y: y + 14 * down, ...size }))
      .filter((place) => place.x - size.width / 2 > MARGIN.left && place.x + size.width / 2 < width && place.y > 6 && place.y < HEIGHT - MARGIN.bottom - 6)
      .find((place) => !taken.some((other) => overlap(place, other)));
    if (!box) return [];
    taken.push(box);
    return [make("svg:text", { x: box.x, y: box.y + 4, class: "label", "aria-hidden": true, "data-run": run.number }, shortened(run.label))];
  });
}

class Plot {
  constructor(figure) {
    this.figure = figure;
    this.off = new Set();
    this.points = [];
    this.svg = figure.querySelector("svg");
    // A browser moves a tap's click to a link of its own choice, so the place comes from the pointer.
    this.svg.addEventListener("pointerdown", (event) => (this.pressed = this.near(event)));
    this.svg.addEventListener("pointermove", (event) => event.pointerType === "mouse" && this.tell(this.near(event)));
    this.svg.addEventListener("keydown", () => (this.pressed = null));
    this.svg.addEventListener("click", (event) => this.choose(event));
  }

  control = (name) => this.figure.querySelector(`[data-control=${name}]`);

  near({ clientX, clientY, target }) {
    const { left, top } = this.svg.getBoundingClientRect();
    const away = (point, x = clientX - left, y = clientY - top) => Math.hypot(point.x - x, point.y - y);
    const [nearest] = [...this.points].sort((a, b) => away(a) - away(b));
    if (target.matches(".label") && away(nearest) > 7) return [runs[target.dataset.run]];
    if (!nearest || away(nearest) > REACH) return [];
    return this.points.filter((point) => away(point, nearest.x, nearest.y) <= SAME_PLACE).map((point) => point.run);
  }

  choose(event) {
    const found = this.pressed;
    this.pressed = null;
    if (!found) return;
    event.preventDefault();
    event.stopPropagation();
    this.tell(found);
    if (found.length === 1) openRun(`run-${found[0].number}`);
  }

  describe = (run) => this.keys.map((key) => `${data.columns[key].name} ${figureOf(run, key)}`).join(", ");

  tell(found) {
    const lines = found.map((run) => make("span", {}, linkTo(run), `: ${this.describe(run)}`));
    if (lines.length) this.figure.querySelector(".readout").replaceChildren(...lines);
  }

  whyMissing(run) {
    const lacking = this.keys.find((key) => !has(run, [key]));
    if (!run.passed) return "did not pass";
    if (!hasChosenSize(run)) return "another size";
    if (!isAccurate(run)) return `under ${leastSqnr()} dB`;
    if (lacking) return `no figure for ${data.columns[lacking].name}`;
    return this.keys.some((key, at) => this.isLog[at] && run.figures[key] <= 0) ? "not above 0, on a log axis" : "";
  }

  drawLegend(entered) {
    const buttons = grouped(entered, seriesOf).map(([run]) => {
      const name = seriesOf(run);
      const swatch = make("svg:svg", { viewBox: "-8 -8 16 16", "aria-hidden": true }, shapeOf(run));
      const button = make("button", { type: "button", "aria-pressed": !this.off.has(name) }, swatch, name);
      button.addEventListener("click", () => {
        if (!this.off.delete(name)) this.off.add(name);
        button.setAttribute("aria-pressed", !this.off.has(name));
        this.drawPoints(entered);
      });
      return button;
    });
    this.figure.querySelector(".legend").replaceChildren(...buttons);
  }

  drawPoints(entered) {
    const [shown, width, keys] = [entered.filter((run) => !this.off.has(seriesOf(run))), this.svg.getBoundingClientRect().width, this.keys];
    this.figure.querySelector(".readout").replaceChildren();
    this.points = [];
    if (!shown.length) return this.svg.replaceChildren();
    const ranges = [[MARGIN.left, width - MARGIN.right], [HEIGHT - MARGIN.bottom, MARGIN.top]];
    const [x, y] = keys.map((key, at) => scale(shown.map((run) => valueOf(run, key)), this.isLog[at], ...ranges[at]));
    const points = (this.points = shown.map((run) => ({ run, x: x.at(valueOf(run, keys[0])), y: y.at(valueOf(run, keys[1])) })).sort((a, b) => a.x - b.x));
    const fronts = rivals(shown).map((group) => front(group, keys)).map((best) => points.filter(({ run }) => best.includes(run)));
    const step = ({ x, y }, at) => (!at ? `M${x} ${y}` : data.columns[keys[0]].better === "less" ? `H${x}V${y}` : `V${y}H${x}`);
    const best = fronts.flat();
    const links = points.map((point) => {
      const { run, x, y } = point;
      const attributes = { href: `#run-${run.number}`, tabindex: 0, class: best.includes(point) ? "point best" : "point", "aria-label": `${run.label}: ${this.describe(run)}` };
      const link = make("svg:a", attributes, shapeOf(run, { transform: `translate(${x} ${y})` }));
      link.addEventListener("focus", () => this.pressed || this.tell([run]));
      return link;
    });
    const lines = fronts.map((line) => make("svg:path", { class: "front-line", d: line.map(step).join("") }));
    const named = [...new Set([...best, ...points])].slice(0, MOST_LABELS);
    return this.svg.replaceChildren(axes(x, y, keys, width), ...lines, ...links, ...labels(points, named, width));
  }

  draw() {
    this.keys = ["x", "y"].map((axis) => this.control(axis).value);
    this.isLog = ["xlog", "ylog"].map((name) => this.control(name).checked);
    const entered = runs.filter((run) => !this.whyMissing(run));
    const missing = grouped(runs.filter((run) => this.whyMissing(run)), (run) => this.whyMissing(run));
    const lines = missing.map((group) => make("li", {}, `Not shown, ${this.whyMissing(group[0])}: ${group.map((run) => run.label).join(", ")}`));
    this.figure.querySelector(".notes").replaceChildren(...lines);
    this.drawLegend(entered);
    this.drawPoints(entered);
  }

  chooseScales(axes = ["x", "y"]) {
    for (const axis of axes) this.control(`${axis}log`).checked = spansDecades(this.control(axis).value);
  }
}
