// The board's buttons, fields, dialogs and notices.
import { add, addButton } from "/views.js";
import { capital, signed, verdict, withUnit } from "./words.js";

const NOTICE_SECONDS = 8;
let noticeTimer;

export const byId = (id) => document.getElementById(id);

// While `act` is at work the button says so, and takes no second click.
export function button(parent, text, act, attributes = {}) {
  const node = addButton(parent, text, null, async () => {
    if (node.ariaBusy) return;
    node.ariaBusy = "true";
    try {
      await act();
    } finally {
      node.ariaBusy = null;
    }
  }, attributes);
  return node;
}

export function addVerdict(parent, figures) {
  const [kind, words] = verdict(figures);
  return add(parent, "span", { class: `pill ${kind}` }, words);
}

export function addCost(parent, added, units) {
  return add(parent, "b", { class: `cost ${Math.abs(added) < 0.005 ? "same" : added < 0 ? "saves" : ""}` }, withUnit(signed(added, 2), units.cost));
}

// `options` are [value, text]. A value may be anything; `chosen(select)` gives it back.
export function fill(select, options, value) {
  select.replaceChildren();
  select.values = options.map(([own]) => own);
  for (const [, text] of options) add(select, "option", {}, text);
  select.selectedIndex = Math.max(select.values.indexOf(value), 0);
  return select;
}

export const chosen = (select) => select.values[select.selectedIndex];

export function field(parent, label, tag, attributes = {}, hint = "") {
  const row = add(parent, "label", { class: "field" });
  add(row, "span", {}, label);
  const control = add(row, tag, { "aria-label": label, ...attributes });
  if (hint) add(row, "small", {}, hint);
  return control;
}

export const choice = (parent, label, options, value, hint) => fill(field(parent, label, "select", {}, hint), options, value);

export function tick(parent, label, hint = "") {
  const row = add(parent, "label", { class: "tick" }), box = add(row, "input", { type: "checkbox" }), words = add(row, "span", {}, label);
  if (hint) add(words, "small", {}, hint);
  return box;
}

export function folded(parent, title) {
  const details = add(parent, "details");
  add(details, "summary", {}, title);
  return details;
}

// Enter in a field presses the footer's primary button.
export function openDialog(title, size = "") {
  const dialog = add(document.body, "dialog", { class: size, "aria-label": title }), head = add(dialog, "header");
  const close = () => dialog.close();
  add(head, "h2", {}, title);
  addButton(head, "\u00d7", "Close", close);
  const body = add(dialog, "div", { class: "body", tabindex: -1, autofocus: "" });
  add(dialog, "p", { class: "refusal", role: "alert" });
  const footer = add(dialog, "footer");
  dialog.addEventListener("close", () => dialog.remove());
  dialog.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.defaultPrevented || size || !event.target.matches("input, select, .body")) return;
    event.preventDefault();
    footer.querySelector(".primary, .danger")?.click();
  });
  dialog.showModal();
  return { dialog, body, footer, close };
}

// A dialog's Cancel and its one command. It stays open, with the reason, if the command is refused.
export function finish({ footer, close }, text, act, kind = "primary") {
  button(footer, "Cancel", close);
  return button(footer, text, async () => {
    await act();
    close();
  }, { class: kind });
}

export function askName(title, value, command, act) {
  const box = openDialog(title), input = field(box.body, "Name", "input", { maxlength: 200, value: value.slice(0, 200) });
  const done = finish(box, command, () => act(input.value.trim()));
  input.addEventListener("input", () => { done.disabled = !input.value.trim(); });
  input.focus();
  input.select();
}

export function askSure(title, words, command, act, kind = "danger") {
  const box = openDialog(title);
  add(box.body, "p", {}, words);
  finish(box, command, act, kind).previousSibling.focus();
}

// A `bad` notice stays until it is closed or replaced, and goes into the dialog that covers the page, if any does.
export function tell(words, kind = "") {
  const inDialog = [...document.querySelectorAll("dialog[open] > .refusal")].at(-1), notice = byId("notice");
  if (inDialog && kind === "bad") {
    inDialog.textContent = capital(words);
    return;
  }
  hush();
  Object.assign(notice, { className: kind, hidden: false });
  add(notice, "p", {}, capital(words));
  addButton(notice, "\u00d7", "Close the notice", hush);
  if (kind !== "bad") noticeTimer = setTimeout(hush, 1000 * NOTICE_SECONDS);
}

export function hush() {
  clearTimeout(noticeTimer);
  byId("notice").hidden = true;
  byId("notice").replaceChildren();
}
