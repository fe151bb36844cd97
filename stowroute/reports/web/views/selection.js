// What is chosen, which all views share: a route, one of its stops, and a step of its load. Each counts from 0, or is null.
// It lives in the address as #route=3&stop=2&step=14, counted from 1. Other entries there are left alone.

const PARTS = ["route", "stop", "step"];
const ADDRESS_DELAY = 80;  // ms. Browsers refuse a change of address for every notch of a slider

export class Selection {
  route = null;
  stop = null;
  step = null;
  #watchers = [];
  #timer;

  // One that is not `inAddress` serves a second plan on the same page.
  constructor({ inAddress = true } = {}) {
    this.inAddress = inAddress;
    if (!inAddress) return;
    Object.assign(this, addressed());
    addEventListener("hashchange", () => this.set(addressed(), "address"));
  }

  // `watcher({route, stop, step}, origin)` is told which parts have changed, and which view did it.
  watch(watcher) {
    this.#watchers.push(watcher);
  }

  // Another route drops the stop, and another stop drops the step, unless they are given too.
  set(change, origin = null) {
    const { route = this.route } = change;
    const { stop = route === this.route ? this.stop : null } = change;
    const { step = route === this.route && !("stop" in change) ? this.step : null } = change;
    const changed = { route: route !== this.route, stop: stop !== this.stop, step: step !== this.step };
    Object.assign(this, { route, stop, step });
    clearTimeout(this.#timer);
    if (this.inAddress) this.#timer = setTimeout(() => this.#write(), ADDRESS_DELAY);
    for (const watcher of this.#watchers) watcher(changed, origin);
  }

  // Gives up what the day does not have, as after an edit or with an old link.
  keepWithin(day) {
    const route = day.routes[this.route];
    if (!route) {
      if (day.routes.length || this.route !== null) this.set({ route: day.routes.length ? 0 : null }, "start");
    } else if (this.stop !== null && this.stop >= route.stops.length) this.set({ stop: null }, "start");
  }

  #write() {
    const entries = new URLSearchParams(location.hash.slice(1));
    for (const part of PARTS) this[part] === null ? entries.delete(part) : entries.set(part, this[part] + 1);
    history.replaceState(history.state, "", `#${entries}`);
  }
}

function addressed() {
  const entries = new URLSearchParams(location.hash.slice(1));
  return Object.fromEntries(PARTS.map((part) => [part, /^[1-9]\d{0,8}$/.test(entries.get(part)) ? entries.get(part) - 1 : null]));
}
