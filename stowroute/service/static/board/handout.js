// What leaves the board: the paper, the order system's file, and each driver's link.
import { add } from "/views.js";
import { askSure, button, choice, chosen, folded, openDialog } from "../controls.js";
import { ask, download, get } from "../service.js";
import { counted, moment } from "../words.js";

const OTHER_FILES = {
  "reports/html": "Page for a browser", "reports/zip": "Drivers' pages (.zip)", "reports/png": "Picture",
  "reports/geojson": "GeoJSON", "files/plan": "Plan (.json)", "files/instance": "Instance (.json)",
};

export async function handOut(scenario) {
  if (!scenario.mayChange()) return;
  const { plan, path } = scenario, history = await get(`${path}/history`), { body } = openDialog("Hand out", "medium");
  const save = (file, query) => download(`${path}/${file}`, { version: plan.version, ...query });
  const section = (title, words) => {
    const part = add(body, "section", { class: "handout" });
    add(part, "h3", {}, title);
    add(part, "p", { class: "hint" }, words);
    return part;
  };
  const { violations, unserved } = plan.figures;
  const cautions = [violations && `breaks ${counted(violations, "rule")}`, unserved && `leaves ${counted(unserved, "order")} unplanned`, plan.new_orders && "is not for the newest export"];
  if (cautions.some(Boolean)) add(body, "p", { class: "caution" }, `This plan ${cautions.filter(Boolean).join(", and ")}.`);

  addPaper(section("Paper", "Loading sheets and manifests. The day's own pages have the costs, and are for you."), scenario, history, save);
  const files = add(section("For the order system", "Each order with its vehicle, route, stop and time."), "div", { class: "actions" });
  button(files, "Download the .csv", () => save("reports/csv"));
  button(files, "Download the workbook", () => save("reports/xlsx"));
  addLinks(section("Drivers' phones", "A link shows one vehicle's stops and load as the plan now has them, and no costs."), path);
  const others = add(folded(body, "Other files"), "div", { class: "actions" });
  for (const [file, text] of Object.entries(OTHER_FILES)) {
    if (file !== "reports/geojson" || plan.overview.map.globe) button(others, text, () => save(file));
  }
}

// This browser remembers which plan it last printed, since that is what the drivers hold.
function addPaper(part, { id, plan }, history, save) {
  const memory = `printed ${id}`, printed = Number(localStorage.getItem(memory));
  const print = async (query) => {
    await save("reports/pdf", query);
    localStorage.setItem(memory, plan.scenario.step);
  };
  button(add(part, "div", { class: "actions" }), "Download all routes (PDF)", () => print(), { class: "primary" });
  const earlier = history.filter(({ step, figures }) => step !== plan.scenario.step && figures.routes).reverse();
  if (!earlier.length) return;
  const words = ({ step, label, created }) => [step, `${step === printed ? "Last printed: " : ""}${label}, ${moment(created)}`];
  const row = add(part, "div", { class: "since" }), since = choice(row, "Or only the routes that changed since", [[null, "Choose the plan that the drivers hold\u2026"], ...earlier.map(words)], printed);
  const changed = button(row, "Download changed routes", () => print({ since: chosen(since), changed_only: true }));
  changed.disabled = !chosen(since);
  since.addEventListener("change", () => { changed.disabled = !chosen(since); });
}

function addLinks(part, path) {
  const actions = add(part, "div", { class: "actions" }), list = add(part, "div");
  const show = async () => {
    const links = await ask("POST", `${path}/links`);
    list.replaceChildren();
    if (["127.0.0.1", "localhost", "[::1]"].includes(location.hostname)) {
      add(list, "p", { class: "caution" }, "These links open only on this computer. For phones, start the service with --host, or send the drivers' pages under Other files.");
    }
    const rows = add(list, "ul", { class: "rows" });
    for (const { label, routes, path: own } of links) {
      const row = add(rows, "li"), about = add(row, "span", { class: "about" }), href = location.origin + own;
      add(about, "bdi", {}, label);
      add(about, "small", {}, `Route ${routes.join(", ")}`);
      const input = add(row, "input", { readonly: "", value: href, "aria-label": `Link for ${label}` });
      const copy = button(row, "Copy", () => {
        input.select();
        if (document.execCommand("copy")) copy.textContent = "Copied";  // the clipboard's own API needs HTTPS
      });
      add(row, "a", { href, target: "_blank", rel: "noreferrer" }, "Open");
    }
  };
  button(actions, "Show the links", show);
  const withdraw = () => ask("DELETE", `${path}/links`).then(() => list.replaceChildren());
  button(actions, "Withdraw all links", () => askSure("Withdraw all links?", "None that you have sent for this scenario will open any more.", "Withdraw", withdraw), { class: "quiet" });
}
