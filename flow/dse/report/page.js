// Links, pictures, and the menus, whose choices stay with the page's place in the history.

const plots = all(".pareto").map((figure) => new Plot(figure));
const menus = all("select, input");
const stateOf = (menu) => (menu.type === "checkbox" ? "checked" : "value");
const states = () => menus.map((menu) => menu[stateOf(menu)]);
const remember = () => history.replaceState(states(), "");

function draw() {
  drawCards();
  drawTable();
  for (const plot of plots) plot.draw();
  remember();
}

function reveal(id) {
  const details = document.getElementById(id);
  if (!details?.matches("details")) return;
  details.open = true;
  details.scrollIntoView();
  details.querySelector("summary").focus({ preventScroll: true });
}

function openRun(id) {
  // The new place gets the choices at once: the page may be left before `hashchange` comes.
  if (location.hash !== `#${id}`) history.pushState(states(), "", `#${id}`);
  reveal(id);
}

document.addEventListener("click", (event) => {
  const [link, zoom] = ['a[href^="#run-"]', ".zoom"].map((selector) => event.target.closest(selector));
  const dialog = document.querySelector("dialog");
  if (link) {
    event.preventDefault();
    openRun(link.getAttribute("href").slice(1));
  } else if (zoom) {
    dialog.querySelector("div").replaceChildren(zoom.querySelector("img").cloneNode());
    dialog.showModal();
  } else if (dialog.open) {
    dialog.close();
  }
});
document.addEventListener("change", ({ target }) => {
  if (target === choices.size) for (const plot of plots) plot.chooseScales();
  if (target.matches(".pareto select")) plots.find(({ figure }) => figure.contains(target)).chooseScales([target.dataset.control]);
  draw();
});
document.addEventListener("submit", (event) => event.preventDefault());
addEventListener("hashchange", () => {
  remember();
  reveal(location.hash.slice(1));
});
// A phone changes its height as it scrolls, and a plot that is drawn again loses the focus.
let drawnWidth = innerWidth;
addEventListener("resize", () => {
  if (drawnWidth !== (drawnWidth = innerWidth)) for (const plot of plots) plot.draw();
});
for (const heading of all("#figures thead th")) heading.addEventListener("click", () => sortBy(heading));
// Each picture is in the file once.
for (const image of all(".gallery img")) image.src = document.querySelector(`${image.parentElement.hash} img`).src;

for (const plot of plots) plot.chooseScales();
if (history.state?.length === menus.length) menus.forEach((menu, at) => (menu[stateOf(menu)] = history.state[at]));
draw();
reveal(location.hash.slice(1));
document.body.dataset.drawn = "yes";
