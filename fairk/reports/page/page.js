"use strict";
// Draws the slides that fairk computed. It decides nothing, and sets text only as text.

const $ = (id) => document.getElementById(id);
const { xy, outline, labels, weights, radii, members, slides } = JSON.parse($("content").textContent);
const rows = xy.map((_, row) => row).filter((row) => weights[row] > 0);
const memberBits = atob(members);
const typicalWeight = rows.map((row) => weights[row]).sort((a, b) => a - b)[rows.length >> 1];

const MARKS = { holds: "✓ holds", fails: "✗ fails", skipped: "– skipped" };
const ARROW_NAMES = {
  nn: "NN", pi: "π", new: "π, this step", swap: "swap",
  adopted: "goes to its centre in O", rerouted: "goes to that centre's NN",
};
const SMALLEST_BALL = 2.1;
const BALL_NAMES = { ball: "critical ball", safe: "safe ball", unsafe: "unsafe ball" };

let current = 0;
let pointed = null;
let view = { x: 0, y: 0, scale: 1 };
let size = { width: 1, height: 1, unit: 8 };

function html(parent, tag, text = "", className = "") {
  const node = parent.appendChild(document.createElement(tag));
  node.textContent = text;
  if (className) node.className = className;
  return node;
}

function svg(parent, tag, attributes = {}, text = "") {
  const node = parent.appendChild(document.createElementNS($("map").namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

// Shapes, as path data around a position.

const circle = ([x, y], r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const square = ([x, y], r) => `M${x - r} ${y - r}h${2 * r}v${2 * r}h${-2 * r}z`;
const diamond = ([x, y], r) => `M${x} ${y - r}l${r} ${r}l${-r} ${r}l${-r} ${-r}z`;
const triangle = ([x, y], r) => `M${x} ${y - r}l${0.9 * r} ${1.6 * r}h${-1.8 * r}z`;
const cross = ([x, y], r) => `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`;
const OUTLINES = { circle, square, diamond };
const SYMBOLS = {
  s: [square, 0.95, "S"], o: [triangle, 1, "O"], closed: [cross, 1.35, "closed"],
  opened: [circle, 1.8, "opened"], witness: [diamond, 2.7, "witness of a failure"],
};

function symbol(parent, kind, at, unit, row) {
  const [shape, scale] = SYMBOLS[kind];
  const node = svg(parent, "path", { class: kind, d: shape(at, scale * unit) });
  if (row !== undefined) node.dataset.row = row;
}

function arrow(parent, kind, [x1, y1], [x2, y2], unit) {
  const length = Math.hypot(x2 - x1, y2 - y1);
  if (length < 1.2 * unit) return;
  const [dx, dy] = [(x2 - x1) / length, (y2 - y1) / length];
  const [x, y] = [x2 - 1.2 * unit * dx, y2 - 1.2 * unit * dy];
  const group = svg(parent, "g", { class: `arrow ${kind}` });
  svg(group, "path", { d: `M${x1} ${y1}L${x} ${y}` });
  if (kind === "adopted" || kind === "rerouted") return;
  const barb = (side) => `${x - unit * (dx + side * dy)} ${y - unit * (dy - side * dx)}`;
  svg(group, "path", { class: "head", d: `M${barb(0.5)}L${x} ${y}L${barb(-0.5)}` });
}

// The map.

const place = (row) => [
  size.width / 2 + (xy[row][0] - view.x) * view.scale,
  size.height / 2 - (xy[row][1] - view.y) * view.scale,
];
const witnesses = (slide) => [...new Set(slide.verdicts.flatMap((verdict) => verdict.witness))];
const dot = (row) =>
  size.unit * Math.min(0.5, Math.max(0.22, 3.6 / Math.sqrt(rows.length))) *
  Math.min(2.2, Math.max(0.7, (weights[row] / typicalWeight) ** 0.3));

function fit(focus, balls) {
  const frame = $("frame").getBoundingClientRect();
  const unit = parseFloat(getComputedStyle(document.documentElement).fontSize) * 0.48;
  size = { width: frame.width, height: frame.height, unit };
  const boxes = focus.map((row) => [xy[row], 0]);
  for (const ball of outline ? balls : []) {
    if (focus.includes(ball.center)) boxes.push([xy[ball.center], ball.radius]);
  }
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => [
    Math.min(...boxes.map(([at, reach]) => at[axis] - reach)),
    Math.max(...boxes.map(([at, reach]) => at[axis] + reach)),
  ]);
  const scale = Math.min((size.width - 11 * unit) / (right - left), (size.height - 11 * unit) / (top - bottom));
  view = { x: (left + right) / 2, y: (bottom + top) / 2, scale: Number.isFinite(scale) ? scale : 1 };
}

// Among many points, a few remote ones would shrink all the others to a blot.
function mainBody() {
  if (rows.length <= 200) return rows;
  const middle = [0, 1].map((axis) => rows.map((row) => xy[row][axis]).sort((a, b) => a - b)[rows.length >> 1]);
  const away = (row) => Math.hypot(xy[row][0] - middle[0], xy[row][1] - middle[1]);
  return [...rows].sort((a, b) => away(a) - away(b)).slice(0, Math.ceil(0.96 * rows.length));
}
const body = mainBody();

function frameSlide() {
  const slide = slides[current];
  const concerned = [...witnesses(slide), ...slide.closed, ...slide.opened];
  fit([...body, ...concerned, ...(slide.marked.length === 1 ? slide.marked : [])], slide.balls);
  if (slide.focus.length) {
    // Close in on small action, but keep its surroundings.
    const whole = view;
    fit(slide.focus, slide.balls);
    view.scale = Math.min(0.4 * view.scale, 10 * whole.scale);
    if (view.scale <= 2.5 * whole.scale) view = whole;
  }
  drawMap();
}

function drawBall(parent, kind, center, radius, inside) {
  const path = outline
    ? OUTLINES[outline](place(center), Math.max(radius * view.scale, kind === "own" ? 0 : SMALLEST_BALL * size.unit))
    : inside.map((row) => square(place(row), dot(row) + 0.55 * size.unit)).join("");
  svg(parent, "path", { class: kind, d: path });
}

function drawMap() {
  const slide = slides[current], map = $("map"), faded = new Set(slide.faded);
  const dots = (className, chosen, extra = 0) =>
    svg(map, "path", { class: className, d: chosen.map((row) => circle(place(row), dot(row) + extra)).join("") });
  map.replaceChildren();
  if (slide.served_by.length) {
    svg(map, "path", { class: "spoke", d: rows.map((row) => `M${place(row)}L${place(slide.served_by[row])}`).join("") });
  }
  for (const ball of slide.balls) drawBall(map, ball.kind, ball.center, ball.radius, ball.members);
  dots("point faded", slide.faded);
  dots("point", rows.filter((row) => !faded.has(row)));
  dots("marked", slide.marked, (slide.marked.length > 12 ? 0.3 : 1.3) * size.unit);
  for (const { kind, start, end } of slide.arrows) arrow(map, kind, place(start), place(end), size.unit);
  const layers = { witness: witnesses(slide), s: slide.s, o: slide.o, closed: slide.closed, opened: slide.opened };
  for (const [kind, chosen] of Object.entries(layers)) {
    for (const row of chosen) symbol(map, kind, place(row), size.unit, row);
  }
  const named = [...layers.witness, ...slide.closed, ...slide.opened, ...slide.s, ...slide.o];
  drawNames(map, [...named, ...slide.balls.map((ball) => ball.center), ...(rows.length <= 30 ? rows : [])]);
  drawRemarks(map, slide);
  svg(map, "g", { id: "own-ball" });
  drawPointed();
}

function drawNames(map, named) {
  // Boxes as [left, baseline, width]. A name goes where it hides no symbol and no other name.
  const unit = size.unit;
  const taken = named.map(place).map(([x, y]) => [x - unit, y + 0.7 * unit, 2 * unit]);
  for (const row of new Set(named)) {
    const [x, y] = place(row), width = 1.1 * unit * String(row).length;
    const spots = [-1.5, 2.9].flatMap((down) =>
      [-width / 2, 1.1 * unit, -1.1 * unit - width].map((across) => [x + across, y + down * unit]));
    const spot = spots.find(([a, b]) =>
      taken.every(([c, d, other]) => a > c + other || c > a + width || Math.abs(b - d) > 1.7 * unit));
    if (!spot) continue;
    taken.push([...spot, width]);
    svg(map, "text", { x: spot[0], y: spot[1] }, row);
  }
}

function drawRemarks(map, slide) {
  const hidden = rows.map(place).filter(([x, y]) => x < 0 || y < 0 || x > size.width || y > size.height);
  const enlarged = outline && slide.balls.some((ball) => ball.radius * view.scale < SMALLEST_BALL * size.unit);
  const remarks = [hidden.length && `${hidden.length} out of view: see All.`, enlarged && "Small balls are drawn larger."];
  remarks.filter(Boolean).forEach((text, line) =>
    svg(map, "text", { class: "remark", x: size.unit, y: (2.4 + 2.2 * line) * size.unit }, text));
}

function drawPointed() {
  const layer = $("own-ball"), row = pointed ?? slides[current].pointed;
  layer.replaceChildren();
  $("pointed").textContent = "";
  if (row === null) return;
  const inside = rows.filter((other) => {
    const bit = row * xy.length + other;
    return memberBits.charCodeAt(bit >> 3) & (128 >> (bit & 7));
  });
  drawBall(layer, "own", row, radii[row], inside);
  svg(layer, "path", { class: "member", d: inside.map((other) => circle(place(other), dot(other) + 0.8)).join("") });
  svg(layer, "path", { class: "marked", d: circle(place(row), dot(row) + 0.7 * size.unit) });
  const weight = weights[row] === 1 ? "" : `, weight ${+weights[row].toPrecision(6)}`;
  $("pointed").textContent =
    `Row ${labels[row]}${weight}: fair radius ${+radii[row].toPrecision(5)}. Rows in its ball: ${inside.length}.`;
}

// The diagram of O above S, and the legend.

function drawDiagram(slide) {
  const diagram = $("diagram"), unit = size.unit;
  diagram.replaceChildren();
  $("diagram-frame").hidden = !slide.groups.length;
  if (!slide.groups.length) return;
  const spans = slide.groups.map((group) => Math.max(group.o.length, group.s.length, 1.5));
  const columns = spans.reduce((sum, span) => sum + span + 0.3, 0);
  const pitch = Math.max(4.2 * unit, Math.min(9 * unit, ($("diagram-frame").clientWidth - 5 * unit) / columns));
  const heights = { o: 6.4 * unit, s: 14 * unit }, at = { o: {}, s: {} };
  let left = 3.5 * unit;
  slide.groups.forEach((group, index) => {
    const width = spans[index] * pitch;
    svg(diagram, "rect", { class: group.kind, x: left, y: 2.6 * unit, width, height: 15.4 * unit, rx: unit });
    svg(diagram, "text", { x: left + width / 2, y: 1.9 * unit, "text-anchor": "middle" }, group.title);
    for (const side of ["o", "s"]) {
      group[side].forEach((row, i) => { at[side][row] = [left + (width * (i + 0.5)) / group[side].length, heights[side]]; });
    }
    left += width + 0.3 * pitch;
  });
  for (const { kind, start, end } of slide.arrows) {
    if (["nn", "pi", "new"].includes(kind)) arrow(diagram, kind, at.o[start], at.s[end], unit);
  }
  for (const [side, offset, change] of [["o", -1.9, "opened"], ["s", 3.2, "closed"]]) {
    svg(diagram, "text", { x: unit, y: heights[side] + 0.6 * unit }, side.toUpperCase());
    for (const [row, [x, y]] of Object.entries(at[side])) {
      symbol(diagram, side, [x, y], unit);
      if (slide[change].includes(+row)) symbol(diagram, change, [x, y], 0.9 * unit);
      if (side === "s" && slide.marked.includes(+row)) svg(diagram, "path", { class: "marked", d: circle([x, y], 1.7 * unit) });
      svg(diagram, "text", { x, y: y + offset * unit, "text-anchor": "middle" }, row);
    }
  }
  diagram.setAttribute("width", left);
  diagram.setAttribute("height", 18.6 * unit);
}

function drawLegend(slide) {
  $("legend").replaceChildren();
  const entry = (name) => {
    const item = html($("legend"), "span");
    const picture = svg(item, "svg", { viewBox: "-14 -11 28 22" });
    item.append(name);
    return picture;
  };
  for (const [kind, [, scale, name]] of Object.entries(SYMBOLS)) {
    if ((kind === "witness" ? witnesses(slide) : slide[kind]).length) symbol(entry(name), kind, [0, 0], 8 / scale);
  }
  for (const kind of new Set(slide.balls.map((ball) => ball.kind))) {
    const name = outline ? BALL_NAMES[kind] : `in a ${BALL_NAMES[kind]}`.replace("a u", "an u");
    svg(entry(name), "path", { class: kind, d: OUTLINES[outline ?? "square"]([0, 0], 8) });
  }
  if (slide.marked.length) svg(entry(slide.marked_as), "path", { class: "marked", d: circle([0, 0], 7) });
  if (slide.faded.length) svg(entry("covered before"), "path", { class: "point faded", d: circle([0, 0], 4) });
  for (const kind of new Set(slide.arrows.map((each) => each.kind))) arrow(entry(ARROW_NAMES[kind]), kind, [-13, 0], [20, 0], 6);
}

// The words.

function writeWords(slide) {
  const words = $("words");
  $("title").textContent = slide.title;
  words.replaceChildren();
  for (const paragraph of slide.text) html(words, "p", paragraph);
  if (slide.costs.length && slide.costs.every(Number.isFinite)) {
    const bars = html(words, "div", "", "costs"), now = slide.costs.findLastIndex((cost) => cost > 0);
    slide.costs.forEach((cost, index) => {
      html(bars, "div", index <= now && slide.costs.length < 7 ? +cost.toPrecision(5) : "", index === now ? "now" : "").style.height = `${(100 * cost) / slide.costs[0]}%`;
    });
    html(words, "p", "The cost at the start and after each swap.");
  }
  if (slide.table.length) {
    const table = html(words, "table");
    slide.table.forEach((cells, index) => {
      const line = html(table, "tr");
      for (const cell of cells) html(line, index ? "td" : "th", cell);
    });
  }
  for (const verdict of slide.verdicts) {
    const box = html(words, "section", "", `verdict ${verdict.outcome}`);
    html(html(box, "h3", verdict.name), "span", MARKS[verdict.outcome]);
    html(box, "p", verdict.statement);
    html(box, "p", `Why: ${verdict.purpose}`, "purpose");
    html(box, "p", `Here: ${verdict.detail}`);
  }
  words.parentElement.scrollTop = 0;
}

// Stepping and pointing.

function show(index) {
  current = Math.max(0, Math.min(slides.length - 1, index));
  pointed = null;
  const slide = slides[current];
  history.replaceState(null, "", `#${current + 1}`);
  $("position").textContent = `${current + 1} / ${slides.length}`;
  $("slider").value = current + 1;
  $("back").disabled = current === 0;
  $("next").disabled = current === slides.length - 1;
  for (const button of $("chapters").children) {
    if (button.dataset.chapter === slide.chapter) button.setAttribute("aria-current", "step");
    else button.removeAttribute("aria-current");
  }
  writeWords(slide);
  drawLegend(slide);
  fit(rows, []);
  drawDiagram(slide);
  frameSlide();
}

function zoom(factor, [x, y] = [size.width / 2, size.height / 2]) {
  const shift = (1 - 1 / factor) / view.scale;
  view = { x: view.x + (x - size.width / 2) * shift, y: view.y - (y - size.height / 2) * shift, scale: view.scale * factor };
  drawMap();
}

function within(event) {
  const frame = $("map").getBoundingClientRect();
  return [event.clientX - frame.left, event.clientY - frame.top];
}

function point(event) {
  const [x, y] = within(event);
  let least = 4 * size.unit;
  pointed = null;
  for (const row of rows) {
    const [a, b] = place(row), gap = Math.hypot(a - x, b - y);
    if (gap < least) [least, pointed] = [gap, row];
  }
  drawPointed();
}

for (const chapter of new Set(slides.map((slide) => slide.chapter))) {
  const failing = slides.some((slide) => slide.chapter === chapter && slide.verdicts.some((v) => v.outcome === "fails"));
  const button = html($("chapters"), "button", failing ? `${chapter} ✗` : chapter);
  button.dataset.chapter = chapter;
  button.onclick = () => show(slides.findIndex((slide) => slide.chapter === chapter));
}
$("slider").max = slides.length;
$("slider").oninput = () => show($("slider").value - 1);
$("back").onclick = () => show(current - 1);
$("next").onclick = () => show(current + 1);
$("zoom-in").onclick = () => zoom(1.6);
$("zoom-out").onclick = () => zoom(1 / 1.6);
$("zoom-all").onclick = () => { fit(rows, slides[current].balls); drawMap(); };
$("map").onpointerdown = point;
$("map").onpointerleave = (event) => { if (event.pointerType === "mouse") { pointed = null; drawPointed(); } };
$("map").onpointermove = (event) => {
  if (!event.buttons) return point(event);
  view.x -= event.movementX / view.scale;
  view.y += event.movementY / view.scale;
  drawMap();
};
$("map").addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY / 400), within(event));
}, { passive: false });
document.onkeydown = (event) => {
  const moves = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1, Home: -Infinity, End: Infinity };
  if (event.altKey || event.ctrlKey || event.metaKey || !(event.key in moves)) return;
  event.preventDefault();
  show(current + moves[event.key]);
};
const linked = () => (parseInt(location.hash.slice(1)) || 1) - 1;
window.onhashchange = () => show(linked());
window.onresize = () => show(current);
show(linked());
