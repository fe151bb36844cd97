// What the planner's page and a driver's have in common: their data, and the views of the chosen route.
import { addButton } from "./views/dom.js";
import { LoadView } from "./views/load.js";
import { MapView } from "./views/map.js";
import { Selection } from "./views/selection.js";
import { FactsView, StopsView } from "./views/stops.js";

export const byId = (id) => document.getElementById(id);
export const { day, scenes } = JSON.parse(byId("data").textContent);
export const selection = new Selection();

// `onScene(scene)` is told of each route that is chosen. Gives the map, if the day has one.
export function openRoute({ onScene, onPlace }) {
  history.scrollRestoration = "manual";  // the address says where the reader was
  const isAddressed = selection.route !== null;
  selection.keepWithin(day);
  const map = day.map && new MapView(byId("map"), selection, { onPlace });
  const load = new LoadView(byId("load"), selection);
  // On a phone the load is far down the page.
  const decorate = (details, _, scene) => scene.load && addButton(details.querySelector(".links"), "Show in the load", null, () => load.reveal(), { class: "narrow" });
  const views = [new FactsView(byId("facts")), load, new StopsView(byId("stops"), selection, { decorate })];
  const showScene = () => {
    const scene = scenes[selection.route];
    if (!scene) return;
    for (const view of views) view.show(scene);
    map?.showScene(scene);
    onScene(scene);
  };
  selection.watch((changed, origin) => {
    if (origin === "address") selection.keepWithin(day);
    if (changed.route) showScene();
    const stop = byId("stops").querySelector("[aria-pressed=true]");
    if (changed.route && origin !== "start") stop?.parentNode.scrollIntoView({ block: "nearest" });
    if (["search", "link"].includes(origin)) (stop ?? byId("stops").querySelector("button"))?.focus();
  });
  map?.show(day);
  showScene();
  if (isAddressed) map?.fitRoute();
  if (selection.step === null) byId("stops").querySelector("[aria-pressed=true]")?.parentNode.scrollIntoView({ block: "nearest" });
  else if (scenes[selection.route]?.load) byId("load").scrollIntoView({ block: "nearest" });
  return map;
}
