// One route: its figures, and its stops with their times, windows, links and goods.
import { add, addAxis, addButton, arrowKeys, placed, press, scrollWithin } from "./dom.js";

export class FactsView {
  constructor(element) {
    this.element = element;
    element.classList.add("facts");
  }

  show(scene) {
    this.element.replaceChildren();
    for (const group of [...scene.facts, scene.unprinted].filter(Boolean)) {
      const line = add(this.element, "p", group === scene.unprinted ? { class: "unprinted" } : {});
      for (const [label, value] of group) add(add(line, "span", {}, `${label} `), "bdi", {}, value);
    }
    const meters = add(this.element, "div", { class: "meters" });
    for (const [label, share] of scene.meters) {
      const meter = add(meters, "div", { class: share > 1.005 ? "meter over" : "meter" });
      add(add(meter, "span", {}, `${label} `), "b", {}, `${Math.round(100 * share)}%`);
      add(add(meter, "span", { class: "track" }), "i", { style: placed([0, 1], 0, share) });
    }
  }
}

// Each stop is an `li.stop`, whose button has `data-stop`.
export class StopsView {
  #scene;
  #buttons = [];

  // `decorate(details, stop, scene)` may add to what a chosen stop shows.
  constructor(element, selection, { decorate } = {}) {
    Object.assign(this, { element, selection, decorate });
    element.classList.add("stops");
    arrowKeys(element, "button[data-stop]", (button) => selection.set({ stop: Number(button.dataset.stop) }, "stops"));
    selection.watch((_, origin) => this.#follow(origin));
  }

  show(scene) {
    const { element } = this, scrollTop = scene.route === this.#scene?.route ? element.scrollTop : 0;
    this.#scene = scene;
    element.replaceChildren();
    if (scene.ticks.length) addAxis(add(add(element, "div", { class: "axis" }), "span", { class: "track" }), scene.ticks);
    const list = add(element, "ol");
    this.#addHalts(list, -1);
    if (scene.start) add(add(list, "li", { class: "end" }), "bdi", {}, scene.start);
    this.#buttons = scene.stops.map((stop, number) => {
      this.#addHalts(list, number);
      return this.#addStop(add(list, "li", { class: "stop" }), stop, number);
    });
    this.#addHalts(list, scene.stops.length);
    if (scene.end) add(add(list, "li", { class: "end" }), "bdi", {}, scene.end);
    element.scrollTop = scrollTop;
    this.#follow("start");
  }

  #addHalts(list, before) {
    for (const halt of this.#scene.halts.filter((each) => each.before === before)) {
      const row = add(list, "li", { class: "halt", "data-kind": halt.kind });
      add(row, "b", {}, halt.kind);
      add(row, "span", {}, ` ${halt.text}`);
    }
  }

  #addStop(item, stop, number) {
    const { selection } = this, { span, colours } = this.#scene;
    const button = addButton(item, "", null, () => selection.set({ stop: selection.stop === number ? null : number }, "stops"), { "data-stop": number });
    add(button, "span", { class: "badge", style: colours ? `background:${colours[number]}` : "" }, number + 1);
    add(button, "small", { class: "amount" }, stop.amount);
    add(button, "bdi", { class: "name" }, stop.name);
    for (const part of ["address", "when", "window", "notes"]) if (stop[part]) add(button, "bdi", { class: `about-${part}` }, stop[part]);
    for (const [kind, text] of stop.flags) add(button, "span", { class: `flag ${kind}` }, text);
    if (this.#scene.ticks.length) {
      const track = add(button, "span", { class: "track" }), [arrival, start, departure] = stop.times;
      for (const times of stop.windows.length ? stop.windows : [span]) add(track, "i", { class: "window", style: placed(span, ...times) });
      add(track, "i", { class: "waiting", style: placed(span, arrival, start) });
      add(track, "i", { class: "service", style: placed(span, start, departure) });
    }
    this.#addDetails(add(item, "div", { class: "details" }), stop, number);
    return button;
  }

  #addDetails(details, stop, number) {
    const links = add(details, "p", { class: "links" });
    if (stop.geo) add(links, "a", { href: mapLink(stop.geo), rel: "noreferrer" }, "Open in a map");
    if (stop.phone) add(links, stop.dial ? "a" : "bdi", { href: stop.dial }, stop.phone);
    for (const { route, stop: there, text } of stop.parts) addButton(links, text, null, () => this.selection.set({ route, stop: there }, "link"));
    for (const line of stop.more) add(details, "p", { class: "more" }, line);
    for (const line of stop.unprinted ?? []) add(details, "p", { class: "more unprinted" }, line);
    for (const [heading, lines] of stop.goods) {
      add(details, "h3", {}, heading);
      add(details, "p", { class: "goods" }, lines.join("\n"));
    }
    this.decorate?.(details, number, this.#scene);
  }

  // The page itself moves only to a stop that was asked for, and never from under the controls of the load.
  #follow(origin) {
    if (this.#scene?.route !== this.selection.route) return;
    press(this.#buttons, this.selection.stop);
    const item = this.#buttons[this.selection.stop]?.parentNode;
    if (!item) return;
    scrollWithin(this.element, item);
    if (!["steps", "start"].includes(origin)) item.scrollIntoView({ block: "nearest" });
  }
}

// Apple's browsers open no geo: link.
function mapLink(geo) {
  const point = geo.split("?q=")[1];
  return /iPhone|iPad|Macintosh/.test(navigator.userAgent) ? `https://maps.apple.com/?ll=${point}&q=${point}` : geo;
}
