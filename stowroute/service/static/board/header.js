// Above the views: the day and its scenarios, the commands, the plan's figures, the last change, and news of later orders.
import { add, addButton } from "/views.js";
import { goTo } from "../address.js";
import { addVerdict, askName, askSure, button, byId, chosen, fill, openDialog } from "../controls.js";
import { ask, get } from "../service.js";
import { chooseFile, takeDrops } from "../start/files.js";
import { takeOrders } from "../start/intake.js";
import { moment, money, number, withUnit } from "../words.js";
import { compare, copyScenario } from "./compare.js";
import { showEffect } from "./effect.js";
import { handOut } from "./handout.js";
import { showKeys } from "./keys.js";
import { askPlan, askReplan } from "./planning.js";

const MOST_NAMED = 3;

export function openHeader({ scenario, run }) {
  const takeLater = (file) => takeOrders(file, { day: scenario.day, onTaken: () => scenario.load() });
  const commands = {
    undo: () => scenario.travel("undo"),
    redo: () => scenario.travel("redo"),
    plan: () => askPlan(scenario, run),
    replan: () => askReplan(scenario, run),
    "plan-now": () => run.start(scenario.plan, "solve", {}),
    "hand-out": () => handOut(scenario),
  };
  for (const [id, act] of Object.entries(commands)) byId(id).addEventListener("click", act);
  byId("scenarios").addEventListener("change", ({ target }) => goTo(chosen(target)));
  for (const [text, act] of Object.entries(menuOf(scenario, takeLater))) {
    addButton(byId("menu"), text, null, () => {
      byId("menu").hidePopover();
      return act();
    });
  }
  takeDrops("Drop the newer export of this day", takeLater);
  scenario.watch((plan, { old }) => {
    showCommands(scenario, plan);
    showFigures(plan);
    showLastChange(plan, old);
    showNews(scenario, run, plan);
  });
}

function menuOf(scenario, takeLater) {
  const rename = (what, path, name) => askName(`Rename the ${what}`, name, "Rename", (own) => ask("PATCH", path, { name: own }).then(() => scenario.load()));
  const remove = ({ name, version }) => askSure("Delete the scenario?", `${name} goes, with its history and its drivers' links. This cannot be undone.`, "Delete", async () => {
    await ask("DELETE", scenario.path, undefined, { version });
    goTo(scenario.day.scenarios.find(({ id }) => id !== scenario.id).id);
  });
  return {
    "Load a newer export": () => chooseFile(takeLater),
    "Copy to a new scenario": () => copyScenario(scenario),
    "Compare scenarios": () => compare(scenario),
    History: () => showHistory(scenario),
    "Rename the scenario": () => rename("scenario", scenario.path, scenario.plan.scenario.name),
    "Rename the day": () => rename("day", `days/${scenario.day.id}`, scenario.day.name),
    "Delete the scenario": () => remove(scenario.plan.scenario),
    "Keys and gestures": showKeys,
    "All days": () => goTo(null),
  };
}

function showCommands({ id, day }, { scenario, routes }) {
  document.title = `${day.name}, ${scenario.name} \u2013 Stowroute`;
  byId("day").textContent = byId("day").title = day.name;
  fill(byId("scenarios"), day.scenarios.map((each) => [each.id, each.name]), id);
  for (const [action, word] of [["undo", "Undo"], ["redo", "Redo"]]) {
    Object.assign(byId(action), { disabled: !scenario[action], title: scenario[action] ? `${word}: ${scenario[action]}` : word });
  }
  byId("replan").disabled = byId("hand-out").disabled = !routes.length;
  byId("plan").classList.toggle("primary", !routes.length);
  byId("hand-out").classList.toggle("primary", routes.length > 0);
}

function showFigures({ figures, units, overview, unplanned }) {
  const element = byId("figures"), all = overview.customers.length;
  element.replaceChildren();
  const shown = {
    Cost: money(figures.cost, units),
    Vehicles: number(figures.vehicles),
    Distance: withUnit(number(figures.distance), units.distance),
    Served: `${number(all - new Set(unplanned.map(({ customer }) => customer)).size)} of ${number(all)}`,
  };
  for (const [label, value] of Object.entries(shown)) {
    const figure = add(element, "div");
    add(figure, "small", {}, label);
    add(figure, "b", {}, value);
  }
  addVerdict(element, figures);
}

function showLastChange(plan, old) {
  const titles = { undo: `Undone: ${plan.scenario.redo}`, redo: `Redone: ${plan.scenario.undo}` };
  if (plan.effect) showEffect(byId("effect"), plan, old, titles[plan.action] ?? plan.effect.label);
  else if (plan.version !== old?.version) byId("effect").replaceChildren();
}

function showNews(scenario, run, plan) {
  const news = byId("news");
  news.hidden = !plan.new_orders || Boolean(plan.ofJob);
  if (news.hidden) return;
  news.replaceChildren();
  const named = (ids) => ids.slice(0, MOST_NAMED).map((id) => plan.nameOf(id)).join(", ") + (ids.length > MOST_NAMED ? ", \u2026" : "");
  const parts = Object.entries(plan.new_orders).filter(([, ids]) => ids.length).map(([kind, ids]) => `${ids.length} ${kind} (${named(ids)})`);
  const words = add(news, "p");
  add(words, "b", {}, "The day has a newer export. ");
  add(words, "span", {}, `Customers: ${parts.join("; ") || "none has changed"}.`);
  button(news, "Place them by hand", () => scenario.change(scenario.plan, "refresh"));
  button(news, "Plan them in", () => (plan.routes.length ? askReplan : askPlan)(scenario, run), { class: "primary" });
}

async function showHistory({ path, plan }) {
  const steps = await get(`${path}/history`), rows = add(openDialog("History").body, "ul", { class: "rows" });
  for (const { step, label, created, figures } of steps.reverse()) {
    const row = add(rows, "li"), about = add(row, "span", { class: "about" });
    add(about, "bdi", {}, label);
    add(about, "small", {}, moment(created) + (step > plan.scenario.step ? " \u00b7 undone" : step === plan.scenario.step ? " \u00b7 shown now" : ""));
    addVerdict(row, figures);
    add(row, "b", {}, money(figures.cost, plan.units));
  }
}
