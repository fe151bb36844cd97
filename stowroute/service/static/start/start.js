// The first screen: a new day from a file, or an earlier one.
import { add } from "/views.js";
import { linkTo } from "../address.js";
import { addVerdict, askName, askSure, button, byId } from "../controls.js";
import { ask, download, get } from "../service.js";
import { counted, moment } from "../words.js";
import { chooseFile, takeDrops } from "./files.js";
import { takeOrders } from "./intake.js";
import { editSetup, keepSetupFile } from "./setup.js";

export async function openStart() {
  await list();
  byId("start").hidden = false;
  byId("choose").addEventListener("click", () => chooseFile(takeOrders));
  takeDrops("Drop the file to start a day", takeOrders);
}

async function list() {
  const [days, files, setup] = await Promise.all(["days", "files", "setup"].map((path) => get(path)));
  for (const [id, entries, addEntry] of [["days", days, addDay], ["files", files, addFile], ["setup", [setup], addSetup]]) {
    const rows = byId(id).querySelector("ul");
    byId(id).hidden = !entries.length;
    rows.replaceChildren();
    for (const entry of entries) addEntry(add(rows, "li"), entry, setup);
  }
}

function addDay(row, day) {
  const link = add(row, "a", { class: "about", href: linkTo(day.scenarios[0].id) }), path = `days/${day.id}`;
  const more = day.scenarios.length > 1 ? [counted(day.scenarios.length, "scenario")] : [];
  add(link, "bdi", {}, day.name);
  add(link, "small", {}, [moment(day.created), counted(day.customers, "customer"), ...more].join(" \u00b7 "));
  addVerdict(row, day.scenarios[0].figures);
  button(row, "Rename", () => askName("Rename the day", day.name, "Rename", (name) => ask("PATCH", path, { name }).then(list)), { class: "quiet" });
  const loss = `${day.name} goes, with its plans and its drivers' links. This cannot be undone.`;
  button(row, "Delete", () => askSure("Delete the day?", loss, "Delete", () => ask("DELETE", path).then(list)), { class: "quiet" });
}

function addFile(row, file, setup) {
  const taken = () => ask("POST", `files/${file.id}/upload`);
  add(add(row, "span", { class: "about" }), "bdi", {}, file.name);
  if (!setup.source && /\.(xlsx?|ods)$/i.test(file.name)) button(row, "Use as the set-up", async () => keepSetupFile(setup, await taken(), list), { class: "quiet" });
  button(row, "Open", async () => takeOrders(await taken()), { "aria-label": `Open ${file.name}` });
}

function addSetup(row, setup) {
  const words = {
    board: "Each new export is read with the set-up that is kept here.",
    "command line": "The set-up is the file that was given with --setup, and is changed there.",
  };
  add(row, "span", { class: "about" }, words[setup.source] ?? "You fill these in with your first export, once.");
  if (setup.source === "command line") return;
  if (setup.tables) button(row, "Change", () => editSetup(setup, null, list));
  if (setup.source) button(row, "Download", () => download("setup/file"));
  button(row, "Use a set-up file", () => chooseFile((file) => keepSetupFile(setup, file, list)));
}
