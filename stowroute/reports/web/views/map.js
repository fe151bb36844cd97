// The map of a day. All routes are drawn once, in the day's own coordinates, and moved by a transform.
import { ARROWS, INK, add, addButton, boundsOf, clamp, drawChanged, gestures, oncePerFrame, pointIn } from "./dom.js";
import { MARKER_RADIUS, drawChosenLine, drawDepot, drawScale, drawStops, numberSpots, pointList } from "./markers.js";

const MAP_MARGIN = 42, UNDER_TOOLS = 14, REACH = 9;  // pixels: around what is fitted, how far that is lowered, and from a pointer to what it hits
const ROAD_WIDTHS = { motorway: 3, primary: 2.2, secondary: 1.7, tertiary: 1.3 };
const LEAST_SCALE = 40, MOST_SCALE = 2e6;  // pixels for the day's extent

export class MapView {
  isLassoing = false;  // a plain drag then draws a lasso, as one with Shift always does
  #day; #scene; #roads; #visits;
  #marked = [];
  #spots = new Map();
  #size = [0, 0];
  #middle = [0.5, -0.5];
  #scale = 400;
  #fitted = null;  // the points that are kept in view, until the user moves the map
  #redraw = oncePerFrame(() => this.#draw());

  // `onLasso(hits)` and `onDrag(hit, event)` switch those gestures on. `onDrag` gives {move(event), end(event, isCancelled)}.
  // `onPlace(hit)` is told of a click on a customer who is on no route, and `onView()` of each move or zoom.
  constructor(element, selection, { onLasso, onDrag, onPlace, onView } = {}) {
    Object.assign(this, { element, selection, onLasso, onDrag, onPlace, onView });
    element.classList.add("map");
    this.backdrop = add(element, "canvas");
    this.svg = add(element, "svg", { tabindex: 0, role: "img", "aria-label": "Map of the routes. Arrow keys move it; plus and minus zoom." });
    [this.world, this.overlay, this.lasso] = [add(this.svg, "g", { class: "world" }), add(this.svg, "g"), add(this.svg, "polygon", { class: "lasso" })];
    this.tip = add(element, "div", { class: "tip", hidden: "" });
    this.credit = add(element, "small", { class: "credit" });
    const tools = add(element, "div", { class: "tools" });
    addButton(tools, "All", "Show all routes", () => this.fitDay());
    addButton(tools, "Route", "Zoom to the chosen route", () => this.fitRoute());
    addButton(tools, "+", "Zoom in", () => this.zoom(1.6));
    addButton(tools, "\u2212", "Zoom out", () => this.zoom(1 / 1.6));
    this.#listen();
    selection.watch((changed, origin) => this.#follow(changed, origin));
    new ResizeObserver(() => this.#draw()).observe(element);
  }

  // The view stays where it is when a changed plan of the same day is shown.
  show(day) {
    const isNew = this.#day?.map.places.length !== day.map.places.length;
    [this.#day, this.#scene, this.#visits, this.#spots] = [day, null, new Map(), new Map()];
    drawChanged(this.world, day.routes.map((route, number) => {
      route.stops.forEach((place, stop) => this.#visits.set(place, [...this.#visits.get(place) ?? [], { place, route: number, stop }]));
      const look = { stem: day.routes.length > 12 ? "stem faint" : "stem", colour: route.colour, line: this.#line(route).join(" ") };
      return [look, () => this.#addRoute(route, number, look)];
    }));
    isNew ? this.fitDay() : this.#redraw();
  }

  #addRoute(route, number, { stem, colour, line }) {
    const group = add(this.world, "g", { "data-route": number, stroke: colour });
    add(group, "polyline", { class: stem, points: line });
    add(group, "polyline", { points: this.#line(route, true).join(" ") });
    add(group, "path", { class: "dots", d: route.stops.map((place) => `M${this.#day.map.places[place]}h0`).join("") });
    return group;
  }

  // Gives the chosen route's stops the colours of their goods.
  showScene(scene) {
    this.#scene = scene;
    this.#draw();
  }

  // A backdrop of roads, each [its class, [[lat, lon], ...]], with the credit that their licence asks for.
  // This, `project` and `bounds` need a day whose map has a `globe`.
  showRoads(roads, credit) {
    this.#roads = new Map();
    for (const [kind, line] of roads) {
      const width = ROAD_WIDTHS[kind] ?? 0.8, path = this.#roads.get(width) ?? new Path2D();
      line.forEach((point, at) => path[at ? "lineTo" : "moveTo"](...this.project(point)));
      this.#roads.set(width, path);
    }
    this.credit.textContent = credit;
    this.#draw();
  }

  project([lat, lon]) {
    const { places, globe: { origin, perDegree } } = this.#day.map;
    return [places[0][0] + ((lon - origin[0] + 540) % 360 - 180) * perDegree[0], places[0][1] + (lat - origin[1]) * perDegree[1]];
  }

  // What is in view: [south, west, north, east].
  get bounds() {
    const { places, globe: { origin, perDegree } } = this.#day.map;
    const degrees = (axis, side) => origin[axis] + (this.#middle[axis] + side * this.#size[axis] / 2 / this.#scale - places[0][axis]) / perDegree[axis];
    return [degrees(1, 1), degrees(0, -1), degrees(1, -1), degrees(0, 1)];
  }

  // Rings these places, such as those in a lasso.
  mark(places) {
    const hasMarks = places.length || this.#marked.length;
    this.#marked = places;
    if (hasMarks) this.#draw();
  }

  fitDay() {
    this.#fit([...this.#day.map.places, ...this.#day.routes.flatMap((route) => route.bends?.flat() ?? [])]);
  }

  // A far depot is left out, or the stops would be a speck.
  fitRoute() {
    const route = this.#day.routes[this.selection.route];
    if (!route) return;
    const [all, round] = [this.#line(route), this.#line(route, true)], extent = (points) => Math.max(...boundsOf(points).size);
    this.#fit(route.stops.length > 2 && extent(round) > 0 && extent(all) > 1.5 * extent(round) ? round : all);
  }

  // Brings a place into view, if it is not.
  reveal(place) {
    const point = this.#day.map.places[place];
    if (this.#pixel(point).some((at, axis) => at < 20 || at > this.#size[axis] - 20)) [this.#middle, this.#fitted] = [point, null];
    this.#draw();
  }

  zoom(factor, about = this.#size.map((side) => side / 2)) {
    const scale = clamp(this.#scale * factor, LEAST_SCALE, MOST_SCALE), shift = 1 / this.#scale - 1 / scale;
    this.#middle = this.#middle.map((at, axis) => at + (about[axis] - this.#size[axis] / 2) * shift);
    [this.#scale, this.#fitted] = [scale, null];
    this.#redraw();
  }

  pan(across, down) {
    [this.#middle, this.#fitted] = [[this.#middle[0] - across / this.#scale, this.#middle[1] - down / this.#scale], null];
    this.#redraw();
  }

  // What is under a pointer: a stop {place, route, stop}, a customer on no route {place}, a route's line {route}, or null.
  hit(event) {
    const point = pointIn(this.svg, event), away = ([x, y]) => Math.hypot(x - point[0], y - point[1]);
    if (!this.#day || point.some((at, axis) => at < 0 || at > this.#size[axis])) return null;
    const { routes, depots, map } = this.#day, chosen = this.selection.route;
    for (const [stop, spot] of this.#spots) if (away(spot) <= MARKER_RADIUS + 1) return { place: routes[chosen].stops[stop], route: chosen, stop };
    const place = nearest(map.places, (at, row) => (row < depots.length ? Infinity : away(this.#pixel(at))));
    if (place !== null) return this.#hitsAt(place).find((hit) => hit.route === chosen) ?? this.#hitsAt(place)[0];
    const route = nearest(routes, (each, number) => awayFromLine(point, this.#line(each, number !== chosen && each.stops.length > 1).map((at) => this.#pixel(at))));
    return route === null ? null : { route };
  }

  // The customers inside a polygon of pixels, as `hit` gives them.
  within(polygon) {
    const { depots, map } = this.#day;
    return map.places.flatMap((point, place) => (place >= depots.length && encloses(polygon, this.#pixel(point)) ? this.#hitsAt(place) : []));
  }

  #hitsAt(place) {
    return this.#visits.get(place) ?? [{ place }];
  }

  #pixel([x, y]) {
    return [this.#size[0] / 2 + (x - this.#middle[0]) * this.#scale, this.#size[1] / 2 + (y - this.#middle[1]) * this.#scale];
  }

  // With the bends of its roads. The `round` is from its first stop to its last.
  #line(route, isRound = false) {
    const [first, last] = isRound ? [1, route.stops.length] : [0, route.path.length - 1];
    return route.path.slice(first, last + 1).flatMap((place, at) => [this.#day.map.places[place], ...(first + at < last && route.bends?.[first + at] || [])]);
  }

  #fit(points) {
    this.#fitted = points;
    this.#draw();
  }

  #follow(changed, origin) {
    if (!this.#day) return;
    const place = this.#day.routes[this.selection.route]?.stops[this.selection.stop], isElsewhere = !["map", "start"].includes(origin);
    if (isElsewhere && (changed.route || origin === "search")) this.fitRoute();
    if (isElsewhere && place !== undefined) this.reveal(place);
    else if (changed.route || changed.stop) this.#draw();
  }

  #listen() {
    const { svg } = this;
    gestures(svg, {
      tap: (event) => {
        const hit = this.hit(event);
        if (hit?.route !== undefined) this.selection.set({ route: hit.route, stop: hit.stop ?? null }, "map");
        else if (hit) this.onPlace?.(hit);
      },
      drag: (event) => this.#startDrag(event),
      pinch: (factor, about) => this.zoom(factor, pointIn(svg, about)),
    });
    svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 400), pointIn(svg, event));
    }, { passive: false });
    svg.addEventListener("keydown", (event) => {
      const arrow = ARROWS[event.key], factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || factor)) return;
      event.preventDefault();
      arrow ? this.pan(-60 * arrow[0], -60 * arrow[1]) : this.zoom(factor);
    });
    svg.addEventListener("pointermove", (event) => this.#showTip(event.buttons ? null : this.hit(event), event));
    svg.addEventListener("pointerleave", () => this.#showTip(null));
  }

  #startDrag(first) {
    if (this.onLasso && (first.shiftKey || this.isLassoing)) {
      const polygon = [pointIn(this.svg, first)];
      return {
        move: (event) => {
          polygon.push(pointIn(this.svg, event));
          this.lasso.setAttribute("points", pointList(polygon));
        },
        end: (_, isCancelled) => {
          this.lasso.removeAttribute("points");
          if (!isCancelled) this.onLasso(this.within(polygon));
        },
      };
    }
    const hit = this.onDrag && this.hit(first);
    return (hit?.place !== undefined && this.onDrag(hit, first)) || { move: (_, across, down) => this.pan(across, down) };
  }

  #showTip(hit, event) {
    this.tip.hidden = !hit;
    this.svg.classList.toggle("pointing", Boolean(hit));
    if (!hit) return;
    const customer = this.#day.customers[hit.place - this.#day.depots.length], route = this.#day.routes[hit.route], [x, y] = pointIn(this.svg, event);
    this.tip.replaceChildren();
    add(this.tip, "b", {}, customer?.name ?? route.title);
    if (customer) add(this.tip, "div", {}, route ? `Route ${route.number}, stop ${hit.stop + 1}` : customer.absent ?? "On no route");
    this.tip.style.left = `${clamp(x + 12, 0, this.#size[0] - this.tip.offsetWidth)}px`;
    this.tip.style.top = `${y < 60 ? y + 18 : y - this.tip.offsetHeight - 10}px`;
  }

  #draw() {
    const size = [this.element.clientWidth, this.element.clientHeight];
    if (!this.#day || !size[0] || !size[1]) return;
    this.#size = size;
    if (this.#fitted) {
      const bounds = boundsOf(this.#fitted), scale = Math.min(...size.map((side, axis) => (side - 2 * MAP_MARGIN) / bounds.size[axis]));
      this.#scale = clamp(Number.isFinite(scale) ? scale : size[1], LEAST_SCALE, MOST_SCALE);
      this.#middle = [bounds.middle[0], bounds.middle[1] - UNDER_TOOLS / this.#scale];
    }
    const matrix = [this.#scale, 0, 0, this.#scale, ...this.#pixel([0, 0])];
    this.svg.setAttribute("viewBox", `0 0 ${size.join(" ")}`);
    const transform = `matrix(${matrix})`, hasMoved = transform !== this.world.getAttribute("transform");
    this.world.setAttribute("transform", transform);
    if (this.#roads) this.#drawRoads(matrix);
    this.#drawOverlay();
    if (hasMoved) this.onView?.();
  }

  #drawRoads(matrix) {
    [this.backdrop.width, this.backdrop.height] = this.#size.map((side) => side * devicePixelRatio);
    const context = this.backdrop.getContext("2d");
    context.setTransform(...matrix.map((part) => part * devicePixelRatio));
    for (const [width, path] of this.#roads) Object.assign(context, { strokeStyle: "#ccd3db", lineJoin: "round", lineWidth: width / this.#scale }).stroke(path);
  }

  #drawOverlay() {
    const { overlay, selection } = this, { routes, depots, customers, map } = this.#day, route = routes[selection.route];
    const pixel = (place) => this.#pixel(map.places[place]), colour = `color-mix(in srgb, ${route?.colour} 70%, ${INK})`;
    overlay.replaceChildren();
    this.world.classList.toggle("behind", Boolean(route));
    if (route) drawChosenLine(overlay, this.#line(route).map((point) => this.#pixel(point)), colour);
    customers.forEach((customer, at) => {
      if (this.#visits.has(depots.length + at)) return;
      const [x, y] = pixel(depots.length + at);
      if (customer.isSkipped || !customer.absent) add(overlay, "circle", { class: "skipped", cx: x, cy: y, r: 4 });
      else add(overlay, "path", { class: "missed", d: `M${x - 4} ${y - 4}l8 8m0 -8l-8 8` });
    });
    depots.forEach((name, place) => drawDepot(overlay, pixel(place), depots.length > 1 && name, this.#size[0]));
    const points = route?.stops.map(pixel) ?? [], scene = this.#scene?.route === selection.route ? this.#scene : null;
    this.#spots = numberSpots(points, selection.stop, depots.map((_, place) => pixel(place)), this.#size);
    if (route) drawStops(overlay, points, this.#spots, selection.stop, colour, scene?.colours);
    for (const [cx, cy] of this.#marked.map(pixel)) add(overlay, "circle", { class: "marked", cx, cy, r: 13 });
    if (map.extent) drawScale(overlay, this.#size, this.#scale / map.extent, map);
  }
}

// The position of the nearest item within reach, or null.
function nearest(items, distanceOf) {
  let best = null, least = REACH;
  items.forEach((item, at) => {
    const distance = distanceOf(item, at);
    if (distance < least) [best, least] = [at, distance];
  });
  return best;
}

function awayFromLine([x, y], line) {
  return line.slice(1).reduce((least, [toX, toY], at) => {
    const [fromX, fromY] = line[at], [across, down] = [toX - fromX, toY - fromY];
    const share = clamp(((x - fromX) * across + (y - fromY) * down) / (across ** 2 + down ** 2 || 1), 0, 1);
    return Math.min(least, Math.hypot(fromX + share * across - x, fromY + share * down - y));
  }, Infinity);
}

// A ray from a point inside crosses the outline an odd number of times.
function encloses(polygon, [x, y]) {
  return polygon.reduce((isInside, [ax, ay], at) => {
    const [bx, by] = polygon.at(at - 1);
    return isInside !== (ay > y !== by > y && x < ax + (bx - ax) * (y - ay) / (by - ay));
  }, false);
}
