// The map. Only the chosen route has numbers, and each takes the nearest free spot.

function drawMap(svg, chosen, lit, zoomed) {
  svg.replaceChildren();
  // Legs from one position in a route's path to another, with the bends of their roads.
  const lineOf = (route, first = 0, last = route.path.length - 1) =>
    route.path.slice(first, last + 1).flatMap((row, at) => [day.places[row], ...(first + at < last && route.bends?.[first + at] || [])]);
  const route = day.routes[chosen];
  const shown = zoomed && route ? lineOf(route, route.stops.length > 2 ? 1 : 0, route.stops.length) : [...day.places, ...day.routes.flatMap((other) => other.bends?.flat() ?? [])];
  const place = fitting(svg, shown, 34);
  day.routes.forEach((other, number) => {
    const points = lineOf(other).map(place), colour = day.colours[number % day.colours.length];
    const stops = other.stops.map((stop) => place(day.places[stop.place])), round = lineOf(other, 1, other.stops.length).map(place);
    const group = add(svg, "g", { class: "route", "data-route": number, fill: "none", stroke: colour, opacity: 0.6 });
    add(group, "title", {}, other.title);
    add(group, "polyline", { points: pointList(points), "stroke-width": 0.6, opacity: day.routes.length > 20 ? 0.25 : 1 });
    add(group, "polyline", { points: pointList(round), "stroke-width": 1.5 });
    const dots = stops.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`).join("");
    add(group, "path", { d: dots, "stroke-width": 5, "stroke-linecap": "round" });
    add(group, "polyline", { points: pointList(round), "stroke-width": 10, stroke: "transparent" });
  });
  for (const [row, name] of day.unserved) {
    const [x, y] = place(day.places[row]);
    const cross = add(svg, "path", { d: `M${x - 5} ${y - 5}l10 10m0 -10l-10 10`, stroke: "#b34700", "stroke-width": 3 });
    add(cross, "title", {}, name);
  }
  for (const [row, name] of day.skipped) {
    const [cx, cy] = place(day.places[row]);
    add(add(svg, "circle", { class: "skipped", cx, cy, r: 5, fill: "#fff", stroke: INK, "stroke-width": 1.5 }), "title", {}, name);
  }
  if (route) add(svg, "polyline", { points: pointList(lineOf(route).map(place)), fill: "none", stroke: INK, "stroke-width": 2.2 });
  const taken = [];
  day.depots.forEach((name, row) => {
    const [x, y] = place(day.places[row]);
    add(add(svg, "rect", { x: x - 6, y: y - 6, width: 12, height: 12, fill: INK, stroke: "#fff" }), "title", {}, name);
    taken.push([x, y]);
    if (day.depots.length === 1) return;
    const label = add(svg, "text", { y: y + 16, "font-size": 12, "font-weight": "bold", stroke: "#fff", "stroke-width": 3, "paint-order": "stroke" }, name.slice(0, 30));
    const half = label.getComputedTextLength() / 2 + 2;
    label.setAttribute("x", Math.min(Math.max(x, half), svg.clientWidth - half));
    taken.push([x, y + 16]);
  });
  if (route) drawStops(svg, route, place, lit, taken);
  if (day.scale.extent) drawScale(svg, place.scale / day.scale.extent);
}

// A bar of a round length. `pixels` is what one unit of distance takes.
function drawScale(svg, pixels) {
  const most = svg.clientWidth / 4 / pixels, power = 10 ** Math.floor(Math.log10(most));
  const length = Number(([5, 2, 1, 0.5].find((factor) => factor * power <= most) * power).toPrecision(1));
  if (!length) return;
  const group = add(svg, "g", { id: "scale" }), y = svg.clientHeight - 8;
  add(group, "path", { d: `M10 ${y - 4}v4h${length * pixels}v-4`, fill: "none", stroke: INK, "stroke-width": 1.5 });
  add(group, "text", { x: 14, y: y - 9, "font-size": 11, style: "text-anchor:start" }, `${day.scale.about ? "about " : ""}${length} ${day.scale.unit}`);
}

function drawStops(svg, route, place, lit, taken) {
  const RADIUS = 10, leaders = add(svg, "g", { stroke: INK, "stroke-width": 0.8 });
  const isFree = ([x, y]) =>
    Math.min(x, y, svg.clientWidth - x, svg.clientHeight - y) > RADIUS &&
    taken.every((other) => Math.hypot(other[0] - x, other[1] - y) > 2 * RADIUS + 1);
  route.stops.forEach((stop, number) => {
    const point = place(day.places[stop.place]);
    const spiral = Array.from({ length: 90 }, (_, turn) => {
      const reach = turn && 12 + 6 * Math.sqrt(turn);
      return [point[0] + reach * Math.cos(2.4 * turn), point[1] + reach * Math.sin(2.4 * turn)];
    });
    const spot = spiral.find(isFree);
    add(leaders, "circle", { cx: point[0], cy: point[1], r: 2 });
    if (!spot) return;
    taken.push(spot);
    add(leaders, "line", { x1: point[0], y1: point[1], x2: spot[0], y2: spot[1] });
    const group = add(svg, "g", { class: "stop", "data-stop": number });
    add(group, "title", {}, `${stop.name}, ${stop.when}`);
    add(group, "circle", { cx: spot[0], cy: spot[1], r: RADIUS, fill: number === lit ? INK : route.colours[number], stroke: INK });
    add(group, "text", { x: spot[0], y: spot[1], "font-size": number < 99 ? 11 : 9, fill: number === lit ? "#fff" : INK }, number + 1);
  });
}
