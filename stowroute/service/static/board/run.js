// A job that plans the scenario: its progress, its best plan so far, and the button that stops it.
import { goTo } from "../address.js";
import { askSure, byId, hush, tell } from "../controls.js";
import { ask, get } from "../service.js";
import { money, number } from "../words.js";

const POLL = 300, REDRAW = 1200;  // ms
const PHASES = {
  preparing: "Getting ready",
  compiling: "Compiling the solver, which takes a minute or two the first time",
  building: "Building a first plan",
  proving: "Looking for a proof",
};

export class Run {
  constructor(scenario) {
    this.scenario = scenario;
    const stop = byId("run").querySelector("button");
    stop.addEventListener("click", () => {
      stop.ariaBusy = "true";
      ask("POST", `jobs/${scenario.job}/stop`).finally(() => { stop.ariaBusy = null; });
    });
    scenario.watch((plan) => plan.scenario.job && !plan.ofJob && this.#follow(plan.scenario.job));
  }

  async start(seen, task, options) {
    const job = this.scenario.mayChange() && await this.scenario.send(seen, task, options);
    if (!job) return;
    hush();
    this.#follow(job.id);
  }

  async #follow(id) {
    const { scenario } = this, since = scenario.plan.scenario.step;
    if (scenario.job) return;
    scenario.job = id;
    let job = { status: "queued" }, drawn = { plans: 0, at: -REDRAW };
    try {
      while (!job.ended) {
        this.#show(job);
        if (job.plans > drawn.plans && performance.now() > drawn.at + REDRAW) {
          await scenario.load({ job: id });
          drawn = { plans: job.plans, at: performance.now() };
        }
        await new Promise((done) => setTimeout(done, POLL));
        job = await get(`jobs/${id}`);
      }
      await this.#end(job, since);
    } finally {
      scenario.job = null;
      this.#show(null);
    }
  }

  async #end(job, since) {
    const { scenario } = this, isOwn = job.scenario === scenario.id, hasPlan = job.plans && job.status !== "failed";
    const effect = hasPlan && isOwn ? await get(`${scenario.path}/comparison`, { since }).catch(() => null) : null;
    await scenario.load({ effect, action: "job" });
    if (job.status === "failed") tell(`It could not be planned.\n${job.faults.join("\n")}`, "bad");
    else if (!hasPlan) tell("It was stopped before it had a plan, so nothing has changed.");
    else if (!isOwn) askSure("The new plan is a scenario of its own", "Someone changed this one while it was being planned, and their work is kept.", "Open the new plan", () => goTo(job.scenario), "primary");
  }

  #show(job) {
    const element = byId("run"), { phase, fraction, cost = null, unserved } = job?.progress ?? {};
    element.hidden = !job;
    byId("board").classList.toggle("planning", Boolean(job));
    if (!job) return;
    element.querySelector("b").textContent = job.status === "queued" && job.id ? "Waiting for another job to end" : PHASES[phase ?? "preparing"] ?? "Improving the plan";
    element.querySelector("span").textContent = cost === null ? "" : `best so far ${money(cost, this.scenario.plan.units)}${unserved ? `, ${number(unserved)} unplanned` : ""}`;
    fraction ? element.querySelector("progress").setAttribute("value", fraction) : element.querySelector("progress").removeAttribute("value");
  }
}
