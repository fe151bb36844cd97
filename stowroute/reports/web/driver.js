// A driver's page. Its routes are the vehicle's trips.
import { byId, openRoute, scenes, selection } from "./frame.js";
import { addButton } from "./views/dom.js";

const tripButtons = scenes.map((_, route) => addButton(byId("trips"), `Trip ${route + 1}`, null, () => selection.set({ route })));
document.querySelector("main").hidden = false;
openRoute({
  onScene: (scene) => {
    byId("title").textContent = scene.title;
    tripButtons.forEach((button, route) => button.setAttribute("aria-pressed", route === scene.route));
  },
})?.fitRoute();
