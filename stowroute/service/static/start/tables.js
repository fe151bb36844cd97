// Forms for the tables of a set-up. Each field writes straight into its table's cell.
import { add } from "/views.js";
import { button, chosen, fill, folded } from "../controls.js";
import { capital } from "../words.js";
import { labelOf, meanings, measured } from "./labels.js";

const MAIN_SETTINGS = /^(depot\.|speed|service_time\.)/;
const MOST_SIDE_BY_SIDE = 8;  // records; more are rows of a grid

const textOf = (cell) => (typeof cell === "boolean" ? (cell ? "yes" : "no") : cell ?? "");

export function addTable(page, name, tables, fields) {
  const part = add(page, "div"), table = tables[name];
  const draw = () => {
    part.replaceChildren();
    if (name === "settings" && table.header[1] === "value") return addSettings(part, table);
    if (name === "columns") return addColumns(part, table, fields);
    add(part, "h3", {}, labelOf(name));
    (table.header.length > 4 && table.rows.length <= MOST_SIDE_BY_SIDE ? addRecords : addGrid)(part, name, table, draw, tables.settings);
    button(part, name === "vehicles" ? "Add a type" : "Add one", () => {
      table.rows.push(table.header.map(() => null));
      draw();
      part.querySelector(`[data-row="${table.rows.length + 1}"]`).focus();
    }, { class: "another", "aria-label": `Add to ${labelOf(name)}` });
  };
  draw();
}

// Its place is numbered as the service numbers a fault's.
function addCell(row, sheet, table, at, column, label, options) {
  const control = add(add(row, "td"), options ? "select" : "input", { "aria-label": label, "data-sheet": sheet, "data-row": at + 2, "data-column": column });
  if (options) fill(control, options, table.rows[at][column]);
  else control.value = textOf(table.rows[at][column]);
  control.addEventListener("input", () => {
    table.rows[at][column] = options ? chosen(control) : control.value.trim() || null;
    control.ariaInvalid = null;
  });
  return control;
}

const addForm = (parent, kind) => add(add(parent, "div", { class: "scroller" }), "table", { class: `form ${kind}` });

function addSettings(part, table) {
  const main = addForm(part, "noted"), rest = addForm(folded(part, "Units, prices and rules"), "noted");
  table.rows.forEach(([name, , note], at) => {
    const row = add(MAIN_SETTINGS.test(name) ? main : rest, "tr");
    add(row, "th", {}, measured(name, table));
    addCell(row, "settings", table, at, 1, labelOf(name));
    add(row, "td", { class: "note" }, note ?? "");
  });
}

function addColumns(part, table, fields) {
  const form = addForm(part, "noted columns"), head = add(form, "tr", { class: "head" });
  const [column, meaning, unit, note] = ["column", "field", "unit", "note"].map((title) => table.header.indexOf(title));
  for (const title of ["Your column", "Means", "Unit", ""]) add(head, "th", {}, title);
  table.rows.forEach((cells, at) => {
    const row = add(form, "tr"), options = meanings(fields, cells[meaning]);
    add(row, "th", {}, cells[column] ?? "");
    addCell(row, "columns", table, at, meaning, `${cells[column]} means`, options).ariaInvalid = cells[meaning] === "?" ? "true" : null;
    if (unit < 0) add(row, "td");
    else addCell(row, "columns", table, at, unit, `Unit of ${cells[column]}`).placeholder = "unit";
    add(row, "td", { class: "note" }, cells[note] ?? "");
  });
}

// Side by side, with a line for each field. Those that no record fills in are folded away.
function addRecords(part, name, table, draw, settings) {
  if (!table.rows.length) return;
  const main = addForm(part, "noted records"), more = folded(part, "More fields"), rest = addForm(more, "noted records");
  table.header.forEach((title, column) => {
    const isUsed = !column || ["count", "max_weight"].includes(title) || table.rows.some((cells) => cells[column] !== null), row = add(isUsed ? main : rest, "tr");
    add(row, "th", {}, measured(title, settings));
    table.rows.forEach((_, at) => addCell(row, name, table, at, column, `${labelOf(title)}, ${labelOf(name)} ${at + 1}`));
    add(row, "td", { class: "note" }, table.notes[title] ?? "");
  });
  more.hidden = !rest.children.length;
  const last = add(main, "tr");
  add(last, "th");
  table.rows.forEach((_, at) => addRemover(last, table, at, draw));
}

function addGrid(part, name, table, draw, settings) {
  const form = addForm(part, "grid"), head = add(form, "tr", { class: "head" });
  for (const title of table.header) add(head, "th", { title: table.notes[title] }, measured(title, settings));
  table.rows.forEach((_, at) => {
    const row = add(form, "tr");
    table.header.forEach((title, column) => addCell(row, name, table, at, column, `${labelOf(title)}, ${labelOf(name)} ${at + 1}`));
    addRemover(row, table, at, draw);
  });
}

function addRemover(row, table, at, draw) {
  button(add(row, "td"), "Remove", () => {
    table.rows.splice(at, 1);
    draw();
  }, { class: "quiet" });
}

// Puts each fault under its field. Gives the `first` such field, and the `others`, which have none.
export function markFaults(parent, faults) {
  for (const old of parent.querySelectorAll("tr.fault")) old.remove();
  for (const old of parent.querySelectorAll("[aria-invalid]")) old.ariaInvalid = null;
  const others = [];
  for (const fault of faults) {
    const inRow = `[data-sheet="${CSS.escape(fault.sheet)}"][data-row="${fault.row}"]`;
    const control = fault.file === "setup" && (parent.querySelector(`${inRow}[data-column="${fault.column}"]`) ?? parent.querySelector(inRow));
    if (!control) {
      others.push(fault);
      continue;
    }
    const row = add(control.closest("table"), "tr", { class: "fault" });
    add(row, "td", { colspan: 100 }, capital(fault.message.slice(fault.message.indexOf(": ") + 1).trim()));
    control.closest("tr").after(row);
    control.closest("details")?.setAttribute("open", "");
    control.ariaInvalid = "true";
  }
  return { first: parent.querySelector("[aria-invalid]"), others };
}
