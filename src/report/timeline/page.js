// @ts-check
// Draws only the rows in view, so that the page stays smooth however many there are.
// The document's text reaches the page through `textContent` alone.
"use strict";

/**
 * @typedef {{begin: number, end: ?number, frozen?: ?number, uncut?: number, anchored: boolean, unresolved: boolean}} Bar
 * @typedef {{tag: string, name: string, family: string, depth: number, place: string, source: string, times: string,
 *   bars: Bar[], written?: Bar[], range?: [number, ?number], repeats: boolean, findings: [string, string, string][]}} Row
 */

const ROW_HEIGHT = 28;

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {{extent: number, duration: string, fitted: boolean, cues: boolean, rows: Row[]}} */
const data = JSON.parse(byId("data").textContent ?? "");
const tracks = byId("tracks");
const view = { from: 0, span: data.extent, selected: 0 };
/** @type {Set<number>} */
const folded = new Set();
/** @type {number[]} The indices of the rows that are not folded away. */
let shown = [];
let isDrawPending = false;

/** @type {(parent: Element, tag: string, className: string, text?: string) => HTMLElement} */
function add(parent, tag, className, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.className = className;
  element.textContent = text;
  return element;
}

/** @type {(seconds: number) => string} */
function clock(seconds) {
  const rounded = Math.round(seconds * 1000) / 1000;
  if (rounded < 120) return `${rounded}s`;
  const rest = Math.round((rounded % 60) * 1000) / 1000;
  return `${Math.floor(rounded / 60)}:${rest < 10 ? "0" : ""}${rest}`;
}

/** @type {(seconds: ?number) => number} The place of a time in percent of the view; `null` is past its end. */
const percent = (seconds) => (seconds === null ? 100 : Math.min(Math.max(((seconds - view.from) / view.span) * 100, -2), 102));

/** @type {(index: number) => boolean} */
const hasChildren = (index) => (data.rows[index + 1]?.depth ?? 0) > data.rows[index].depth;

/** @type {(bar: Bar) => string} */
const lengthOf = (bar) => (bar.unresolved ? "?" : bar.end === null ? "∞" : clock(bar.end - bar.begin));

/** @type {(row: Row) => boolean} Whether fitting changed its length, and not only its place. */
const isResized = (row) => Boolean(row.written?.[0] && row.bars[0] && lengthOf(row.written[0]) !== lengthOf(row.bars[0]));

/** @type {(lane: Element, className: string, from: number, to: ?number, text?: string) => void} */
function stretch(lane, className, from, to, text = "") {
  if (percent(from) > 100 || percent(to) < 0) return;
  const { style } = add(lane, "i", `bar ${className}`, text);
  style.left = `${percent(from)}%`;
  style.width = `max(2px, ${percent(to) - percent(from)}% - 1px)`;
}

/** @type {(lane: Element, row: Row) => void} */
function drawBars(lane, row) {
  const isFlagged = row.findings.some(([severity]) => severity !== "note");
  row.bars.forEach((bar, index) => {
    if (bar.end !== null && bar.frozen !== undefined) stretch(lane, `${row.family} frozen`, bar.end, bar.frozen);
    if (bar.end !== null && bar.uncut !== undefined && row.family !== "group") stretch(lane, "cut", bar.end, bar.uncut, "cut");
    const marks = [bar.anchored || bar.unresolved ? "anchored" : "", bar.end === null || bar.unresolved ? "open" : "", isFlagged ? "flagged" : ""];
    const caption = index === 0 && row.written && isResized(row) ? `${lengthOf(row.written[0])} → ${lengthOf(bar)}` : lengthOf(bar);
    stretch(lane, `${row.family} ${marks.join(" ")}`, bar.begin, bar.end, row.family === "group" ? "" : caption);
  });
  for (const bar of row.written ?? []) stretch(lane, "written", bar.begin, bar.end);
  if (row.range && row.bars[0]) {
    const [min, max] = row.range;
    stretch(lane, "range", row.bars[0].begin + min, max === null ? null : row.bars[0].begin + max);
  }
  if (row.bars.length === 0) add(lane, "span", "silent", row.times);
}

/** @type {(parent: Element, index: number, position: number) => void} */
function drawRow(parent, index, position) {
  const row = data.rows[index];
  const element = add(parent, "div", "row");
  Object.assign(element, { id: `row-${index}`, role: "treeitem", ariaLevel: row.depth + 1, ariaSelected: index === view.selected });
  element.ariaLabel = `${row.tag} ${row.name}: ${row.times}`;
  element.ariaExpanded = hasChildren(index) ? String(!folded.has(index)) : null;
  element.dataset.index = String(index);
  element.style.top = `${position * ROW_HEIGHT}px`;
  const label = add(element, "div", "label");
  label.style.paddingLeft = `${10 + 12 * Math.min(row.depth, 12)}px`;
  add(label, "span", "fold", hasChildren(index) ? (folded.has(index) ? "▸" : "▾") : "");
  add(label, "span", "tag", row.tag);
  add(label, "span", "name", row.name);
  drawBars(add(element, "div", "lane"), row);
  if (row.repeats || row.bars.some((bar) => bar.end === null)) add(element, "span", "after", row.repeats ? "↻" : "→");
  if (row.findings.length > 0) {
    const isNote = row.findings.every(([severity]) => severity === "note");
    add(element, "span", isNote ? "flag note" : "flag", isNote ? "○" : "▲").title = row.findings.map((finding) => finding[2]).join("\n");
  }
}

/** @type {() => void} */
function drawAxis() {
  const wanted = view.span / Math.max(byId("ticks").clientWidth / 90, 2);
  const unit = wanted > 30 ? 60 : 1;
  const power = unit * 10 ** Math.floor(Math.log10(wanted / unit));
  const step = Math.max(unit === 60 ? 60 : 0, [1, 2, 5, 10].map((digit) => digit * power).find((step) => step >= wanted) ?? wanted);
  byId("ticks").replaceChildren();
  byId("grid").replaceChildren();
  for (let count = Math.ceil(view.from / step); count * step <= view.from + view.span * 1.0001; count++) {
    add(byId("ticks"), "span", "", clock(count * step)).style.left = `${percent(count * step)}%`;
    add(byId("grid"), "i", "").style.left = `${percent(count * step)}%`;
  }
}

/** @type {() => void} */
function draw() {
  isDrawPending = false;
  byId("rows").style.height = byId("grid").style.height = `${shown.length * ROW_HEIGHT}px`;
  byId("axis").style.width = `${tracks.clientWidth}px`;
  drawAxis();
  byId("rows").replaceChildren();
  const first = Math.max(Math.floor(tracks.scrollTop / ROW_HEIGHT) - 4, 0);
  const count = Math.ceil(tracks.clientHeight / ROW_HEIGHT) + 8;
  shown.slice(first, first + count).forEach((index, offset) => drawRow(byId("rows"), index, first + offset));
  tracks.setAttribute("aria-activedescendant", `row-${view.selected}`);
}

/** @type {() => void} */
function drawSoon() {
  if (!isDrawPending) requestAnimationFrame(draw);
  isDrawPending = true;
}

/** @type {() => void} */
function refold() {
  let hiddenBelow = Infinity;
  shown = [...data.rows.keys()].filter((index) => {
    if (data.rows[index].depth > hiddenBelow) return false;
    hiddenBelow = folded.has(index) ? data.rows[index].depth : Infinity;
    return true;
  });
}

/** @type {(index: number) => void} */
function select(index) {
  const row = data.rows[index];
  if (!row) return;
  view.selected = index;
  const details = byId("details");
  details.replaceChildren();
  const heading = add(details, "p", "");
  add(heading, "b", "", `${row.tag} ${row.name}`);
  const range = row.range ? `; may last ${clock(row.range[0])} to ${row.range[1] === null ? "any length" : clock(row.range[1])}` : "";
  heading.append(`  ${row.times}${row.written && isResized(row) ? `; as written it lasts ${lengthOf(row.written[0])}` : ""}${range}`);
  for (const [severity, code, message] of row.findings) add(details, "p", severity, `${severity}[${code}]: ${message}`);
  add(details, "pre", "", `${row.place}  ${row.source}`);
  const top = shown.indexOf(index) * ROW_HEIGHT;
  tracks.scrollTop = Math.min(Math.max(tracks.scrollTop, top + ROW_HEIGHT - tracks.clientHeight), top);
  draw();
}

/** @type {(from: number, span: number) => void} */
function look(from, span) {
  view.span = Math.min(Math.max(span, 0.01), data.extent);
  view.from = Math.min(Math.max(from, 0), data.extent - view.span);
  drawSoon();
}

/** @type {(factor: number, share?: number) => void} Zooms about the point that lies `share` of the way across. */
const zoom = (factor, share = 0.5) => look(view.from + view.span * share * (1 - factor), view.span * factor);

/** @type {(steps: number) => void} */
const move = (steps) => select(shown[Math.min(Math.max(shown.indexOf(view.selected) + steps, 0), shown.length - 1)]);

/** @type {(index: number) => void} */
function toggle(index) {
  if (!folded.delete(index) && hasChildren(index)) folded.add(index);
  refold();
  select(index);
}

/** @type {() => void} */
function zoomToSelected() {
  const bar = data.rows[view.selected].bars[0];
  const span = bar && Math.max((bar.uncut ?? bar.end ?? data.extent) - bar.begin, 1);
  if (bar) look(bar.begin - span, 3 * span);
}

/** @type {() => void} A film is far longer than its cues, so the view keeps to the rows that are on the screen. */
function followRows() {
  const first = Math.floor(tracks.scrollTop / ROW_HEIGHT);
  const inView = shown.slice(first, first + Math.ceil(tracks.clientHeight / ROW_HEIGHT) + 1);
  const bars = inView.filter((index) => !hasChildren(index)).flatMap((index) => data.rows[index].bars);
  if (bars.length === 0) return drawSoon();
  const from = Math.min(...bars.map((bar) => bar.begin));
  const span = Math.max(...bars.map((bar) => bar.end ?? data.extent)) - from;
  look(from - span / 20, span * 1.1);
}

/** @type {() => void} */
function nextFinding() {
  const flagged = [...data.rows.keys()].filter((index) => data.rows[index].findings.length > 0);
  folded.clear();
  refold();
  select(flagged.find((index) => index > view.selected) ?? flagged[0]);
}

/** @type {() => void} */
function switchTheme() {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
}

/** @type {Record<string, () => void>} */
const keys = {
  ArrowDown: () => move(1),
  ArrowUp: () => move(-1),
  PageDown: () => move(Math.floor(tracks.clientHeight / ROW_HEIGHT)),
  PageUp: () => move(-Math.floor(tracks.clientHeight / ROW_HEIGHT)),
  Home: () => move(-shown.length),
  End: () => move(shown.length),
  ArrowLeft: () => look(view.from - view.span / 8, view.span),
  ArrowRight: () => look(view.from + view.span / 8, view.span),
  Enter: () => toggle(view.selected),
  "+": () => zoom(1 / 1.5),
  "=": () => zoom(1 / 1.5),
  "-": () => zoom(1.5),
  0: () => look(0, data.extent),
  z: zoomToSelected,
  n: nextFinding,
  t: switchTheme,
};

document.addEventListener("keydown", (event) => {
  const isForButton = event.key === "Enter" && event.target instanceof HTMLButtonElement;
  if (!keys[event.key] || isForButton || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  keys[event.key]();
});
for (const [id, key] of Object.entries({ next: "n", out: "-", fit: "0", in: "+", theme: "t" })) byId(id).addEventListener("click", keys[key]);
tracks.addEventListener("click", (event) => {
  const target = /** @type {HTMLElement} */ (event.target);
  const row = /** @type {?HTMLElement} */ (target.closest(".row"));
  if (row) (target.matches(".fold") ? toggle : select)(Number(row.dataset.index));
});
tracks.addEventListener("wheel", (event) => {
  const lane = byId("ticks").getBoundingClientRect();
  if (event.ctrlKey || event.metaKey) zoom(1.002 ** event.deltaY, (event.clientX - lane.left) / lane.width);
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) look(view.from + (event.deltaX / lane.width) * view.span, view.span);
  else return;
  event.preventDefault();
}, { passive: false });
tracks.addEventListener("scroll", data.cues ? followRows : drawSoon);
addEventListener("resize", drawSoon);

const findings = data.rows.reduce((count, row) => count + row.findings.length, 0);
const resized = data.rows.filter((row) => (data.cues ? row.written && row.depth > 0 : row.range && isResized(row))).length;
byId("summary").textContent = [
  `${data.fitted ? "As fitted" : "As written"}, it ${data.duration}`,
  ...(data.fitted ? [`${resized} moved`] : []),
  `${findings} finding${findings === 1 ? "" : "s"}`,
].join(" · ");
/** @type {HTMLButtonElement} */ (byId("next")).disabled = findings === 0;
refold();
select(0);
if (data.cues) followRows();
tracks.focus();
