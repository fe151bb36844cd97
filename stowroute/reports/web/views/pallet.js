// A pallet of cartons, opened over the page: in three dimensions, and layer by layer as it is built.
import { add, addButton, addSteps, clamp } from "./dom.js";
import { HoldView, PALLET_ANGLES } from "./hold.js";

const DECK = { colour: "#c9b18a", thickness: 0.06 };  // as a share of its shorter side

export class PalletView {
  #scene; #built; #model;
  #step = 0;  // a layer, or one past the last for the whole

  constructor() {
    const dialog = this.dialog = add(document.body, "dialog", { class: "pallet", "aria-label": "A pallet's cartons" });
    const head = add(dialog, "div", { class: "head" });
    this.chooser = add(head, "select", { "aria-label": "Pallet" });
    addButton(head, "Close", null, () => dialog.close());
    const controls = add(dialog, "div", { class: "controls" });
    this.slider = addSteps(controls, "Layer", () => this.#step, (step) => this.goTo(step));
    this.phase = add(controls, "span", { class: "phase" });
    this.drawing = new HoldView(add(dialog, "div"), (_, { layer }) => this.goTo(layer ?? 0), PALLET_ANGLES);
    this.words = add(dialog, "div", { class: "words", tabindex: 0, "aria-live": "polite" });
    this.chooser.addEventListener("change", () => this.#choose(Number(this.chooser.value)));
    dialog.addEventListener("keydown", (event) => event.stopPropagation());  // the keys of the page behind it are off
  }

  // `piece` is the pallet's position among the pieces of the scene's load.
  open(scene, piece) {
    this.#scene = scene;
    this.chooser.replaceChildren();
    const built = [...scene.load.pieces.entries()].filter(([, own]) => own.built).sort(([, a], [, b]) => a.id - b.id);
    for (const [value, { id, kind, stops }] of built) {
      add(this.chooser, "option", { value }, `#${id} ${kind}, stop${stops.length > 1 ? "s" : ""} ${stops.map((stop) => stop + 1).join(", ")}`);
    }
    this.chooser.value = piece;
    this.dialog.showModal();
    this.#choose(piece);
    this.slider.focus();
  }

  close() {
    this.dialog.close();
  }

  goTo(number) {
    const { layers, text } = this.#built, step = this.#step = clamp(number, 0, layers.length), layer = layers[step];
    const numbered = [...this.#model.load.pieces.entries()], within = (test) => numbered.filter(([, piece]) => test(piece.layer ?? -1)).map(([at]) => at);
    const lit = within((own) => own === step), aboard = within((own) => own <= step);
    this.slider.value = step;
    this.slider.setAttribute("aria-valuetext", layer?.text ?? text);
    this.phase.textContent = layer ? `Layer ${step + 1} of ${layers.length}` : "Built";
    this.#list(layer?.text ?? text, layer ? layer.parts : layers.flatMap((each) => each.parts.map(([line, , cartons]) => [line, "upright", cartons])));
    this.drawing.show(this.#model, { aboard: new Map(aboard.map((at) => [at])), lit: new Set(lit) });
  }

  #choose(piece) {
    this.#built = this.#scene.load.pieces[piece].built;
    this.#model = modelOf(this.#built);
    this.slider.max = this.#built.layers.length;
    this.goTo(Infinity);
  }

  #list(heading, parts) {
    const counts = new Map();
    for (const [line, pose, cartons] of parts) {
      const key = `${line} ${pose}`, count = cartons.reduce((sum, carton) => sum + carton.slice(6).reduce((a, b) => a * b, 1), 0);
      counts.set(key, { ...this.#built.lines[line], pose, count: count + (counts.get(key)?.count ?? 0) });
    }
    this.words.replaceChildren();
    add(this.words, "p", {}, heading);
    const list = add(this.words, "ul");
    for (const { mark, colour, name, stop, pose, count, fragile } of counts.values()) {
      const row = add(list, "li");
      add(row, "b", { style: `background:${colour}` }, starred(mark, pose));
      add(row, "bdi", {}, [`${count} \u00d7 ${name}`, pose !== "upright" && pose, fragile && "fragile \u2715"].filter(Boolean).join(", "));
      add(row, "small", {}, `stop ${stop + 1}, ${this.#scene.stops[stop].name}`);
    }
  }
}

const starred = (mark, pose) => (pose === "upright" ? mark : `${mark}*`);

// The pallet as a scene of the hold's view, in which order lines take the place of stops. Its first piece is the deck.
function modelOf({ deck, overhang, top, lines, layers }) {
  const thickness = DECK.thickness * Math.min(...deck);
  const pieces = [{ at: [overhang, overhang, 0], size: [...deck, thickness], stops: [lines.length], label: "", title: "The deck" }];
  layers.forEach(({ parts }, layer) => {
    for (const [line, pose, cartons] of parts) {
      const { mark, name, fragile } = lines[line];
      for (const [x, y, z, along, across, up, ...grid] of cartons) {
        const place = { at: [x + overhang, y + overhang, z + thickness], size: [along, across, up], grid: grid.length ? grid : undefined };
        pieces.push({ ...place, stops: [line], label: starred(mark, pose), title: `${name}, layer ${layer + 1}`, fragile, layer });
      }
    }
  });
  const hold = [...deck.map((side) => side + 2 * overhang), top + thickness];
  return { colours: [...lines.map((line) => line.colour), DECK.colour], load: { hold, pieces, hasNoWalls: true } };
}
