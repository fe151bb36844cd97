// The vehicles of a day, each on one line with its routes, stops, breaks and reloading.
// A row has `data-vehicle`, a route's bar `data-route`, and a stop's mark `data-route` and `data-stop`.
import { add, addAxis, arrowKeys, drawChanged, placed, press, scrollWithin } from "./dom.js";

export class TimelineView {
  #day;
  #bars = [];

  constructor(element, selection) {
    Object.assign(this, { element, selection });
    element.classList.add("timeline");
    element.addEventListener("click", ({ target }) => {
      const hit = this.hit(target);
      if (hit?.route !== undefined) selection.set({ route: hit.route, stop: hit.stop ?? null }, "timeline");
    });
    arrowKeys(element, "button[data-route]", (bar) => selection.set({ route: Number(bar.dataset.route) }, "timeline"));
    selection.watch((changed) => (changed.route || changed.stop) && this.#follow());
  }

  show(day) {
    [this.#day, this.#bars] = [day, []];
    const rows = day.vehicles.map((vehicle, number) => {
      const routes = vehicle.routes.map((route) => ({ ...day.routes[route], bends: null }));
      return [[vehicle, routes, day.span], () => this.#addVehicle(vehicle, number)];
    });
    drawChanged(this.element, [[day.ticks, () => this.#addHead()], ...rows]);
    for (const bar of this.element.querySelectorAll("button[data-route]")) this.#bars[bar.dataset.route] = bar;
    this.#follow();
  }

  #addHead() {
    const head = add(this.element, "div", { class: "line axis" });
    add(head, "span");
    addAxis(add(head, "span", { class: "track" }), this.#day.ticks);
    add(head, "small", { title: "The fuller of payload and room, on the fullest trip" }, "full");
    return head;
  }

  // What an element of the timeline stands for: {vehicle, route, stop}, or null. Beside its bars, a row is its first route.
  hit(target) {
    const row = target?.closest("[data-vehicle]");
    if (!row || !this.element.contains(row)) return null;
    const vehicle = Number(row.dataset.vehicle), { route = this.#day.vehicles[vehicle].routes[0], stop } = target.closest("[data-route]")?.dataset ?? {};
    return { vehicle, route: route === undefined ? route : Number(route), stop: stop && Number(stop) };
  }

  #addVehicle(vehicle, number) {
    const { routes, span } = this.#day, own = vehicle.routes.map((route) => routes[route]);
    const row = add(this.element, "div", { class: "line", role: "group", "aria-label": `${vehicle.label}: ${vehicle.words}`, "data-vehicle": number });
    const who = add(row, "span", { class: "who", title: `${vehicle.label}, ${vehicle.facts}` });
    add(who, "bdi", {}, vehicle.label);
    add(who, "small", {}, vehicle.facts);
    const track = add(row, "span", { class: "track" });
    for (const index of vehicle.routes) {
      const route = routes[index], where = span ? placed(span, ...route.span) : placed([0, 1], 0, route.full ?? 1);
      const bar = add(track, "button", { class: route.isBroken ? "broken" : null, "data-route": index, title: route.title, "aria-label": route.title, style: `${where};--route:${route.colour}` });
      add(bar, "b", {}, route.number);
      if (span) route.services.forEach((times, stop) => add(track, "i", { class: "service", "data-route": index, "data-stop": stop, style: `${placed(span, ...times)};background:${route.colour}` }));
    }
    for (const halt of vehicle.halts) add(track, "i", { "data-kind": halt.kind, "data-route": halt.route, title: halt.text, style: placed(span, ...halt.times) });
    const shares = own.map((route) => route.full).filter((share) => share !== null), full = Math.max(...shares);
    add(row, "small", { class: full > 1.005 ? "over" : null }, shares.length ? `${Math.round(100 * full)}%` : "");
    return row;
  }

  #follow() {
    const { element, selection: { route, stop } } = this, row = this.#bars[route]?.closest(".line");
    press(this.#bars, route);
    for (const old of element.querySelectorAll(".lit")) old.classList.remove("lit");
    if (!row) return;
    row.classList.add("lit");
    row.querySelector(`[data-route="${route}"][data-stop="${stop}"]`)?.classList.add("lit");
    scrollWithin(element, row);
  }
}
