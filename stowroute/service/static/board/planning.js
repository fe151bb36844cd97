// The dialogs that start a job.
import { add } from "/views.js";
import { choice, chosen, field, finish, openDialog, tick } from "../controls.js";
import { get } from "../service.js";

const TIMES = [[undefined, "Until it stops improving, at most a minute"], [5, "5 seconds"], [20, "20 seconds"], [120, "2 minutes"], [600, "10 minutes"]];

const askTime = (body) => choice(body, "Search for", TIMES, undefined, "You can stop it sooner, and keep its best plan.");

export async function askPlan(scenario, run) {
  if (!scenario.mayChange()) return;
  const { plan } = scenario, days = await get("days"), box = openDialog("Plan the day");
  const others = days.flatMap((day) => day.scenarios.filter(({ id, figures }) => id !== scenario.id && figures.routes)
    .map(({ id, name }) => [{ like: id }, `Like ${day.name}, ${name}`]));
  const starts = [...plan.routes.length ? [[{}, "From this plan, and improve it"]] : [], [{ afresh: true }, "Afresh"], ...others];
  const start = choice(box.body, "Start", starts, undefined, "Afresh forgets which routes are loaded. Like another day, customers keep their vehicles where that pays.");
  const time = askTime(box.body);
  finish(box, "Plan", () => run.start(plan, "solve", { ...chosen(start), time_limit: chosen(time) })).focus();
}

export function askReplan(scenario, run) {
  if (!scenario.mayChange()) return;
  const { plan } = scenario, box = openDialog("Replan"), { body } = box;
  add(body, "p", { class: "lead" }, "Takes in new orders and mends broken rules, and changes as little else as pays. Loaded routes stay as they are.");
  const now = field(body, "The time now", "input", { placeholder: "such as 10:30", value: plan.now }, "What has happened by then stays. Leave it empty if no vehicle has left.");
  const group = add(body, "fieldset");
  add(group, "legend", {}, "Off the road");
  const list = add(group, "div", { class: "ticks" });
  const used = plan.overview.vehicles.map(({ label, routes: [route] }) => [plan.routes[route].vehicle ?? `${route + 1}`, label, `route ${route + 1}`]);
  const spare = plan.free_vehicles.filter(({ vehicle }) => plan.vehicle_names.includes(vehicle)).map(({ vehicle }) => [vehicle, vehicle, "free"]);
  const vehicles = [...used, ...spare].map(([vehicle, label, hint]) => [vehicle, tick(list, label, hint)]);
  const free = tick(body, "Change whatever lowers the cost", "Even if customers then get another vehicle or time."), time = askTime(body);
  finish(box, "Replan", () => run.start(plan, "replan", {
    now: now.value.trim() || undefined,
    out: vehicles.filter(([, own]) => own.checked).map(([vehicle]) => vehicle),
    free: free.checked,
    time_limit: chosen(time),
  }));
}
