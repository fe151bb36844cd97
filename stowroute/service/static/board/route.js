// The chosen route: its figures, its broken rules, its stops, and what can be done to it and to them.
import { FactsView, StopsView, add } from "/views.js";
import { button, byId } from "../controls.js";
import { askMove, askVehicle, takeOff } from "./moving.js";
import { askRules } from "./rules.js";

export class RoutePanel {
  constructor(board) {
    Object.assign(this, { board, element: byId("route"), facts: new FactsView(byId("facts")) });
    this.stops = new StopsView(byId("stops"), board.selection, { decorate: (details, stop, scene) => this.#addStopActions(details, { route: scene.route, stop }) });
    const { scenario, selection } = board, actions = byId("route-actions");
    const edit = (move) => scenario.edit(scenario.plan, [{ route: selection.route + 1, ...move }]);
    button(actions, "Reverse", () => edit({ move: "reverse" }));
    button(actions, "Change vehicle", () => askVehicle(scenario, selection.route));
    this.loaded = button(actions, "Mark loaded", () => edit({ move: "mark_loaded", loaded: !scenario.plan.routes[selection.route].loaded }), { title: "No edit or replan changes a loaded route" });
    byId("previous").addEventListener("click", () => this.turn(-1));
    byId("next").addEventListener("click", () => this.turn(1));
  }

  turn(by) {
    const { selection, scenario: { plan: { routes } } } = this.board;
    if (routes.length) selection.set({ route: (selection.route + by + routes.length) % routes.length });
  }

  // Until the next scene comes, the stops on show are another route's, and must take no drag or drop.
  expect(hasRoute) {
    byId("board").classList.toggle("unplanned", !hasRoute);
    this.element.ariaBusy = hasRoute ? "true" : null;
  }

  show(plan, scene) {
    this.element.ariaBusy = null;
    if (!scene) return;
    const { loaded, has_left: hasLeft } = plan.routes[scene.route], heading = this.element.querySelector("h2");
    const broken = plan.violations.filter(({ route }) => route === scene.route);
    heading.textContent = heading.title = scene.title;
    heading.style.setProperty("--route", plan.overview.routes[scene.route].colour);
    this.loaded.textContent = loaded ? "Loaded" : "Mark loaded";
    this.loaded.ariaPressed = loaded;
    byId("route-broken").replaceChildren();
    for (const violation of broken) add(byId("route-broken"), "li", {}, plan.broken(violation, true));
    this.facts.show(hasLeft ? { ...scene, facts: [...scene.facts, [["on the road at", plan.now]]] } : scene);
    this.stops.show(scene);
    const atFault = new Set(broken.map(({ customer }) => customer));
    byId("stops").querySelectorAll("li.stop").forEach((item, at) => item.classList.toggle("at-fault", atFault.has(scene.stops[at].id)));
    this.board.group.markList();
    byId("stops").querySelector("[aria-pressed=true]")?.scrollIntoView({ block: "nearest" });
  }

  #addStopActions(details, where) {
    const { scenario, group } = this.board, actions = add(details, "div", { class: "actions" }), visits = () => [scenario.plan.visitAt(where)];
    details.prepend(actions);
    button(actions, "Move", () => askMove(scenario, visits()), { title: "To one of its five best places, or anywhere (M)" });
    button(actions, "Rules", () => askRules(scenario, visits()), { title: "Its vehicle, its position, and whom it goes with (R)" });
    button(actions, "Take off", () => takeOff(scenario, visits()), { title: "Leave it unplanned (Delete)" });
    button(actions, "Group", () => group.toggle(visits()[0]), { title: "Add it to the stops that are moved together, or take it out (G)" });
  }
}
