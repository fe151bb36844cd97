// A floor of pallets from above. Where that makes it larger, it stands upright with the cab at the top.
import { INK, add } from "./dom.js";

const FLOOR_MARGIN = 24;
const LABEL = { size: 13, least: 9, width: 56, height: 28 };  // pixels: of the type, and the room that two small lines need
const ruler = document.createElement("canvas").getContext("2d");

export class FloorView {
  #scene; #state;

  // `onStop(stop, piece)` is told of a click on a stop's goods.
  constructor(element, onStop) {
    this.element = element;
    element.classList.add("floor");
    this.svg = add(element, "svg", { role: "img", "aria-label": "The floor from above" });
    this.sight = add(element, "div", { class: "sight" });  // stands in for a pallet, as SVG has no scroll margins
    this.svg.addEventListener("click", ({ target }) => {
      if (target.dataset.stop) onStop(Number(target.dataset.stop), this.#scene.load.pieces[target.parentNode.dataset.piece]);
    });
    new ResizeObserver(() => requestAnimationFrame(() => this.#draw())).observe(element);
  }

  // `state` is from `stateAt`.
  show(scene, state) {
    [this.#scene, this.#state] = [scene, state];
    this.#draw();
  }

  // Scrolls to the pallet to look at, since a long floor is taller than a phone.
  reveal() {
    const box = (this.svg.querySelector(".moving") ?? this.svg.querySelector(".lit"))?.getBoundingClientRect();
    if (!box) return;
    this.sight.style.cssText = `top:${box.top - this.element.getBoundingClientRect().top}px;height:${box.height}px`;
    this.sight.scrollIntoView({ block: "nearest" });
  }

  #draw() {
    if (!this.#scene || !this.element.clientWidth) return;
    const { svg } = this, { load } = this.#scene, [length, width] = load.hold;
    const { isUpright, scale } = this.#layout(load);
    const size = (isUpright ? [width, length] : [length, width]).map((side) => side * scale + 2 * FLOOR_MARGIN);
    const point = (x, y) => (isUpright ? [y, x] : [x, width - y]).map((at) => FLOOR_MARGIN + at * scale);
    const area = (x, y, along, across) => {
      const [a, b] = [point(x, y), point(x + along, y + across)];
      return { x: Math.min(a[0], b[0]), y: Math.min(a[1], b[1]), width: Math.abs(a[0] - b[0]), height: Math.abs(a[1] - b[1]) };
    };
    const note = (x, y, text, isTurned) => add(svg, "text", { class: "note", transform: `translate(${point(x, y)}) rotate(${isTurned ? -90 : 0})` }, text);
    svg.replaceChildren();
    for (const [name, value] of Object.entries({ viewBox: `0 0 ${size.join(" ")}`, width: size[0], height: size[1] })) svg.setAttribute(name, value);
    add(svg, "rect", { ...area(-20 / scale, width * 0.08, 18 / scale, width * 0.84), class: "cab", rx: 7 });
    add(svg, "rect", { ...area(0, 0, length, width), class: "deck" });
    note(-11 / scale, width / 2, "cab", !isUpright);
    note(length + 12 / scale, width / 2, "rear door", !isUpright);
    for (const [start, handling, bulkhead] of load.partitions) {
      add(svg, "rect", { ...area(start + handling, 0, bulkhead || 1 / scale, width), fill: "#57606a" });
      note(start + handling / 2, -11 / scale, "side door", isUpright);
    }
    this.#drawWay(area);
    this.#drawPallets(area);
  }

  // It takes a part of the window's height, and more where its labels need it. A page with no height to spare styles it `--upright: never`.
  #layout({ hold: [length, width], pieces }) {
    const across = this.element.clientWidth - 2 * FLOOR_MARGIN - 4;
    const isUpright = across < 460 && length > width && getComputedStyle(this.element).getPropertyValue("--upright").trim() !== "never";
    const levels = pieces.reduce((most, piece) => Math.max(most, (piece.level ?? 0) + 1), 1);
    const legible = pieces.reduce((most, { size }) => Math.max(most, (isUpright ? LABEL.width / size[1] : 0), levels * LABEL.height / size[Number(!isUpright)]), 0);
    const scale = isUpright ? Math.min(across / width, Math.max(400 / length, legible)) : Math.min(across / length, Math.max((document.fullscreenElement ? 0.65 : 0.23) * innerHeight / width, legible));
    return { isUpright, scale: Math.max(scale, 1e-9) };
  }

  // The lane by which a pallet leaves or comes aboard.
  #drawWay(area) {
    const { load } = this.#scene, { step, moving } = this.#state;
    if (!["out", "collect"].includes(step.action) || !moving.size || !step.end) return;
    const { at, size } = load.pieces[step.pieces[0]];
    add(this.svg, "rect", { ...area(at[0], step.lane, Math.max(step.end - at[0], 0), size[1]), class: "way" });
  }

  // The pallets of a stack share its footprint, a band each, with the highest at the top.
  #drawPallets(area) {
    const { load: { pieces }, colours } = this.#scene, { aboard, lit, moving, served } = this.#state;
    const spot = (index) => [pieces[index].at[0], aboard.get(index) ?? pieces[index].at[1]], heights = new Map();
    for (const index of aboard.keys()) heights.set(String(spot(index)), Math.max(heights.get(String(spot(index))) ?? 1, (pieces[index].level ?? 0) + 1));
    for (const index of [...aboard.keys()].sort((a, b) => moving.has(a) - moving.has(b))) {
      const piece = pieces[index], level = piece.level ?? 0, bands = heights.get(String(spot(index))), whole = area(...spot(index), ...piece.size);
      const [x, width, band] = [whole.x + 1, Math.max(whole.width - 2, 1), Math.max(whole.height - 2, 1) / bands];
      const box = { x, y: whole.y + 1 + (bands - 1 - level) * band, width, height: band };
      const stops = piece.stops.filter((stop) => piece.collected || stop >= served);
      const states = [lit.size && (lit.has(index) ? "lit" : "dim"), moving.has(index) && "moving", piece.collected && "collected"];
      const group = add(this.svg, "g", { class: ["piece", ...states].filter(Boolean).join(" "), "data-piece": index });
      const name = piece.name ?? `#${piece.id}`;
      add(group, "title", {}, `${name} ${piece.kind}`);
      stops.forEach((stop, at) => add(group, "rect", { ...box, x: x + at * width / stops.length, width: width / stops.length, fill: colours[stop], "data-stop": stop }));
      add(group, "rect", { ...box, class: "outline" });
      if (level && level === bands - 1) add(group, "rect", { ...box, height: band * bands, class: "stack", stroke: INK });
      const listed = stops.length > 3 ? `${stops.length} stops` : `${stops.length > 1 ? "" : "stop "}${stops.map((stop) => stop + 1).join("+")}`;
      labelPallet(group, box, [`${name}${bands > 1 ? ` L${level}` : ""}`, listed, piece.kind]);
    }
  }
}

// Its number and its stops always, however small; its product where that can be read.
function labelPallet(group, box, [name, stops, kind]) {
  ruler.font = `600 100px ${getComputedStyle(document.body).fontFamily}`;
  const fitting = (text) => 100 * (box.width - 5) / (ruler.measureText(text).width || 1);
  const hasKind = box.height >= 3.6 * LABEL.size && fitting(kind) >= LABEL.least;
  const lines = hasKind ? [name, stops, kind] : box.height >= 2.2 * LABEL.least ? [name, stops] : [`${name} ${stops}`];
  const leading = Math.min(1.2 * LABEL.size, (box.height - 2) / lines.length);
  lines.forEach((text, at) => {
    const size = Math.max(Math.min(LABEL.size - (at > 0), leading / 1.05, fitting(text)), 1);
    add(group, "text", { x: box.x + box.width / 2, y: box.y + box.height / 2 + (at - (lines.length - 1) / 2) * leading, "font-size": size, "font-weight": at ? 400 : 600 }, text);
  });
}
