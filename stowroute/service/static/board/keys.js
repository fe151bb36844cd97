// The keyboard's way to each command, and the list of them.
import { add } from "/views.js";
import { byId, hush, openDialog } from "../controls.js";
import { askMove, shift, takeOff } from "./moving.js";
import { askRules } from "./rules.js";

const HELP = [
  ["Drag a stop", "From the map, the list, the timeline or the unplanned orders"],
  ["Shift + drag", "Lasso stops on the map"],
  ["/", "Find a customer or an order"],
  ["[ and ]", "The previous and the next route"],
  ["V, S, U", "Go to the vehicles, the stops, the unplanned orders"],
  ["\u2191 and \u2193", "Choose in that list"],
  ["M", "Move the stop: its five best places, or any other"],
  ["Alt + \u2191 and \u2193", "Serve the stop earlier or later"],
  ["Delete", "Take the stop off"],
  ["R", "Rules for the stop"],
  ["G", "Add the stop to a group, which M, R and Delete then act on"],
  ["Esc", "Let go of a drag or a group"],
  ["Ctrl + Z, Ctrl + Y", "Undo and redo"],
  ["P, H", "Plan, and hand out"],
  ["?", "This list"],
];

export function showKeys() {
  const table = add(openDialog("Keys and gestures").body, "table", { class: "keys" });
  for (const [keys, words] of HELP) {
    const row = add(table, "tr");
    add(add(row, "th"), "kbd", {}, keys);
    add(row, "td", {}, words);
  }
}

export function listenForKeys(board) {
  const { scenario, group } = board;
  const onVisits = (act) => () => (group.visits.length || board.visit) && act(scenario, group.visits.length ? group.visits : [board.visit]);
  const onVisit = (act) => () => board.visit && act(board.visit);
  const focus = (tab, id) => () => {
    board.turnTo(tab);
    const entry = byId(id).querySelector("button[tabindex='0']");
    if (entry?.ariaPressed === "false") entry.click();
    entry?.focus();
  };
  const commands = {
    "/": () => { board.search.input.focus(); board.search.input.select(); },
    "[": () => board.route.turn(-1),
    "]": () => board.route.turn(1),
    v: focus("vehicles", "timeline"),
    s: focus("route", "stops"),
    u: focus("orders", "unplanned"),
    m: onVisits(askMove),
    r: onVisits(askRules),
    delete: onVisits(takeOff),
    backspace: onVisits(takeOff),
    g: onVisit((visit) => group.toggle(visit)),
    "alt arrowup": onVisit((visit) => shift(scenario, visit, -1)),
    "alt arrowdown": onVisit((visit) => shift(scenario, visit, 1)),
    "ctrl z": ({ shiftKey }) => scenario.travel(shiftKey ? "redo" : "undo"),
    "ctrl y": () => scenario.travel("redo"),
    p: () => byId("plan").click(),
    h: () => byId("hand-out").click(),
    "?": showKeys,
    escape: () => { group.set([]); hush(); },
  };
  addEventListener("keydown", (event) => {
    if (!scenario.plan || event.target.matches("input:not([type=range]), select") || document.querySelector("dialog[open], :popover-open")) return;
    // Brackets need AltGr or Option on many keyboards.
    const held = event.altKey ? (/^[^a-z]$/i.test(event.key) ? "" : "alt ") : event.ctrlKey || event.metaKey ? "ctrl " : "";
    const command = commands[held + event.key.toLowerCase()];
    if (!command) return;
    event.preventDefault();
    command(event);
  });
}
