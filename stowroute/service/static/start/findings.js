// A file's faults, doubts and warnings, each under the row that it is about.
import { add } from "/views.js";
import { get } from "../service.js";
import { capital } from "../words.js";

const PAGE = 5000;  // the most rows that the service gives at once
const LEADING = 4;  // columns that are shown to know a row by, besides those that are at fault
const KINDS = { faults: ["bad", "Fault"], doubts: ["warn", "Doubt"], warnings: ["plain", "Note"] };

export async function showFindings(parent, trial, file, tables) {
  const findings = Object.entries(KINDS).flatMap(([name, [kind, word]]) => trial[name].map((finding) => ({ ...finding, kind, word })));
  const encoding = tables?.settings?.rows.find(([name]) => name === "encoding")?.[1] || null;
  const sheets = await rowsOf(file, findings.filter((finding) => finding.file === "orders" && finding.row), encoding);
  const isAtRow = (finding) => finding.file === "orders" && sheets.get(finding.sheet)?.has(finding.row);
  for (const finding of findings.filter((each) => !isAtRow(each))) addMessage(parent, finding);
  for (const [sheet, own] of Map.groupBy(findings.filter(isAtRow), (finding) => finding.sheet)) {
    if (sheets.size > 1) add(parent, "h3", {}, sheet);
    addSheet(parent, sheets.get(sheet), own);
  }
}

// By sheet, and then by row. A file whose rows cannot be read has its faults listed without them.
async function rowsOf(file, findings, encoding) {
  const sheets = new Map(), pages = findings.map(({ row }) => Math.floor((row - 1) / PAGE));
  for (const page of new Set(pages.length ? [0, ...pages] : [])) {
    for (const { sheet, rows } of await get(`uploads/${file.id}/rows`, { first: page * PAGE + 1, count: PAGE, encoding }).catch(() => [])) {
      sheets.set(sheet, new Map([...sheets.get(sheet) ?? [], ...rows]));
    }
  }
  return sheets;
}

function addMessage(parent, { kind, word, message }) {
  const line = add(parent, "p", { class: "finding" });
  add(line, "span", { class: `pill ${kind}` }, word);
  add(line, "span", {}, capital(message));
}

function addSheet(parent, rows, findings) {
  const frame = add(parent, "div", { class: "sheet", tabindex: 0 }), table = add(frame, "table");
  const byRow = Map.groupBy(findings, (finding) => finding.row), first = [...rows].slice(0, 10);
  const width = Math.max(...first.map(([, cells]) => cells.filter(Boolean).length));
  const [header] = first.find(([, cells]) => cells.filter(Boolean).length > width / 2) ?? first[0];  // a title may stand above it
  const isNamed = (column) => findings.some((finding) => (finding.column ?? column) === column);
  const columns = [...rows.get(header).keys()].filter((column) => column < LEADING || isNamed(column));
  for (const number of [...new Set([header, ...byRow.keys()])].sort((a, b) => a - b)) {
    const row = add(table, "tr"), own = byRow.get(number) ?? [];
    add(row, "th", {}, number);
    for (const column of columns) {
      add(row, number === header ? "th" : "td", { class: own.find((finding) => finding.column === column)?.kind }, rows.get(number)[column] ?? "");
    }
    for (const finding of own) addMessage(add(add(table, "tr"), "td", { class: "said", colspan: 1000 }), finding);
  }
  const marked = table.querySelector("td.bad, td.warn");
  if (marked) frame.scrollLeft = marked.offsetLeft + marked.offsetWidth + 40 - frame.clientWidth;
}
