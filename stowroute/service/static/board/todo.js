// What is left to do: the unplanned orders, the broken rules and the doubts.
import { add, addButton, arrowKeys, press, scrollWithin } from "/views.js";
import { addressed, keepInAddress } from "../address.js";
import { button, byId } from "../controls.js";
import { capital, counted, number } from "../words.js";
import { askMove } from "./moving.js";
import { askRules } from "./rules.js";

const MOST_PROBLEMS = 200;

export class Unplanned {
  chosen = addressed("order");  // a customer's id
  #buttons = new Map();

  constructor(board) {
    Object.assign(this, { board, list: byId("unplanned").querySelector("ul") });
    arrowKeys(this.list, "[data-customer]", (entry) => this.choose(entry.dataset.customer));
  }

  show(plan) {
    const { list } = this, { scrollTop } = list;
    list.replaceChildren();
    this.#buttons = new Map(plan.unplanned.map(({ customer, reason }) => {
      const entry = addButton(add(list, "li"), "", null, () => this.choose(customer === this.chosen ? null : customer), { "data-customer": customer });
      add(entry, "i", { class: "grip" });
      add(entry, "bdi", {}, plan.nameOf(customer));
      add(entry, "small", {}, plan.routes.length ? capital(reason) : plan.customerAt(plan.places.get(customer))?.address ?? "");
      return [customer, entry];
    }));
    if (!plan.unplanned.length) add(list, "li", { class: "none" }, "None. Drop a stop here to take it off.");
    list.scrollTop = scrollTop;
    byId("unplanned").querySelector("header small").textContent = plan.unplanned.length ? counted(plan.unplanned.length, "order") : "";
    this.#mark();
  }

  choose(customer) {
    if (customer === this.chosen) return;
    const { selection, map, scenario: { plan } } = this.board;
    this.chosen = customer;
    this.#mark();
    if (this.chosen !== null) {
      const entry = this.#buttons.get(customer);
      selection.set({ stop: null }, "start");
      map.reveal(plan.places.get(customer));
      scrollWithin(this.list, entry.parentNode);
      entry.focus({ preventScroll: true });
    }
    this.board.markMap();
  }

  #mark() {
    const { scenario } = this.board, entry = this.#buttons.get(this.chosen), entries = [...this.#buttons.values()];
    if (!entry) this.chosen = null;
    keepInAddress("order", this.chosen);
    press(entries, entry ? entries.indexOf(entry) : null);
    this.list.querySelector(".actions")?.remove();
    if (!entry) return;
    const actions = add(entry.parentNode, "div", { class: "actions" }), visits = [{ customer: this.chosen }];
    button(actions, "Find a place", () => askMove(scenario, visits));
    button(actions, "Rules", () => askRules(scenario, visits));
  }
}

export function showProblems(board, plan) {
  const card = byId("problems"), list = card.querySelector("ul"), { violations, doubts } = plan;
  const problems = [
    ...violations.map((violation) => ({ ...violation, kind: "bad", words: plan.broken(violation) })),
    ...doubts.map(({ customer, message }) => ({ customer, route: null, kind: "warn", words: customer ? `${plan.nameOf(customer)}: ${message}` : capital(message) })),
  ];
  card.hidden = !problems.length;
  card.querySelector("h2").textContent = [[violations, "broken rule"], [doubts, "doubt"]].filter(([own]) => own.length).map(([own, noun]) => counted(own.length, noun)).join(", ");
  list.replaceChildren();
  for (const { customer, route, kind, words } of problems.slice(0, MOST_PROBLEMS)) {
    const show = () => (plan.places.has(customer) ? board.reveal(customer, route) : route !== null && board.selection.set({ route }, "search"));
    addButton(add(list, "li"), words, null, show, { class: kind });
  }
  if (problems.length > MOST_PROBLEMS) add(list, "li", { class: "none" }, `and ${number(problems.length - MOST_PROBLEMS)} more`);
  const left = problems.length + plan.unplanned.length;
  byId("tabs").querySelector(".count").textContent = left ? number(left) : "";
}
