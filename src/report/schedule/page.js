// Draws a schedule a week at a time. A document's text only ever becomes text nodes.
"use strict";

/**
 * @typedef {{name: string, hue: number, line: number, turn: string | null, media: string}} Programme
 * @typedef {{programme: number | null, meant: boolean, broken: boolean, from: number, to: number, hours: string}} Bar
 * @typedef {{name: string, remark: string | null, now: number | null, blank: string | null, bars: Bar[]}} Day
 * @typedef {[name: string, line: number, isPicked: boolean, figures: string[]]} Item
 * @typedef {{name: string, blankness: string, alarming: boolean, programmes: Programme[], days: Day[], items: Item[]}} Zone
 * @typedef {{zone: number, day: number, bar: number}} Place
 */

const WEEK = 7;
const HUES = 8;
/** A bar for less than this share of a day has no room for its name. */
const BRIEF = 0.03;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {{period: string, zones: Zone[], remarks: [severity: string, text: string][]}} */
const schedule = JSON.parse(byId("data").textContent ?? "");
const dayCount = schedule.zones[0]?.days.length ?? 0;

let firstDay = WEEK * Math.floor(Math.max(0, schedule.zones[0]?.days.findIndex((day) => day.now !== null) ?? 0) / WEEK);
/** @type {Place | null} */
let chosen = null;
/** The zones whose table of media is unfolded. @type {Set<number>} */
const unfolded = new Set();

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} content
 */
function make(tag, className, ...content) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...content);
  return element;
}

/** @param {Bar} bar */
const isAlarming = (bar) => bar.programme === null && !bar.meant;

/**
 * @param {Zone} zone
 * @param {Bar} bar
 */
function nameOf(zone, bar) {
  if (bar.programme !== null) return zone.programmes[bar.programme].name;
  return bar.meant ? "blank, as meant" : "blank";
}

/** @param {Place} place */
function drawBar(place) {
  const zone = schedule.zones[place.zone];
  const bar = zone.days[place.day].bars[place.bar];
  const isBrief = bar.to - bar.from < BRIEF;
  const blank = bar.meant ? "meant" : "blank";
  const element = make("i", "bar", isBrief ? "" : nameOf(zone, bar));
  element.classList.add(bar.programme === null ? blank : `hue${zone.programmes[bar.programme].hue % HUES}`);
  element.classList.toggle("brief", isBrief);
  element.classList.toggle("broken", bar.broken);
  element.style.left = `${100 * bar.from}%`;
  element.style.width = `${100 * Math.max(0, bar.to - bar.from)}%`;
  element.title = `${nameOf(zone, bar)}, ${bar.hours}`;
  element.ariaSelected = String(chosen?.zone === place.zone && chosen.day === place.day && chosen.bar === place.bar);
  element.addEventListener("click", () => choose(place));
  return element;
}

/**
 * @param {number} zone
 * @param {number} index
 */
function drawDay(zone, index) {
  const day = schedule.zones[zone].days[index];
  const lane = make("div", "lane", ...day.bars.map((_, bar) => drawBar({ zone, day: index, bar })));
  if (day.now !== null) lane.appendChild(make("i", "now")).style.left = `${100 * day.now}%`;
  const date = make("span", "date", day.name + (day.remark ? " *" : ""));
  date.title = day.remark ?? "";
  return make("div", "day", date, make("span", "total", day.blank ? `${day.blank} blank` : ""), lane);
}

/** @param {number} index */
function drawItems(index) {
  /** @type {(tag: string, cells: string[]) => HTMLElement} */
  const row = (tag, cells) => make("tr", "", ...cells.map((cell) => make(tag, "", cell)));
  const table = make("table", "", row("th", ["item", "line", "plays", "time", "share"]));
  for (const [name, line, isPicked, figures] of schedule.zones[index].items) {
    table.append(row("td", [name + (isPicked ? " (average)" : ""), String(line), ...figures]));
  }
  const summary = make("summary", "", `Plays and share of time in ${dayCount === 1 ? "the day" : `${dayCount} days`}`);
  const details = /** @type {HTMLDetailsElement} */ (make("details", "", summary, table));
  details.open = unfolded.has(index);
  details.addEventListener("toggle", () => (details.open ? unfolded.add(index) : unfolded.delete(index)));
  return details;
}

function describeChoice() {
  if (!chosen) {
    const remarks = schedule.remarks.map(([severity, text]) => make("p", severity, text));
    return remarks.length > 0 ? remarks : [make("p", "", "Select a bar to see its hours and its media.")];
  }
  const zone = schedule.zones[chosen.zone];
  const day = zone.days[chosen.day];
  const bar = day.bars[chosen.bar];
  const when = ` in ${zone.name}, ${day.name}, ${bar.hours}${day.remark ? `; ${day.remark}` : ""}`;
  const heading = make("p", isAlarming(bar) ? "warning" : "", make("b", "", nameOf(zone, bar)), when);
  if (bar.programme === null) return [heading];
  const { line, turn, media } = zone.programmes[bar.programme];
  return [heading, make("p", "", `Line ${line}${turn ? `, a ${turn}` : ""}: ${media}`)];
}

function draw() {
  const sections = schedule.zones.map((zone, index) => {
    const heading = make("h2", "", zone.name, make("small", zone.alarming ? "alarming" : "", zone.blankness));
    const days = zone.days.slice(firstDay, firstDay + WEEK).map((_, offset) => drawDay(index, firstDay + offset));
    return make("section", "", heading, ...days, drawItems(index));
  });
  byId("zones").replaceChildren(...sections);
  byId("details").replaceChildren(...describeChoice());
  byId("earlier").toggleAttribute("disabled", firstDay === 0);
  byId("later").toggleAttribute("disabled", firstDay + WEEK >= dayCount);
  document.querySelector('[aria-selected="true"]')?.scrollIntoView({ block: "nearest" });
}

/** @param {Place} place */
function choose(place) {
  chosen = place;
  firstDay = WEEK * Math.floor(place.day / WEEK);
  draw();
}

/** @param {number} weeks */
function turnPage(weeks) {
  const day = firstDay + WEEK * weeks;
  if (day < 0 || day >= dayCount) return;
  [firstDay, chosen] = [day, null];
  draw();
}

/** Every bar, zone by zone and in order of time. */
const places = schedule.zones.flatMap(({ days }, zone) => days.flatMap(({ bars }, day) => bars.map((_, bar) => ({ zone, day, bar }))));
/** @param {Place} place */
const barAt = (place) => schedule.zones[place.zone].days[place.day].bars[place.bar];

/**
 * Chooses the nearest bar in this direction that is wanted, going round at the ends.
 * @param {1 | -1} direction
 * @param {(place: Place) => boolean} isWanted
 */
function step(direction, isWanted) {
  const from = places.findIndex(({ zone, day, bar }) => chosen?.zone === zone && chosen.day === day && chosen.bar === bar);
  const start = from < 0 ? places.findIndex((place) => place.day >= firstDay) - direction : from;
  for (let distance = 1; distance <= places.length; distance++) {
    const place = places[(start + direction * distance + 2 * places.length) % places.length];
    if (isWanted(place)) return choose(place);
  }
}

/** @param {Place} place */
function isAtSameHour(place) {
  if (!chosen) return true;
  const middle = (barAt(chosen).from + barAt(chosen).to) / 2;
  return (place.zone !== chosen.zone || place.day !== chosen.day) && barAt(place).from <= middle && middle < barAt(place).to;
}

function switchTheme() {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
}

const nextBlank = () => step(1, (place) => isAlarming(barAt(place)));
/** @type {Record<string, () => void>} */
const KEYS = {
  ArrowRight: () => step(1, () => true),
  ArrowLeft: () => step(-1, () => true),
  ArrowDown: () => step(1, isAtSameHour),
  ArrowUp: () => step(-1, isAtSameHour),
  n: nextBlank,
  "[": () => turnPage(-1),
  "]": () => turnPage(1),
  t: switchTheme,
};

document.addEventListener("keydown", (event) => {
  if (!Object.hasOwn(KEYS, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});
byId("next").addEventListener("click", nextBlank);
byId("earlier").addEventListener("click", KEYS["["]);
byId("later").addEventListener("click", KEYS["]"]);
byId("theme").addEventListener("click", switchTheme);
byId("next").toggleAttribute("disabled", !schedule.zones.some((zone) => zone.alarming));
byId("summary").textContent = schedule.period;
for (let hour = 0; hour <= 24; hour += 3) {
  byId("ticks").appendChild(make("span", "", `${String(hour).padStart(2, "0")}:00`)).style.left = `${(100 * hour) / 24}%`;
}
draw();
