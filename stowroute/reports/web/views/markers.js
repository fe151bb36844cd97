// What the map draws in pixels, so that it keeps its size at every zoom: the chosen route, the depots and the scale.
import { INK, add } from "./dom.js";

export const MARKER_RADIUS = 10;
const MOST_GAP = 64;  // pixels between the numbers of a route that has no room for all. It is less for fewer stops
const TOOLS_HEIGHT = 56;  // no number moves aside to where the map's buttons would cover it
const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const pointList = (points) => points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");

export function drawChosenLine(layer, points, colour) {
  add(layer, "polyline", { class: "casing", points: pointList(points) });
  add(layer, "polyline", { class: "chosen", points: pointList(points), stroke: colour });
  let sinceArrow = 0;
  points.slice(1).forEach((to, at) => {
    const from = points[at], length = gap(from, to);
    if ((sinceArrow += length) < 110 || length < 26) return;
    const angle = Math.atan2(to[1] - from[1], to[0] - from[0]) * 180 / Math.PI;
    const transform = `translate(${(from[0] + to[0]) / 2} ${(from[1] + to[1]) / 2}) rotate(${angle})`;
    add(layer, "path", { d: "M-5 -5L6 0L-5 5z", fill: colour, transform });
    sinceArrow = 0;
  });
}

// Where each stop's number goes, by stop. If numbers would cover much of the line, only some are shown until the map is
// zoomed in. Otherwise all are, and one that would cover another moves aside. The `chosen` stop always has its number.
export function numberSpots(points, chosen, taken, [width, height]) {
  const isInside = ([x, y]) => Math.min(x, y, width - x, height - y) > 0;
  const stops = [...points.keys()].filter((stop) => isInside(points[stop]));
  const line = stops.reduce((sum, stop) => sum + Math.min(gap(points[stop], points[stop - 1] ?? points[stop]), 200), 0);
  const isRoomy = stops.length <= 4 || (stops.length * 3.4 * MARKER_RADIUS < line && stops.length * 3000 < width * height);
  const spots = new Map(), others = [...taken], least = Math.min(2 * MARKER_RADIUS + 2 + (isRoomy ? 0 : stops.length / 2), MOST_GAP);
  for (const stop of new Set([...stops.filter((stop) => stop === chosen), ...stops])) {
    const isFree = (spot) => isInside(spot) && others.every((other, at) => gap(other, spot) > (at < taken.length ? 18 : least));
    const spot = stop === chosen ? points[stop] : (isRoomy ? spiral(points[stop]).filter(([, y], turn) => !turn || y > TOOLS_HEIGHT) : [points[stop]]).find(isFree);
    if (!spot) continue;
    spots.set(stop, spot);
    others.push(spot);
  }
  return spots;
}

function spiral([x, y]) {
  return Array.from({ length: 30 }, (_, turn) => {
    const reach = turn && 14 + 6 * Math.sqrt(turn);
    return [x + reach * Math.cos(2.4 * turn), y + reach * Math.sin(2.4 * turn)];
  });
}

export function drawStops(layer, points, spots, chosen, colour, stopColours) {
  const dots = points.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`).join("");
  add(layer, "path", { class: "dots", d: dots, stroke: colour, "stroke-width": points.length > 60 ? 5 : 7 });
  add(layer, "path", { d: [...spots].map(([stop, spot]) => `M${points[stop]}L${spot}`).join(""), stroke: INK, "stroke-width": 0.8 });
  for (const [stop, [x, y]] of [...spots].sort(([a], [b]) => (a === chosen) - (b === chosen))) {
    const group = add(layer, "g", { class: stop === chosen ? "stop lit" : "stop", "data-stop": stop });
    add(group, "circle", { cx: x, cy: y, r: MARKER_RADIUS + 3 * (stop === chosen), fill: stopColours?.[stop] ?? "#fff", stroke: colour });
    add(group, "text", { x, y, "font-size": stop < 99 ? 11 : 9 }, stop + 1);
  }
}

export function drawDepot(layer, [x, y], name, width) {
  add(layer, "rect", { class: "depot", x: x - 7, y: y - 7, width: 14, height: 14, rx: 2 });
  if (!name || x < 0 || x > width) return;
  const anchor = x < 60 ? "start" : x > width - 60 ? "end" : "middle";
  add(layer, "text", { class: "place", x, y: y + 18, style: `text-anchor:${anchor}` }, name.slice(0, 30));
}

// A bar of a round length. `pixels` is what one unit of distance takes.
export function drawScale(layer, [width, height], pixels, { unit, isSketch }) {
  const most = Math.min(width / 4, 140) / pixels, power = 10 ** Math.floor(Math.log10(most));
  const length = Number(([5, 2, 1, 0.5].find((factor) => factor * power <= most) * power).toPrecision(1));
  if (!length) return;
  const group = add(layer, "g", { class: "scale" });
  add(group, "path", { d: `M12 ${height - 14}v4h${length * pixels}v-4` });
  add(group, "text", { class: "place", x: 16, y: height - 21 }, `${isSketch ? "about " : ""}${length} ${unit}`);
}
