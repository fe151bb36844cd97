// Finds a customer by name, id, order number or address, or a route by its vehicle or driver, and chooses it.
import { add, clamp } from "./dom.js";

const MOST_FOUND = 30;
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

export class SearchView {
  #day; #entries;
  #found = [];
  #active = 0;

  // `onPlace({place})` is told of a customer who is on no route.
  constructor(element, selection, { onPlace } = {}) {
    Object.assign(this, { selection, onPlace });
    element.classList.add("search");
    const list = `${element.id}-found`, label = "Find a customer or an order";
    this.input = add(element, "input", { type: "search", role: "combobox", placeholder: label, "aria-label": label, "aria-controls": list, "aria-expanded": false, "aria-keyshortcuts": "/", autocomplete: "off" });
    this.list = add(element, "ul", { id: list, role: "listbox", tabindex: -1, hidden: "" });
    for (const type of ["input", "focus"]) this.input.addEventListener(type, () => this.#list());
    this.input.addEventListener("blur", () => this.#open(false));
    this.input.addEventListener("keydown", (event) => this.#onKey(event));
    this.list.addEventListener("mousedown", (event) => event.preventDefault());  // which would close it before the click
  }

  show(day) {
    [this.#day, this.#entries] = [day, null];
  }

  // The best first: a whole id, order number or name, then one that begins so, then any with all the words.
  find(text) {
    const query = plain(text).trim(), words = query.split(/\s+/);
    if (!query || !this.#day) return [];
    this.#entries ??= entriesOf(this.#day);
    const rank = ({ keys }) => (keys.includes(query) ? 0 : keys.some((key) => key.startsWith(query)) ? 1 : 2);
    return this.#entries.filter(({ keys }) => words.every((word) => keys.some((key) => key.includes(word)))).sort((a, b) => rank(a) - rank(b));
  }

  #list() {
    const found = this.find(this.input.value);
    this.#found = found.slice(0, MOST_FOUND);
    this.list.replaceChildren();
    this.#found.forEach((entry, at) => {
      const option = add(this.list, "li", { id: `${this.list.id}-${at}`, role: "option" });
      add(option, "bdi", {}, entry.name);
      add(option, "span", {}, entry.where);
      add(option, "small", {}, entry.about);
      option.addEventListener("click", () => this.#choose(entry));
    });
    if (!found.length || found.length > MOST_FOUND) add(this.list, "li", { class: "note" }, found.length ? `and ${found.length - MOST_FOUND} more` : "Nothing found");
    this.#open(Boolean(this.input.value.trim()));
    this.#activate(0);
  }

  #open(isOpen) {
    this.list.hidden = !isOpen;
    this.input.setAttribute("aria-expanded", isOpen);
  }

  #activate(at) {
    this.#active = clamp(at, 0, this.#found.length - 1);
    const options = this.list.querySelectorAll("[role=option]");
    options.forEach((option, own) => option.setAttribute("aria-selected", own === this.#active));
    this.input.setAttribute("aria-activedescendant", options[this.#active]?.id ?? "");
    options[this.#active]?.scrollIntoView({ block: "nearest" });
  }

  #onKey(event) {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (move) {
      event.preventDefault();
      this.list.hidden ? this.#list() : this.#activate(this.#active + move);
    } else if (event.key === "Enter" && this.#found.length) {
      event.preventDefault();  // or it would go on to press the stop, which gets the focus
      this.#choose(this.#found[this.#active]);
    }
  }

  #choose({ place, route, stop = null }) {
    this.input.blur();  // a phone's keyboard would cover the stop
    route === undefined ? this.onPlace?.({ place }) : this.selection.set({ route, stop }, "search");
  }
}

function entriesOf({ routes, customers, depots, vehicles, noun }) {
  const entryOf = (place, where, more) => {
    const { id, name, address = "", orders = [] } = customers[place - depots.length];
    const about = [id !== name && id, orders.join(", "), address].filter(Boolean).join(" \u00b7 ");
    return { place, name, where, about, keys: [id, name, address, ...orders].map(plain), ...more };
  };
  const stops = routes.flatMap((each, route) => each.stops.map((place, stop) => entryOf(place, `${noun} ${each.number}, stop ${stop + 1}`, { route, stop })));
  const visited = new Set(stops.map((entry) => entry.place));
  const absent = customers.flatMap((customer, at) => (visited.has(depots.length + at) ? [] : [entryOf(depots.length + at, customer.absent ?? "On no route")]));
  const trips = vehicles.flatMap(({ label, facts, routes: own }) =>
    own.map((route) => ({ route, name: routes[route].title, where: "", about: facts, keys: [`${noun} ${routes[route].number}`, label].map(plain) })));
  return [...stops, ...absent, ...trips];
}
