// The controls, and the state that they change.

const view = { route: 0, stop: null, zoomed: false, yaw: -0.9, pitch: 0.45 };
const slider = byId("slider"), routeButtons = [...byId("routes").querySelectorAll("button")];

function stepsOf(route) {
  const loading = route.loading.map((step, at) => ({ ...step, text: `Step ${at + 1} of ${route.loading.length}: ${step.text}` }));
  const ready = { text: `Loaded, and ready to leave.${route.axles}`, action: "in", pieces: [] };
  return [...loading, ready, ...route.unloading];
}

// What is aboard after so many steps: each piece with the lane that it has slid to, if any.
function stateAfter(route, count) {
  const steps = stepsOf(route).slice(0, count), aboard = new Map(), step = steps.at(-1);
  for (const { action, pieces, lane } of steps) {
    for (const index of pieces) action === "out" ? aboard.delete(index) : aboard.set(index, action === "slide" ? lane : undefined);
  }
  return { aboard, step, served: (step?.stop ?? 0) + ["back", "collect"].includes(step?.action) };
}

function showLoad() {
  const route = day.routes[view.route];
  if (!route?.pieces) return;
  const state = stateAfter(route, Number(slider.value));
  byId("caption").textContent = state.step?.text ?? "Empty.";
  slider.setAttribute("aria-valuetext", byId("caption").textContent);
  (day.cargo === "pallets" ? drawFloor : drawHold)(byId("load"), route, state, view.stop, view);
}

function listStops(route) {
  const list = byId("stops"), [first, last] = route.span;
  const percent = (time) => Math.min(Math.max(100 * (time - first) / (last - first || 1), 0), 100);
  list.replaceChildren();
  const axis = add(add(list, "div", { class: "row axis" }), "span", { class: "track" });
  for (const [at, text] of route.ticks) add(axis, "i", { style: `left:${at}%` }, text);
  const drawBar = (track, kind, start, end) => add(track, "i", { class: kind, style: `left:${percent(start)}%;width:${percent(end) - percent(start)}%` });
  const listHalts = (before) => route.halts.filter((halt) => halt.before === before).forEach((halt) => {
    const row = add(list, "div", { class: "row halt" }), head = add(row, "span");
    add(head, "b", {}, halt.kind);
    add(head, "small", {}, ` ${halt.text}`);
    if (before >= 0) drawBar(add(row, "span", { class: "track" }), "break", ...halt.times);
  });
  listHalts(-1);
  route.stops.forEach((stop, number) => {
    listHalts(number);
    const row = add(list, "button", { class: "row", "data-stop": number }), head = add(row, "span");
    add(head, "span", { class: "badge", style: `background:${route.colours[number]}` }, number + 1);
    add(head, "bdi", {}, stop.name);
    add(head, "small", {}, ` ${stop.when}`);
    if (stop.address) add(row, "bdi", { class: "address" }, stop.address);
    if (stop.notes) add(row, "bdi", { class: "notes" }, stop.notes);
    const track = add(row, "span", { class: "track" });
    const bar = (kind, start, end) => drawBar(track, kind, start, end);
    for (const window of stop.windows.length ? stop.windows : [route.span]) bar("window", ...window);
    bar("waiting", stop.times[0], stop.times[1]);
    bar("service", stop.times[1], stop.times[2]);
    const goods = add(list, "div", { class: "goods" }), links = add(goods, "p");
    if (stop.geo) add(links, "a", { href: stop.geo }, "Open in a map");
    if (stop.phone) add(links, stop.dial ? "a" : "bdi", stop.dial ? { href: stop.dial } : {}, stop.phone);
    add(goods, "div", {}, [stop.more, ...stop.goods].filter(Boolean).join("\n"));
  });
  listHalts(route.stops.length);
}

function show() {
  const press = (buttons, chosen) => buttons.forEach((button, at) => button.setAttribute("aria-pressed", at === chosen));
  press(routeButtons, view.route);
  for (const trip of document.querySelectorAll("#fleet button")) trip.setAttribute("aria-pressed", Number(trip.dataset.route) === view.route);
  press(byId("stops").querySelectorAll("button"), view.stop);
  byId("zoom").setAttribute("aria-pressed", view.zoomed);
  if (day.places) drawMap(byId("map"), view.route, view.stop, view.zoomed);
  showLoad();
}

function chooseRoute(number) {
  if (!day.routes.length) return show();
  Object.assign(view, { route: (number + day.routes.length) % day.routes.length, stop: null });
  const route = day.routes[view.route];
  byId("chooser").selectedIndex = view.route;
  byId("facts").textContent = route.facts;
  if (route.pieces) {
    slider.max = stepsOf(route).length;
    slider.value = route.loading.length + 1;
  }
  listStops(route);
  show();
}

let drag = null;
document.addEventListener("click", (event) => {
  const { stop, route } = event.target.closest("[data-stop], [data-route]")?.dataset ?? {};
  if (route !== undefined) chooseRoute(Number(route));
  if (event.target.closest("#figures tbody")) byId("vehicle").scrollIntoView();
  if (stop === undefined || (drag?.moved && byId("load").contains(event.target))) return;
  view.stop = view.stop === Number(stop) ? null : Number(stop);
  show();
});
routeButtons.forEach((button, number) => button.addEventListener("click", () => chooseRoute(number)));
const onClick = (id, act) => byId(id)?.addEventListener("click", act);
onClick("previous", () => chooseRoute(view.route - 1));
onClick("next", () => chooseRoute(view.route + 1));
onClick("zoom", () => { view.zoomed = !view.zoomed; show(); });
onClick("back", () => { slider.stepDown(); showLoad(); });
onClick("forward", () => { slider.stepUp(); showLoad(); });
onClick("turn", () => { view.yaw += Math.PI / 4; showLoad(); });
byId("chooser").addEventListener("change", (event) => chooseRoute(event.target.selectedIndex));
slider.addEventListener("input", showLoad);
byId("load").addEventListener("pointerdown", (event) => { drag = { x: event.clientX, y: event.clientY, held: true }; });
for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => { if (drag) drag.held = false; });
addEventListener("pointermove", (event) => {
  if (!drag?.held || day.cargo !== "boxes") return;
  const [across, down] = [event.clientX - drag.x, event.clientY - drag.y];
  if (!drag.moved && Math.hypot(across, down) < 4) return;
  if (!drag.moved) byId("load").setPointerCapture(event.pointerId);  // the box under the finger is about to be redrawn
  view.yaw -= across / 120;
  view.pitch = Math.min(Math.max(view.pitch + down / 160, 0.02), 1.5);
  Object.assign(drag, { x: event.clientX, y: event.clientY, moved: true });
  showLoad();
});
addEventListener("resize", show);
chooseRoute(0);
