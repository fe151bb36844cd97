// The set-up, step by step: what each column means, the depot, the fleet. It is tried on the export before it is kept.
import { add } from "/views.js";
import { askSure, button, openDialog, tell, tick } from "../controls.js";
import { ask } from "../service.js";
import { counted } from "../words.js";
import { showFindings } from "./findings.js";
import { addTable, markFaults } from "./tables.js";

const STEPS = [
  ["Columns", ["columns"], "Check what each column of your export is taken to mean. You do this once."],
  ["Depot", ["settings", "depots"], "Where the vehicles start, when the depot is open, and how long a stop takes."],
  ["Fleet", ["vehicles", "named_vehicles", "breaks"], "Your types of vehicle. Give each vehicle a name too, if you lock customers to vehicles or name drivers."],
];
const GOODS = "What the goods travel on or in.";

// `file` is the export, if there is one. `onKept()` is called once the set-up is the standing one.
export async function editSetup(setup, file, onKept) {
  const tables = await tablesFor(setup, file), known = ["doubts", ...STEPS.flatMap(([, names]) => names)];
  const steps = [...STEPS, ["Goods", Object.keys(tables).filter((name) => !known.includes(name)), GOODS]].filter(([, names]) => names.some((name) => tables[name]));
  const { dialog, body, footer, close } = openDialog(file ? `Set-up for ${file.name}` : "Set-up", "wide tall");
  const tabs = add(dialog, "nav", { class: "steps", "aria-label": "Steps" }), report = add(body, "div", { class: "report" });
  body.before(tabs);
  dialog.addEventListener("cancel", (event) => event.preventDefault());  // a stray Escape would lose all that was typed
  const pages = steps.map(([title, names, lead], at) => {
    const page = add(body, "section");
    button(tabs, title, () => turnTo(at));
    add(page, "p", { class: "lead" }, lead);
    for (const name of names.filter((each) => tables[each])) addTable(page, name, tables, setup.fields);
    return page;
  });
  const isExample = (row) => row[tables.doubts.header.indexOf("kind")] === "example";
  const own = tables.doubts?.rows.some(isExample) && tick(footer, "The depot and the fleet are our own", "Until this is ticked, every report says that they are examples.");
  let current = 0;
  const back = button(footer, "Back", () => turnTo(current - 1));
  const next = button(footer, "Next", () => (current < pages.length - 1 ? turnTo(current + 1) : keep()), { class: "primary" });
  turnTo(0);

  function turnTo(step) {
    current = step;
    pages.forEach((page, at) => {
      page.hidden = at !== step;
      tabs.children[at].ariaCurrent = at === step ? "step" : null;
    });
    [back.disabled, body.scrollTop] = [!step, 0];
    next.textContent = step < pages.length - 1 ? "Next" : file ? "Check and keep" : "Keep";
    if (own) own.parentNode.hidden = step < pages.length - 1;
  }

  async function keep() {
    const sent = own?.checked ? { ...tables, doubts: { ...tables.doubts, rows: tables.doubts.rows.filter((row) => !isExample(row)) } } : tables;
    const faults = file ? (await ask("POST", "trial", { upload: file.id, setup: { tables: sent } })).faults : [];
    if (faults.length && !await isKeptDespite(faults)) return;
    await ask("PUT", "setup", { version: setup.version, tables: sent });
    close();
    await onKept();
  }

  // Faults in the export alone may be the export's own, and then the work on the set-up should not be lost.
  async function isKeptDespite(faults) {
    const wasShown = report.dataset.faults === JSON.stringify(faults), isInSetup = faults.some((fault) => fault.file === "setup");
    if (wasShown && !isInSetup) return true;
    report.replaceChildren();
    report.dataset.faults = JSON.stringify(faults);
    const advice = isInSetup ? "" : " If the columns are right, the export needs mending: press Check and keep again to keep the set-up.";
    add(report, "p", { class: "lead over", role: "alert" }, `${counted(faults.length, "fault")} to mend.${advice}`);
    const { first, others } = markFaults(body, faults);
    await showFindings(report, { faults: others, doubts: [], warnings: [] }, file, tables);
    turnTo(first ? pages.findIndex((page) => page.contains(first)) : current);
    first?.focus();
    return false;
  }
}

// The standing set-up, with a row for each column of the export that it does not yet know.
async function tablesFor(setup, file) {
  const proposed = file && (await ask("POST", "proposal", { upload: file.id })).tables;
  const tables = structuredClone(setup.tables ?? proposed);
  if (!setup.tables || !proposed?.columns) return tables;
  const { header, rows } = tables.columns ??= proposed.columns, listed = rows.map((row) => row[header.indexOf("column")]);
  const added = proposed.columns.rows.filter(([column]) => !listed.includes(column));
  rows.push(...added.map((row) => header.map((title) => row[proposed.columns.header.indexOf(title)] ?? null)));
  return tables;
}

export async function keepSetupFile(setup, file, onKept) {
  const keep = async () => {
    await ask("PUT", "setup", { version: setup.version, upload: file.id });
    tell(`New exports are now read with ${file.name}.`);
    await onKept();
  };
  if (!setup.source) return keep();
  askSure("Replace the set-up?", `${file.name} takes the place of the set-up that is kept here. Earlier days stay as they are.`, "Replace", keep);
}
