// Two scenarios side by side. A stop that is chosen in one is shown in the other.
import { MapView, Selection, TimelineView, add } from "/views.js";
import { goTo, keepInAddress, linkTo } from "../address.js";
import { addVerdict, askName, button, chosen, fill, folded, openDialog } from "../controls.js";
import { ask, get } from "../service.js";
import { counted, money, number, signed, withUnit } from "../words.js";
import { Plan } from "./plan.js";

const MOST_LISTED = 300;

export function copyScenario({ path, day }) {
  askName("Copy to a new scenario", `Scenario ${day.scenarios.length + 1}`, "Copy", async (name) => goTo((await ask("POST", `${path}/copy`, { name })).id));
}

export async function compare(scenario, beside) {
  const others = scenario.day.scenarios.filter(({ id }) => id !== scenario.id), { plan } = scenario;
  const { dialog, body, footer, close } = openDialog("Compare scenarios", others.length ? "full" : "");
  dialog.addEventListener("close", () => keepInAddress("beside", null));
  if (!others.length) {
    add(body, "p", {}, "The day has only this scenario. Copy it, change or plan the copy, and then compare the two.");
    return button(footer, "Copy it", () => { close(); copyScenario(scenario); }, { class: "primary" });
  }
  const summary = add(body, "div", { class: "differences" }), pair = add(body, "div", { class: "sides" }), [own, other] = [new Side(pair), new Side(pair)];
  own.mirror(other);
  other.mirror(own);
  add(own.head, "h3", {}, plan.scenario.name);
  own.show(plan);
  const select = fill(add(other.head, "select", { "aria-label": "Compare with" }), others.map(({ id, name }) => [id, name]), beside);
  const link = add(other.head, "a", {}, "Open it");
  const show = async () => {
    const id = chosen(select), [state, comparison] = await Promise.all([get(`scenarios/${id}`), get(`scenarios/${id}/comparison`, { since: plan.scenario.step })]);
    if (id !== chosen(select) || !dialog.open) return;
    keepInAddress("beside", id);
    link.href = linkTo(id);
    other.show(new Plan(state), plan.figures);
    showDifferences(summary, comparison.difference, own, other);
  };
  select.addEventListener("change", show);
  await show();
}

function showDifferences(parent, { changes, retimed }, own, other) {
  const words = `${counted(changes.length, "customer")} on another vehicle, ${number(retimed.length)} served at another time`;
  parent.replaceChildren();
  if (!changes.length) return add(parent, "p", {}, words);
  const list = add(folded(parent, words), "div", { class: "chips" }), where = (routes) => (routes.length ? `route ${routes.join(", ")}` : "unplanned");
  for (const { customer, before, after } of changes.slice(0, MOST_LISTED)) {
    const name = (own.plan.places.has(customer) ? own : other).plan.nameOf(customer);
    button(list, `${name}: ${where(before)} \u2192 ${where(after)}`, () => [own, other].forEach((side) => side.choose(customer)));
  }
}

class Side {
  selection = new Selection({ inAddress: false });

  constructor(parent) {
    const card = add(parent, "section", { class: "card" });
    [this.head, this.figures] = [add(card, "header"), add(card, "div", { class: "figures" })];
    [this.map, this.timeline] = [new MapView(add(card, "div"), this.selection), new TimelineView(add(card, "div"), this.selection)];
  }

  mirror(other) {
    this.selection.watch((_, origin) => origin !== "link" && other.choose(this.plan.visitAt(this.selection)?.customer));
  }

  choose(customer) {
    const { route = null, stop = null } = this.plan?.visitOf(customer) ?? {};
    this.selection.set({ route, stop }, "link");
  }

  // With how far each figure is from that of `against`.
  show(plan, against) {
    const { figures, units } = plan;
    this.choose(null);
    this.plan = plan;
    this.figures.replaceChildren();
    const shown = [
      ["Cost", "cost", money(figures.cost, units), 2],
      ["Vehicles", "vehicles", number(figures.vehicles)],
      ["Distance", "distance", withUnit(number(figures.distance), units.distance)],
      ["Unplanned", "unserved", number(figures.unserved)],
    ];
    for (const [label, name, text, digits = 0] of shown) {
      const figure = add(this.figures, "div"), more = against ? Number((figures[name] - against[name]).toFixed(digits)) : 0;
      add(figure, "small", {}, label);
      add(figure, "b", {}, text);
      if (more) add(figure, "span", { class: `cost ${more < 0 ? "saves" : ""}` }, signed(more, digits));
    }
    addVerdict(this.figures, figures);
    this.map.show(plan.overview);
    this.timeline.show(plan.overview);
  }
}
