// The board of one scenario: the views that it shares with the offline page, all following one selection.
import { LoadView, MapView, SearchView, Selection, TimelineView } from "/views.js";
import { addressed } from "../address.js";
import { byId } from "../controls.js";
import { counted } from "../words.js";
import { roadsFor } from "./backdrop.js";
import { compare } from "./compare.js";
import { Dragging } from "./dragging.js";
import { Group } from "./group.js";
import { openHeader } from "./header.js";
import { listenForKeys } from "./keys.js";
import { Run } from "./run.js";
import { RoutePanel } from "./route.js";
import { Scenario } from "./scenario.js";
import { Unplanned, showProblems } from "./todo.js";

export async function openBoard(id) {
  const selection = new Selection(), scenario = new Scenario(id, selection);
  new Board(scenario, selection);
  await scenario.load();
  scenario.keepLooking();
  if (addressed("beside")) await compare(scenario, addressed("beside"));
}

const focusIn = (list) => list?.querySelector("button[tabindex='0']")?.focus({ preventScroll: true });

class Board {
  #shown = null;  // the route whose scene is drawn, or on its way

  constructor(scenario, selection) {
    Object.assign(this, { scenario, selection });
    const onPlace = ({ place }) => this.reveal(scenario.plan.customerAt(place).id);
    this.map = new MapView(byId("map"), selection, {
      onPlace,
      onLasso: (hits) => this.group.set(hits.map((hit) => scenario.plan.visitAt(hit))),
      onDrag: (hit, event) => this.dragging.fromMap(scenario.plan.visitAt(hit), event),
      onView: roadsFor(this),
    });
    this.timeline = new TimelineView(byId("timeline"), selection);
    this.search = new SearchView(byId("search"), selection, { onPlace });
    this.load = new LoadView(byId("load"), selection);
    this.route = new RoutePanel(this);
    this.unplanned = new Unplanned(this);
    this.group = new Group(this);
    this.dragging = new Dragging(this);
    this.run = new Run(scenario);
    openHeader(this);
    listenForKeys(this);
    byId("tabs").addEventListener("click", ({ target }) => target.closest("button") && this.turnTo(target.closest("button").dataset.tab));
    byId("timeline").addEventListener("click", ({ target }) => this.timeline.hit(target)?.route !== undefined && this.turnTo("route"));
    // What opened a dialog may have been drawn anew meanwhile, and cannot take the focus back.
    addEventListener("close", () => document.activeElement.matches("body, dialog:not([open]) *") && focusIn(byId("stops")), true);
    scenario.watch((plan, news) => this.#show(plan, news));
    selection.watch((changed, origin) => this.#follow(changed, origin));
  }

  // The chosen stop, or else the chosen unplanned order.
  get visit() {
    return this.unplanned.chosen ? { customer: this.unplanned.chosen } : this.scenario.plan.visitAt(this.selection);
  }

  reveal(customer, preferred) {
    const { route, stop } = this.scenario.plan.visitOf(customer, preferred);
    if (route === undefined) this.turnTo("orders");
    route === undefined ? this.unplanned.choose(customer) : this.selection.set({ route, stop }, "search");
  }

  markMap() {
    const customers = [...this.group.visits.map(({ customer }) => customer), this.unplanned.chosen];
    this.map.mark(customers.map((id) => this.scenario.plan.places.get(id)).filter((place) => place !== undefined));
  }

  // On a narrow screen, which shows one view at a time.
  turnTo(tab) {
    byId("board").dataset.tab = tab;
    for (const button of byId("tabs").children) button.ariaCurrent = button.dataset.tab === tab ? "page" : null;
  }

  #show(plan, { old, follow }) {
    const { selection } = this, { overview } = plan, focused = document.activeElement.closest("#stops, #timeline, #unplanned");
    const customer = follow ?? old?.visitAt(selection)?.customer, isAddressed = !old && selection.route !== null;
    byId("board").hidden = false;
    if (!old) this.turnTo(selection.step !== null ? "load" : selection.stop !== null || !overview.routes.length ? "route" : "map");
    else if (!old.routes.length && plan.ofJob) this.turnTo("map");
    // Until a day has a plan, no customer has been missed.
    if (!overview.routes.length) for (const each of overview.customers) delete each.absent;
    if (old && old.places.size !== plan.places.size) this.map.mark([]);
    this.map.show(overview);
    this.search.show(overview);
    this.#showVehicles(plan);
    this.unplanned.show(plan);
    showProblems(this, plan);
    this.group.set([]);  // its stops may now be anywhere

    this.#shown = undefined;
    if (old) {
      const { route, stop = null } = customer ? plan.visitOf(customer, plan.scene?.route) : {};
      const step = stop !== null && route === plan.scene?.route ? plan.scene.load?.ready ?? null : null;  // the whole new load, with its goods marked
      selection.set({ route: route ?? plan.scene?.route ?? selection.route, stop, step }, "start");
    }
    selection.keepWithin(overview);
    this.#shown = null;
    if (isAddressed) this.map.fitRoute();
    this.#showScene(follow && focused ? byId("stops") : focused);
  }

  // Each free vehicle is an empty row, to drop a stop on.
  #showVehicles({ overview, free_vehicles: free, out }) {
    const facts = ({ vehicle, vehicle_type: type, count }) => (vehicle !== type ? `free ${type}` : count === null ? "any number free" : `${count} free`);
    const rows = free.map((each) => ({ label: each.vehicle, facts: facts(each), words: facts(each), routes: [], halts: [] }));
    this.timeline.show({ ...overview, vehicles: [...overview.vehicles, ...rows], ticks: overview.routes.length ? overview.ticks : [] });
    byId("vehicles").querySelector("small").textContent = counted(overview.routes.length, "route") + (out.length ? `; off the road: ${out.join(", ")}` : "");
  }

  #follow(changed, origin) {
    const { plan } = this.scenario;
    if (!plan || this.#shown === undefined) return;
    if (origin === "address") this.selection.keepWithin(plan.overview);
    if (this.selection.stop !== null) this.unplanned.choose(null);
    if (origin === "search") this.turnTo("route");
    this.#showScene(["search", "link"].includes(origin) ? byId("stops") : null);
  }

  // Drawing anew drops the focus, which then goes back into `focused`.
  async #showScene(focused) {
    const { plan } = this.scenario, { route } = this.selection;
    if (route === null || route !== this.#shown) {
      this.#shown = route;
      this.route.expect(route !== null);
      const scene = route === null ? null : plan.scene?.route === route ? plan.scene : await this.scenario.scene(route);
      if (plan !== this.scenario.plan || route !== this.selection.route || (route !== null && !scene)) return;
      this.route.show(plan, scene);
      this.load.show(scene ?? {});
      this.map.showScene(scene);
      byId("tabs").querySelector("[data-tab=load]").hidden = !scene?.load;
      if (!scene?.load && byId("board").dataset.tab === "load") this.turnTo("route");
    }
    focusIn(focused);
  }
}
