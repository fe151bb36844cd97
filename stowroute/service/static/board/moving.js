// Moving stops and routes without a drag: the best places, any other place, another vehicle.
import { add } from "/views.js";
import { addCost, button, choice, chosen, fill, finish, folded, openDialog } from "../controls.js";
import { get } from "../service.js";
import { previewer } from "./effect.js";
import { OFF } from "./plan.js";

export async function takeOff(scenario, visits) {
  const planned = visits.filter(({ route }) => route !== undefined);
  if (planned.length) await scenario.edit(scenario.plan, scenario.plan.moves(planned, OFF));
}

// One place earlier or later on its route.
export async function shift(scenario, visit, by) {
  const { plan } = scenario, { route, stop } = visit;
  if (plan.overview.routes[route]?.stops[stop + by] !== undefined) await scenario.edit(plan, plan.moves([visit], { route, position: stop + by }));
}

export async function askMove(scenario, visits) {
  if (!scenario.mayChange()) return;
  const { plan } = scenario, box = openDialog(`Move ${plan.namesOf(visits)}`), { body } = box, isOne = visits.length === 1;
  const best = isOne && add(body, "div");
  if (isOne) add(body, "h3", {}, "Somewhere else");
  const targets = [...plan.routes.map((_, route) => [{ route }, plan.routeName(route)]), ...plan.takers.map(([vehicle, words]) => [{ vehicle }, `New route: ${words}`])];
  const pair = add(body, "div", { class: "pair" }), route = choice(pair, "Route", [[null, "Choose\u2026"], ...targets]), position = choice(pair, "Position", [[undefined, "The best"]]);
  const preview = previewer(add(body, "div", { class: "preview", role: "status" }), scenario, plan);
  const moves = () => plan.moves(visits, { ...chosen(route), position: chosen(position) });
  const move = finish(box, "Move", () => scenario.edit(plan, moves()));
  move.disabled = position.disabled = true;
  pair.addEventListener("change", ({ target }) => {
    if (target === route) {
      const others = isOne ? othersOn(plan, chosen(route)?.route, visits[0].customer) : [];
      fill(position, [[undefined, "The best"], [0, "First"], ...others.map((name, at) => [at + 1, `After ${name}`])]).disabled = !others.length;
    }
    move.disabled = !chosen(route);
    chosen(route) ? preview("edits", { moves: moves() }) : preview(null);
  });
  if (isOne) await showBestPlaces(best, scenario, plan, visits[0], box.close);
}

function othersOn(plan, route, customer) {
  return (plan.overview.routes[route]?.stops ?? []).map((place) => plan.customerAt(place)).filter(({ id }) => id !== customer).map(({ name }) => name);
}

async function showBestPlaces(parent, scenario, plan, { customer, route: from, stop }, close) {
  add(parent, "h3", {}, "Best places that load and keep every rule");
  const list = add(parent, "div", { class: "slots" }, "Looking\u2026");
  const query = { customer, source: from === undefined ? null : from + 1, version: plan.version };
  const { slots, ruled_out: ruledOut } = await get(`${scenario.path}/places`, query).finally(() => list.replaceChildren());
  if (!slots.length) add(list, "p", {}, "There is none. You can still put it anywhere below, and see what that breaks.");
  for (const { route, position, cost, move } of slots) {
    const slot = button(list, "", () => scenario.edit(plan, [move]).then(close)), about = add(slot, "span", { class: "about" });
    const before = othersOn(plan, route - 1, customer)[position - 2], isHere = route - 1 === from && position - 1 === stop;
    add(about, "bdi", {}, route > plan.routes.length ? "A new route" : plan.routeName(route - 1));
    add(about, "small", {}, move.vehicle ? `On ${move.vehicle}` : `Stop ${position}${before ? `, after ${before}` : ""}${isHere ? ", where it is now" : ""}`);
    addCost(slot, cost, plan.units);
  }
  if (ruledOut.length) {
    const reasons = folded(parent, "Why not the other routes nearby?");
    reasons.open = !slots.length;
    for (const { route, reason } of ruledOut) add(reasons, "p", {}, `Route ${route}: ${reason}`);
  }
  if (document.activeElement.contains(list)) list.querySelector("button")?.focus();
}

export function askVehicle(scenario, route) {
  if (!scenario.mayChange()) return;
  const { plan } = scenario, box = openDialog(`Another vehicle for route ${route + 1}`);
  const takers = plan.takers.filter(([vehicle]) => vehicle !== plan.routes[route].vehicle);
  if (!takers.length) return add(box.body, "p", {}, "No other vehicle is free.");
  const vehicle = choice(box.body, "Vehicle", takers, undefined, `It is now on ${plan.vehicleOf(route).label}.`);
  const preview = previewer(add(box.body, "div", { class: "preview", role: "status" }), scenario, plan);
  const moves = () => [{ move: "give_route", route: route + 1, vehicle: chosen(vehicle) }], tryIt = () => preview("edits", { moves: moves() });
  vehicle.addEventListener("change", tryIt);
  finish(box, "Give it the route", () => scenario.edit(plan, moves()));
  vehicle.focus();
  tryIt();
}
