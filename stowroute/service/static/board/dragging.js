// Dragging a stop from any view to any other. While it hovers, a label says what the drop would do.
import { add, clamp } from "/views.js";
import { byId } from "../controls.js";
import { previewer } from "./effect.js";
import { OFF } from "./plan.js";

const SLACK = 5, EDGE = 28;  // pixels: before a press is a drag, and from a list's edge to where it scrolls
const TRY_AFTER = 150, OPEN_AFTER = 1200;  // ms over a target: until the move is tried, and until a vehicle's stops are listed

export class Dragging {
  constructor(board) {
    this.board = board;
    const { scenario, selection, timeline } = board, stopOf = (node) => Number(node.dataset.stop);
    this.#takeFrom(byId("stops"), "[data-stop]", (node) => scenario.plan.visitAt({ route: selection.route, stop: stopOf(node) }));
    this.#takeFrom(byId("timeline"), "[data-stop]", (node) => scenario.plan.visitAt(timeline.hit(node)));
    this.#takeFrom(byId("unplanned"), "[data-customer]", (node) => ({ customer: node.dataset.customer }));
  }

  // A finger scrolls a list, unless it is on a stop's number or an order's grip.
  #takeFrom(list, selector, visitOf) {
    list.addEventListener("pointerdown", (first) => {
      const node = first.target.closest(selector);
      if (!node || first.button || (first.pointerType === "touch" && !first.target.closest(".badge, .grip"))) return;
      const visit = visitOf(node), listening = new AbortController(), { signal } = listening;
      let drag;
      addEventListener("pointermove", (event) => {
        if (drag === undefined && Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY) >= SLACK) drag = this.#start(visit);
        drag?.move(event);
      }, { signal });
      for (const type of ["pointerup", "pointercancel"]) {
        addEventListener(type, (event) => {
          setTimeout(() => listening.abort());  // after the click that follows
          drag?.end(event, type === "pointercancel");
        }, { signal });
      }
      addEventListener("click", (event) => drag && event.stopPropagation(), { signal, capture: true });
    });
  }

  // A finger that pans a crowded map would catch some stop, so it drags only one that has been chosen.
  fromMap(visit, { pointerType }) {
    const isChosen = visit.customer === this.board.visit?.customer || this.board.group.has(visit);
    return pointerType !== "touch" || isChosen ? this.#start(visit) : null;
  }

  // Gives {move(event), end(event, isCancelled)}, or null if the plan cannot be changed now.
  #start(visit) {
    const { scenario, group } = this.board;
    return scenario.mayChange() ? new Drag(this.board, group.has(visit) ? group.visits : [visit]) : null;
  }
}

class Drag {
  #key; #pointer; #lit;
  #timers = [];
  #listening = new AbortController();

  constructor(board, visits) {
    const { plan } = board.scenario, ghost = add(document.body, "div", { class: "ghost" });
    Object.assign(this, { board, visits, plan, ghost });
    add(ghost, "bdi", {}, plan.namesOf(visits));
    this.words = add(ghost, "p");
    this.preview = previewer(add(ghost, "div"), board.scenario, plan);
    addEventListener("keydown", (event) => {
      event.stopPropagation();  // no command runs in the middle of a drag
      if (event.key === "Escape") this.end(null, true);
    }, { signal: this.#listening.signal, capture: true });
    requestAnimationFrame(() => this.#scroll());
  }

  get #isOver() {
    return this.#listening.signal.aborted;
  }

  move(event) {
    if (this.#isOver) return;
    const { ghost } = this, found = this.#targetAt(this.#pointer = event), { target, words, lit, look = "target" } = found ?? {};
    const [left, top] = [clamp(event.clientX + 14, 0, innerWidth - ghost.offsetWidth), event.clientY + (event.clientY > innerHeight - 150 ? -130 : 18)];
    ghost.style.translate = `${left}px ${top}px`;
    this.#light(lit, look);
    if (JSON.stringify(target ?? null) === this.#key) return;
    this.#key = JSON.stringify(target ?? null);
    this.words.textContent = words ?? "Drop it on a route, a vehicle or a place in the list";
    this.#forget();
    if (!target) return;
    this.#timers.push(setTimeout(() => this.preview("edits", { moves: this.plan.moves(this.visits, target) }), TRY_AFTER));
    if (found.opens) this.#timers.push(setTimeout(() => this.board.selection.set({ route: target.route }, "start"), OPEN_AFTER));
  }

  end(event, isCancelled) {
    if (this.#isOver) return;
    const target = !isCancelled && this.#targetAt(event)?.target;
    this.#listening.abort();
    this.#forget();
    this.#light(null);
    this.ghost.remove();
    if (target) this.board.scenario.edit(this.plan, this.plan.moves(this.visits, target));
  }

  #forget() {
    for (const timer of this.#timers.splice(0)) clearTimeout(timer);
    this.preview(null);
  }

  #light(node, look) {
    this.#lit?.removeAttribute("data-drop");
    node?.setAttribute("data-drop", look);
    this.#lit = node;
  }

  #scroll() {
    if (this.#isOver) return;
    const { clientX = 0, clientY = 0 } = this.#pointer ?? {}, under = document.elementsFromPoint(clientX, clientY);
    const list = under.find((node) => node.matches("#stops, #route, #timeline") && node.scrollHeight > node.clientHeight);
    if (list) {
      const { top, bottom } = list.getBoundingClientRect(), before = list.scrollTop;
      list.scrollTop += clientY < top + EDGE ? -8 : clientY > bottom - EDGE ? 8 : 0;
      if (list.scrollTop !== before) this.move(this.#pointer);
    }
    requestAnimationFrame(() => this.#scroll());
  }

  // {target, words, lit?, look?, opens?}, or null where a drop would do nothing.
  #targetAt(event) {
    const { map, timeline, selection } = this.board, { plan } = this, node = document.elementFromPoint(event.clientX, event.clientY);
    if (plan.version !== this.board.scenario.plan.version) return null;  // the views now show other routes
    if (node?.closest("#unplanned")) return this.visits.some(({ route }) => route !== undefined) ? { target: OFF, words: "Take off its route", lit: byId("unplanned") } : null;
    if (node?.closest("#stops")) return this.#inList(event.clientY);
    if (node?.closest("#map")) {
      const { route, stop, place } = map.hit(event) ?? {};
      if (route === undefined || this.visits.some(({ customer }) => plan.places.get(customer) === place)) return null;
      const found = route === selection.route && stop !== undefined ? this.#before(route, stop + 1) : this.#onRoute(route);
      return found && { ...found, lit: map.world.querySelector(`[data-route="${route}"]`) };
    }
    const { vehicle, route } = timeline.hit(node) ?? {}, lit = node?.closest("[data-vehicle]");
    if (vehicle === undefined) return null;
    if (route !== undefined) return { ...this.#onRoute(route), lit, opens: true };
    const free = plan.free_vehicles[vehicle - plan.overview.vehicles.length].vehicle;
    return { target: { vehicle: free }, words: `To a new route on ${free}`, lit };
  }

  #onRoute(route) {
    return { target: { route }, words: `To route ${route + 1}, at the best place` };
  }

  // Before the stop that now has this number.
  #before(route, stop) {
    if (this.visits.length > 1) return this.#onRoute(route);
    const [own] = this.visits, position = stop - (own.route === route && own.stop < stop);
    return own.route === route && position === own.stop ? null : { target: { route, position }, words: `To route ${route + 1}, as stop ${position + 1}` };
  }

  #inList(y) {
    const items = [...byId("stops").querySelectorAll("li.stop")];
    const stop = items.filter((item) => {
      const { top, height } = item.getBoundingClientRect();
      return top + height / 2 < y;
    }).length;
    const found = this.#before(this.board.selection.route, stop);
    if (found?.target.position === undefined) return found && { ...found, lit: byId("route") };
    return { ...found, lit: items[stop] ?? items.at(-1), look: items[stop] ? "above" : "below" };
  }
}
