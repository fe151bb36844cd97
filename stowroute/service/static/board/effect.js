// What a change does, or would do: its cost, the routes that it touches, and the rules that it breaks.
import { add } from "/views.js";
import { addCost } from "../controls.js";
import { capital, counted } from "../words.js";

const MOST_ROUTES = 2;

export function showEffect(element, plan, old, title = "") {
  const { cost, difference, before, after } = plan.effect;
  element.replaceChildren();
  element.classList.add("effect");
  const head = add(element, "p"), isFirst = !before.routes && plan.action === "job";
  if (!isFirst) addCost(head, cost, plan.units);
  add(head, "bdi", {}, title);
  const said = (violation) => `${violation.customer} ${violation.message}`, known = new Set(old.violations.map(said));
  const broken = plan.violations.filter((violation) => !known.has(said(violation)));
  const notes = isFirst ? [counted(after.routes, "route")] : routesIn(plan, difference);
  if (after.unserved > before.unserved) notes.push(`${after.unserved - before.unserved} more unplanned`);
  if (before.violations && !after.violations) notes.push("no rule is broken now");
  if (broken.length) {
    const words = plan.broken(broken[0]) + (broken.length > 1 ? ` (and ${broken.length - 1} more)` : "");
    add(element, "p", { class: "over", title: words }, words);
  }
  add(element, "p", { class: "notes" }, capital(notes.join(" \u00b7 ")));
}

function routesIn(plan, { changed_routes: changed, changes, retimed }) {
  const touched = new Set(changes.length ? changes.flatMap(({ after }) => after) : changed);
  if (plan.scene && changed.includes(plan.scene.route + 1)) touched.add(plan.scene.route + 1);
  if (touched.size > MOST_ROUTES || plan.action === "job") {
    return [`${counted(changed.length, "route")} changed`, `${counted(changes.length, "customer")} moved`, `${retimed.length} retimed`];
  }
  return [...touched].map((number) => {
    const { full } = plan.overview.routes[number - 1];
    return `Route ${number}: ${full === null ? "" : `${Math.round(100 * full)}% full, `}${plan.vehicleOf(number - 1).facts}`;
  });
}

// Gives `show(action, body)`, which tries a change without making it. One is tried at a time, and only the latest shows.
export function previewer(element, scenario, seen) {
  let wanted = null, isAsking = false;
  return async (action, body) => {
    wanted = action && [action, body];
    element.textContent = wanted ? "Trying it\u2026" : "";
    while (wanted && !isAsking) {
      const asked = wanted;
      isAsking = true;
      const answer = await scenario.preview(seen, ...asked).catch((refusal) => refusal);
      isAsking = false;
      if (asked !== wanted) continue;
      wanted = null;
      if (!(answer instanceof Error)) return showEffect(element, answer, seen);
      element.replaceChildren();
      add(element, "p", { class: "over" }, capital(answer.message));
    }
  };
}
