// The planner's page.
import { byId, day, openRoute, selection } from "./frame.js";
import { SearchView } from "./views/search.js";
import { TimelineView } from "./views/timeline.js";

const chartView = openRoute({ onScene: (scene) => { byId("chooser").selectedIndex = scene.route; }, onPlace: showAbsent });
const searchView = new SearchView(byId("search"), selection, { onPlace: showAbsent });
searchView.show(day);
new TimelineView(byId("fleet"), selection).show(day);
selection.watch(() => chartView?.mark([]));

// A customer who is on no route has its reason at the head of the page.
function showAbsent({ place }) {
  chartView?.mark([place]);
  chartView?.reveal(place);
  const entry = document.querySelector(`.alert [data-place="${place}"]`);
  if (!entry) return;
  entry.closest("details").open = true;
  entry.focus();
}

function turnPage(by) {
  if (day.routes.length) selection.set({ route: (selection.route + by + day.routes.length) % day.routes.length });
}

byId("previous").addEventListener("click", () => turnPage(-1));
byId("next").addEventListener("click", () => turnPage(1));
byId("chooser").addEventListener("change", ({ target }) => selection.set({ route: target.selectedIndex }));
byId("print").addEventListener("click", () => print());
addEventListener("beforeprint", () => chartView?.fitRoute());
byId("figures")?.addEventListener("click", ({ target }) => {
  const row = target.closest("[data-route]");
  if (!row) return;
  selection.set({ route: Number(row.dataset.route) });
  byId("route").scrollIntoView();
});
addEventListener("keydown", (event) => {
  const act = { "/": () => searchView.input.select(), "[": () => turnPage(-1), "]": () => turnPage(1) }[event.key];
  if (!act || event.target === searchView.input || event.metaKey || (event.ctrlKey && !event.altKey)) return;  // both are AltGr
  event.preventDefault();
  if (event.key === "/") searchView.input.focus();
  act();
});
