// A figure against the band-limit, with both axes logarithmic.

import { element } from "./elements.js";

/** @typedef {{ label: string, style: string, points: [number, number][] }} Series */

const [WIDTH, HEIGHT] = [400, 290];
const [LEFT, RIGHT, TOP, BOTTOM] = [52, WIDTH - 18, 52, HEIGHT - 42];

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, String(value)));
  made.append(...children);
  return made;
}

/**
 * Takes values from `low` to `high` to places from `start` to `end`.
 * @param {number} low
 * @param {number} high
 * @param {number} start
 * @param {number} end
 */
const scale = (low, high, start, end) => (/** @type {number} */ value) =>
  start + (end - start) * (high > low ? Math.log(value / low) / Math.log(high / low) : 0.5);

/**
 * @param {string} title
 * @param {Series[]} all
 */
export function plot(title, all) {
  const series = all
    .map((one) => ({ ...one, points: one.points.filter(([, value]) => value > 0) }))
    .filter(({ points }) => points.length > 0);
  const points = series.flatMap((one) => one.points);
  const svg = shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title });
  const figure = element("figure", element("figcaption", title), svg);
  if (points.length === 0) return figure;

  const limits = [...new Set(points.map(([limit]) => limit))].sort((one, other) => one - other);
  const powers = points.map(([, value]) => Math.log10(value));
  const lowest = Math.floor(Math.min(...powers));
  const highest = Math.max(lowest + 1, Math.ceil(Math.max(...powers)));
  const across = scale(limits[0], limits[limits.length - 1], LEFT + 10, RIGHT - 10);
  const up = scale(10 ** lowest, 10 ** highest, BOTTOM, TOP);

  for (let power = lowest; power <= highest; power++) {
    const y = up(10 ** power);
    const label = Math.abs(power) < 4 ? String(Number(`1e${power}`)) : `1e${power}`;
    svg.append(shape("line", { class: "grid", x1: LEFT, x2: RIGHT, y1: y, y2: y }));
    svg.append(shape("text", { x: LEFT - 6, y: y + 4, "text-anchor": "end" }, label));
  }
  let free = 0;
  for (const limit of limits) {
    const x = across(limit);
    if (x < free) continue;
    free = x + 30;
    svg.append(shape("text", { x, y: BOTTOM + 18, "text-anchor": "middle" }, String(limit)));
  }
  const middle = { x: (LEFT + RIGHT) / 2, y: HEIGHT - 5, "text-anchor": "middle" };
  svg.append(shape("text", middle, "band-limit L"));

  series.forEach(({ label, style, points }, index) => {
    const places = points.map(([limit, value]) => [across(limit), up(value)]);
    const x = LEFT + 170 * Math.floor(index / 2);
    const y = 12 + 18 * (index % 2);
    const line = shape("polyline", { points: places.join(" ") });
    const dots = places.map(([cx, cy]) => shape("circle", { cx, cy, r: 3 }));
    const key = shape("polyline", { points: `${x},${y} ${x + 24},${y}` });
    const name = shape("text", { x: x + 30, y: y + 4 }, label);
    svg.append(shape("g", { class: style }, line, ...dots, key, name));
  });
  return figure;
}
