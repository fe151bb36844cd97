// Stops that are changed together: those in a lasso, or those that were added one by one.
import { add, addButton } from "/views.js";
import { button, byId } from "../controls.js";
import { counted } from "../words.js";
import { askMove, takeOff } from "./moving.js";
import { askRules } from "./rules.js";

const isSame = (one, other) => one.customer === other.customer && one.route === other.route;

export class Group {
  visits = [];

  constructor(board) {
    const { scenario, map } = board, bar = byId("group");
    Object.assign(this, { board, count: add(bar, "b", { role: "status" }) });
    button(bar, "Move", () => askMove(scenario, this.visits));
    button(bar, "Rules", () => askRules(scenario, this.visits));
    button(bar, "Take off", () => takeOff(scenario, this.visits));
    addButton(bar, "\u00d7", "Let go of them", () => this.set([]));
    byId("lasso").addEventListener("click", () => this.#lasso(!map.isLassoing));
  }

  #lasso(isOn) {
    byId("lasso").ariaPressed = this.board.map.isLassoing = isOn;
    byId("map").classList.toggle("lassoing", isOn);
  }

  has(visit) {
    return this.visits.some((own) => isSame(own, visit));
  }

  toggle(visit) {
    this.set(this.has(visit) ? this.visits.filter((own) => !isSame(own, visit)) : [...this.visits, visit]);
  }

  set(visits) {
    this.visits = visits;
    this.#lasso(false);
    byId("group").hidden = !visits.length;
    this.count.textContent = counted(visits.length, "stop");
    this.board.markMap();
    this.markList();
  }

  markList() {
    const own = new Set(this.visits.filter(({ route }) => route === this.board.selection.route).map(({ stop }) => stop));
    byId("stops").querySelectorAll("li.stop").forEach((item, stop) => item.classList.toggle("grouped", own.has(stop)));
  }
}
