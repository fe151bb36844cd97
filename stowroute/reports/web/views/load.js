// A route's load, with the controls that step through loading it, and then through each stop.
import { add, addButton, addSteps, clamp } from "./dom.js";
import { FloorView } from "./floor.js";
import { HoldView } from "./hold.js";
import { PalletView } from "./pallet.js";

export class LoadView {
  #scene;
  #pallet;  // its view, once one has been opened
  #inFocus;  // the pallet of cartons that the button opens
  #isPrinting = false;  // paper shows the whole load, as it leaves

  constructor(element, selection) {
    Object.assign(this, { element, selection });
    element.classList.add("load");
    const head = add(element, "div", { class: "stepper" }), controls = add(head, "div", { class: "controls" });
    this.slider = addSteps(controls, "Step of loading and unloading", () => this.step, (step) => this.goTo(step));
    this.phase = add(controls, "span", { class: "phase" });
    const enlarge = () => (document.fullscreenElement ? document.exitFullscreen() : element.requestFullscreen());
    if (document.fullscreenEnabled) addButton(controls, "Full screen", null, enlarge, { class: "enlarge" });
    this.opener = addButton(controls, "", null, () => this.#open(this.#inFocus), { class: "opener", hidden: "" });
    this.caption = add(head, "p", { class: "caption", "aria-live": "polite" });
    this.stage = add(element, "div", { class: "stage" });
    this.key = add(element, "p", { class: "key" });
    selection.watch(() => this.#draw());
    for (const type of ["beforeprint", "afterprint"]) {
      addEventListener(type, () => {
        this.#isPrinting = type === "beforeprint";
        this.#draw();
      });
    }
  }

  // A scene without a load, as on a day of weights alone, hides the view.
  show(scene) {
    if (scene !== this.#scene) this.#pallet?.close();
    this.#scene = scene;
    this.element.hidden = !scene.load;
    if (!scene.load) return;
    const View = scene.load.cargo === "boxes" ? HoldView : FloorView;
    if (!(this.drawing instanceof View)) {
      this.stage.replaceChildren();
      const choose = (stop, piece) => (piece.built ? this.#open(piece) : this.selection.set({ stop, step: this.step }, "load"));
      this.drawing = new View(add(this.stage, "div"), choose);
    }
    this.slider.max = scene.load.steps.length - 1;
    this.key.textContent = scene.load.key;
    this.#draw();
  }

  // With none chosen, it is the first at the chosen stop, or else the vehicle as it leaves.
  get step() {
    const { steps, ready } = this.#scene.load, { step, stop } = this.selection;
    return clamp(step ?? Math.max(steps.findIndex((each) => each.stop === stop), ready), 0, steps.length - 1);
  }

  goTo(number) {
    const { steps } = this.#scene.load, step = clamp(number, 0, steps.length - 1);
    const { top } = this.element.getBoundingClientRect();
    this.selection.set({ step, stop: steps[step].stop ?? null }, "steps");
    scrollBy(0, this.element.getBoundingClientRect().top - top);  // a stop that opens above must not move the controls
    this.drawing.reveal?.();
  }

  reveal() {
    this.element.scrollIntoView();
    this.drawing.reveal?.();
  }

  #open(piece) {
    (this.#pallet ??= new PalletView()).open(this.#scene, this.#scene.load.pieces.indexOf(piece));
  }

  #draw() {
    if (!this.#scene?.load || this.#scene.route !== this.selection.route) return;
    const { load, stops } = this.#scene, number = this.#isPrinting ? load.ready : this.step, step = load.steps[number];
    const stop = stops[this.selection.stop] && !this.#isPrinting ? this.selection.stop : null;
    const state = stateAt(load, number, stop), isAside = stop !== null && stop !== step.stop;
    this.slider.value = number;
    this.phase.textContent = number < load.ready ? `Loading ${number + 1} of ${load.ready}` : step.stop !== undefined ? `Stop ${step.stop + 1} of ${stops.length}` : number === load.ready ? "Loaded" : "Done";
    this.caption.textContent = isAside ? `Marked: the goods of stop ${stop + 1}, ${stops[stop].name}.` : step.text;
    this.slider.setAttribute("aria-valuetext", step.text);
    this.#inFocus = [...state.lit, ...load.pieces.keys()].map((at) => load.pieces[at]).find((piece) => piece.built);
    Object.assign(this.opener, { hidden: !this.#inFocus, textContent: `Open #${this.#inFocus?.id}` });
    this.drawing.show(this.#scene, state);
  }
}

// The load during a step. What comes off in it is still there, to be seen.
// `aboard` maps each piece to the lane that it has slid to, if any. `lit` are the pieces to look at, if not all, and
// `moving` those that the step moves. Stops before `served` have had their goods.
export function stateAt({ steps, pieces, ready }, number, stop) {
  const aboard = new Map(), step = steps[number];
  steps.slice(0, number + 1).forEach(({ action, pieces: own, lane }, at) => {
    for (const piece of own) {
      if (action === "out" && at < number) aboard.delete(piece);
      else aboard.set(piece, ["slide", "out"].includes(action) ? lane : undefined);
    }
  });
  const isAside = stop !== null && stop !== step.stop, moving = new Set(isAside ? [] : step.pieces);
  const ofStop = stop === null || (step.action === "collect" && !isAside) ? [] : [...aboard.keys()].filter((piece) => pieces[piece].stops.includes(stop));
  const served = number <= ready ? 0 : (step.stop ?? Infinity) + ["back", "collect"].includes(step.action);
  return { aboard, moving, lit: new Set([...moving, ...ofStop]), served, step };
}
