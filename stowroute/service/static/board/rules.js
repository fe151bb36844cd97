// The planner's rules for a customer, or for several at once. Only those that are touched are sent.
import { add, addButton } from "/views.js";
import { choice, chosen, field, finish, openDialog, tick } from "../controls.js";
import { previewer } from "./effect.js";

const TIES = { together_with: "On the same route as", before: "On the same route, and before" };

export function askRules(scenario, visits) {
  if (!scenario.mayChange()) return;
  const { plan } = scenario, ids = [...new Set(visits.map(({ customer }) => customer))], isOne = ids.length === 1;
  const box = openDialog(`Rules for ${plan.namesOf(visits)}`), { body } = box, present = isOne ? plan.rules[ids[0]] ?? {} : {};
  const customers = Object.fromEntries(ids.map((id) => [id, {}])), request = { customers };
  const set = (rule, value, whom = ids) => {
    for (const id of whom) customers[id][rule] = value;
    changed();
  };
  const addChoice = (parent, rule, label, options) => {
    const select = choice(parent, label, [...isOne ? [] : [[undefined, "As each has it"]], ...options], present[rule] ?? (isOne ? null : undefined));
    select.addEventListener("change", () => set(rule, chosen(select)));
    return select;
  };

  const names = plan.vehicle_names.map((name) => [name, name]), pair = add(body, "div", { class: "pair" });
  const vehicles = [addChoice(pair, "vehicle", "Locked to", [[null, "No vehicle"], ...names]), addChoice(pair, "usual_vehicle", "Usual vehicle", [[null, "None"], ...names])];
  for (const select of vehicles) select.disabled = !names.length;
  if (!names.length) add(body, "p", { class: "hint" }, "These two need vehicles with names. Give them names in the set-up, under Fleet.");
  const price = field(body, "Price of a visit by another than the usual vehicle", "input", { type: "number", min: 0, step: "any", value: plan.moved_stop }, "For the whole day. Without a price, only a replan heeds the usual vehicle.");
  price.addEventListener("change", () => {
    request.moved_stop = price.value === "" ? null : Number(price.value);
    changed();
  });
  if (isOne) {
    addChoice(body, "position", "Position on its route", [[null, "Anywhere"], ["first", "First"], ["last", "Last"]]);
    for (const [rule, label] of Object.entries(TIES)) addCustomers(body, plan, label, ids[0], present[rule] ?? [], (others) => set(rule, others.length ? others : null));
  } else {
    const together = tick(body, "Keep them together on one route");
    const all = (id) => [...new Set([...plan.rules[id]?.together_with ?? [], ...ids.filter((other) => other !== id)])];
    together.addEventListener("change", () => set("together_with", together.checked ? all(ids[0]) : undefined, [ids[0]]));
  }
  const preview = previewer(add(body, "div", { class: "preview", role: "status" }), scenario, plan);
  add(body, "p", { class: "hint" }, "The routes stay as they are. Replan then mends what a new rule breaks.");
  const keep = finish(box, "Keep the rules", () => scenario.change(plan, "rules", request));
  const showPrice = () => { price.parentNode.hidden = !chosen(vehicles[1]); };
  keep.disabled = true;
  showPrice();

  function changed() {
    keep.disabled = false;
    showPrice();
    preview("rules", request);
  }
}

// A field that collects customers by name.
function addCustomers(parent, plan, label, own, present, onChange) {
  const others = new Set(present), list = add(parent, "datalist", { id: `names-${parent.children.length}` });
  const ids = new Map(plan.overview.customers.filter(({ id }) => id !== own).map(({ id, name }) => [id === name ? id : `${name} (${id})`, id]));
  for (const value of ids.keys()) add(list, "option", { value });
  const input = field(parent, label, "input", { list: list.id, placeholder: "Type a customer's name", autocomplete: "off" }), chips = add(parent, "div", { class: "chips" });
  const addChip = (id) => addButton(chips, `${plan.nameOf(id)} \u00d7`, `Remove ${plan.nameOf(id)}`, ({ target }) => {
    others.delete(id);
    target.remove();
    input.focus();
    onChange([...others]);
  });
  const take = () => {
    const typed = input.value.trim(), found = [...ids].filter(([words]) => words.toLowerCase().includes(typed.toLowerCase()));
    const id = ids.get(typed) ?? (plan.places.has(typed) && typed !== own ? typed : found.length === 1 ? found[0][1] : null);
    input.ariaInvalid = typed && !id ? "true" : null;
    if (!typed || !id) return;
    input.value = "";
    if (others.has(id)) return;
    others.add(id);
    addChip(id);
    onChange([...others]);
  };
  present.forEach(addChip);
  input.addEventListener("change", take);
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !input.value) return;
    event.preventDefault();
    take();
  });
}
