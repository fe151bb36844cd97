// The scenario on the board: its latest state, the changes that are sent for it, and what others do to it meanwhile.
import { hush, tell } from "../controls.js";
import { ask, get } from "../service.js";
import { Plan } from "./plan.js";

const LOOK_SECONDS = 3;

export class Scenario {
  plan;  // what is shown: the scenario's own, or the best so far of its job
  day;
  job = null;  // the id of the job that is planning it
  #watchers = [];
  #changing = null;
  #turn = 0;  // of the latest request for a plan. An answer to an earlier one is dropped

  constructor(id, selection) {
    Object.assign(this, { id, selection, path: `scenarios/${encodeURIComponent(id)}` });
  }

  // `watcher(plan, {old, follow})`, where `follow` is the id of a customer that should stay chosen.
  watch(watcher) {
    this.#watchers.push(watcher);
  }

  get #route() {
    return (this.selection.route ?? 0) + 1;
  }

  // With `job`, its best plan so far. `more` is added to the state.
  async load({ job = null, ...more } = {}) {
    const turn = ++this.#turn, state = await get(job ? `jobs/${job}/state` : this.path, { route: this.#route });
    if (!job) this.day = await get(`days/${state.scenario.day}`);
    if (turn === this.#turn) this.#show(new Plan({ ...state, ...more, ofJob: job }));
  }

  #show(plan, follow) {
    const old = this.plan;
    this.plan = plan;
    for (const watcher of this.#watchers) watcher(plan, { old, follow });
  }

  // Of the plan that is shown. Null if that is no longer the service's.
  async scene(route) {
    const { ofJob, version, overview } = this.plan;
    if (ofJob) {
      const state = await get(`jobs/${ofJob}/state`, { route: route + 1 });
      return `${state.overview.routes[route]?.stops}` === `${overview.routes[route].stops}` ? state.scene : null;
    }
    return get(`${this.path}/routes/${route + 1}`, { version }).catch(async (refusal) => {
      if (refusal.status !== 409) throw refusal;
      await this.#look();
      return null;
    });
  }

  // Tells why not, if it cannot.
  mayChange() {
    if (this.job) tell("It is being planned. Stop that, or wait for it, before you change the plan.");
    return !this.job;
  }

  // `seen` is the plan that the planner was looking at, whose route numbers and version the change goes by.
  async preview(seen, action, body) {
    return new Plan(await ask("POST", `${this.path}/${action}`, { version: seen.version, ...body, preview: true }));
  }

  edit(seen, moves) {
    const last = moves.at(-1), isOff = last.move === "take_off";
    return this.change(seen, "edits", { moves }, { follow: last.customer, route: isOff ? this.#route : null });
  }

  async change(seen, action, body = {}, { follow, route = this.#route } = {}) {
    if (!this.mayChange()) return;
    if (this.#changing) return tell("The last change is still being worked out. Try again once it shows.");
    hush();
    document.body.classList.add("working");
    try {
      const state = await (this.#changing = this.send(seen, action, body, { route }));
      this.#turn++;
      if (state) this.#show(new Plan({ ...state, action }), follow);
    } finally {
      this.#changing = null;
      document.body.classList.remove("working");
    }
  }

  // Several in quick succession are all carried out.
  async travel(action) {
    while (this.#changing) await this.#changing.then(() => new Promise((done) => setTimeout(done)));
    if (this.plan.scenario[action]) await this.change(this.plan, action);
  }

  // Gives null, and shows the plan as it now is, if it is no longer the one that was `seen`.
  async send(seen, action, body, query) {
    try {
      return await ask("POST", `${this.path}/${action}`, { version: seen.version, ...body }, query);
    } catch (refusal) {
      if (refusal.status !== 409 || (refusal.version ?? seen.version) === seen.version) throw refusal;
      await this.load();
      for (const dialog of document.querySelectorAll("dialog")) dialog.close();
      tell("Someone else changed this plan meanwhile, so your change was not made. You now see their plan; make it again if it still suits.", "bad");
      return null;
    }
  }

  keepLooking() {
    let isCutOff = false;
    const look = async () => {
      try {
        if (!document.hidden) await this.#look();
        if (isCutOff) hush();
        isCutOff = false;
      } catch (refusal) {
        if (refusal.status === 401) throw refusal;
        if (!isCutOff) tell(refusal.status === 404 ? "Someone has deleted this plan." : refusal.message, "bad");
        isCutOff = true;
      }
      setTimeout(look, 1000 * LOOK_SECONDS);
    };
    setTimeout(look, 1000 * LOOK_SECONDS);
  }

  async #look() {
    const { plan } = this, day = await get(`days/${plan.scenario.day}`), own = day.scenarios.find(({ id }) => id === this.id);
    if (this.#changing || this.job || plan !== this.plan) return;
    const outline = ({ name, version, scenarios }) => JSON.stringify([name, version, scenarios.map((each) => [each.id, each.name])]);
    if (own?.version === plan.version && !own.job && !plan.ofJob && outline(day) === outline(this.day)) return;
    await this.load();
    if (own.version !== plan.version) tell(`Someone else has changed this plan${own.undo && !own.redo ? `: ${own.undo}` : ""}.`);
  }
}
