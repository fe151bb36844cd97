// A hold of boxes in three dimensions. The boxes to look at show through whatever stands before them.
import { ARROWS, INK, add, addButton, boundsOf, clamp, gestures, oncePerFrame, pointIn } from "./dom.js";
import { Raster, mixed, packed, paint, paintThrough, pieceOf } from "./raster.js";

const AXES = [0, 1, 2], SHADES = [0.2, 0.09, 0];  // how much darker the faces across each axis are
const HOLD_MARGIN = 16;
const SHARP = 2, SHARP_AFTER = 150;  // while it turns it has one pixel for each of the page's; so many ms later, twice that
const ANGLES = { Corner: [-1.05, 0.36], Door: [0, 0.1], Side: [-Math.PI / 2, 0.1], Top: [-Math.PI / 2, Math.PI / 2] };
export const PALLET_ANGLES = { Corner: [-1.05, 0.5], End: ANGLES.Door, Side: ANGLES.Side, Top: ANGLES.Top };

export class HoldView {
  #scene; #state; #palette; #image; #timer;
  #ratio = 1;
  #rest = new Raster();
  #front = new Raster();
  #draft = oncePerFrame(() => this.draw(1));

  // `onStop(stop, piece)` is told of a click on a stop's goods. A piece may bring its own `label` and `title`.
  constructor(element, onStop, angles = ANGLES) {
    [this.element, this.yaw, this.pitch] = [element, ...angles.Corner];
    element.classList.add("hold");
    const canvas = this.canvas = add(element, "canvas", { tabindex: 0, role: "img", "aria-label": "The load. Arrow keys turn it." });
    const tools = add(element, "div", { class: "tools" });
    for (const [name, [yaw, pitch]] of Object.entries(angles)) addButton(tools, name, `View from the ${name.toLowerCase()}`, () => this.turn(yaw - this.yaw, pitch - this.pitch));
    gestures(canvas, {
      tap: (event) => this.hit(event) && onStop(this.hit(event).stops[0], this.hit(event)),
      drag: () => ({ move: (_, across, down) => this.turn(-across / 140, down / 180) }),
    });
    canvas.addEventListener("pointermove", (event) => { canvas.title = (!event.buttons && this.#described(this.hit(event))) || ""; });
    canvas.addEventListener("keydown", (event) => {
      if (!ARROWS[event.key] || event.altKey) return;
      event.preventDefault();
      this.turn(-ARROWS[event.key][0] / 8, ARROWS[event.key][1] / 8);
    });
    new ResizeObserver(() => this.draw()).observe(element);
  }

  // `state` is from `stateAt`.
  show(scene, state) {
    [this.#scene, this.#state, this.#palette] = [scene, state, paletteOf(scene, state)];
    this.draw(state.aboard.size > 1000 ? 1 : SHARP);
  }

  turn(yaw, pitch) {
    [this.yaw, this.pitch] = [this.yaw + yaw, clamp(this.pitch + pitch, 0.02, Math.PI / 2)];
    this.#draft();
  }

  // The piece under a pointer, or undefined.
  hit(event) {
    const id = this.#idAt(...pointIn(this.canvas, event).map((at) => at * this.#ratio));
    return id ? this.#scene.load.pieces[pieceOf(id)] : undefined;
  }

  draw(ratio = SHARP) {
    const [width, height] = [this.element.clientWidth * ratio, this.element.clientHeight * ratio];
    if (!this.#scene || !width || !height) return;
    clearTimeout(this.#timer);
    if (ratio < SHARP) this.#timer = setTimeout(() => this.draw(), SHARP_AFTER);
    this.#ratio = ratio;
    const { hold, pieces } = this.#scene.load, { aboard, lit } = this.#state, context = this.canvas.getContext("2d");
    const camera = cameraFor(hold, this.yaw, this.pitch, [width, height], HOLD_MARGIN * ratio);
    if (this.#image?.width !== width || this.#image.height !== height) {
      this.#image = new ImageData(width, height);
      Object.assign(this.canvas, { width, height });
    }
    this.#rest.clear(width, height);
    this.#front.clear(width, height);
    for (const piece of aboard.keys()) (lit.has(piece) ? this.#front : this.#rest).box(piece, pieces[piece], camera);
    const pixels = new Int32Array(this.#image.data.buffer).fill(0);
    paint(pixels, this.#rest, this.#palette, ratio);
    if (lit.size) paintThrough(pixels, this.#front, this.#rest, this.#palette, ratio, packed(INK));
    context.putImageData(this.#image, 0, 0);
    Object.assign(context, { font: `600 ${11 * ratio}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    if (!this.#scene.load.hasNoWalls) this.#drawBody(context, camera);
    this.#drawLabels(context, camera);
  }

  #idAt(x, y) {
    return this.#front.at(x, y) || this.#rest.at(x, y);
  }

  #described(piece) {
    if (!piece || piece.title) return piece?.title;
    const [stop] = piece.stops;
    return `${piece.grid ? `${piece.grid.join(" \u00d7 ")} of ` : ""}${piece.kind}, ${piece.collected && !piece.transferred ? "from" : "for"} stop ${stop + 1}, ${this.#scene.stops[stop].name}`;
  }

  // The far walls go behind what is drawn, and so does the door's frame unless it is near.
  #drawBody(context, camera) {
    const body = { at: [0, 0, 0], size: this.#scene.load.hold }, isNear = camera.axes.map((axis) => axis[2] > 0);
    const trace = (axis, side, strokeStyle, lineWidth) => {
      context.beginPath();
      for (const corner of cornersOf(body, axis, side)) context.lineTo(...camera.pixel(corner));
      context.closePath();
      Object.assign(context, { strokeStyle, lineWidth: lineWidth * this.#ratio }).stroke();
    };
    context.globalCompositeOperation = isNear[0] ? "source-over" : "destination-over";
    trace(0, 1, INK, 2.5);
    context.globalCompositeOperation = "destination-over";
    for (const axis of AXES) {
      trace(axis, Number(!isNear[axis]), "#9aa6b3", 1);
      Object.assign(context, { fillStyle: axis === 2 ? "#dde3ea" : "#f0f3f6" }).fill();
    }
    context.globalCompositeOperation = "source-over";
  }

  // A stop's number goes on a face whose middle is in full view, and a cross on the top of a fragile box.
  #drawLabels(context, camera) {
    const { aboard, lit } = this.#state, ratio = this.#ratio, facing = [...AXES].sort((a, b) => Math.abs(camera.axes[b][2]) - Math.abs(camera.axes[a][2]));
    for (const number of aboard.keys()) {
      const piece = this.#scene.load.pieces[number], label = piece.label ?? String(piece.stops[0] + 1), [across, down] = [(3.5 * label.length + 3) * ratio, 7 * ratio];
      const middleOf = (axis) => camera.pixel(AXES.map((own) => piece.at[own] + piece.size[own] * (own === axis ? camera.axes[axis][2] > 0 : 0.5)));
      const isClear = (axis, [x, y]) => [-1, 1].every((side) => [-1, 1].every((end) => this.#idAt(x + side * across, y + end * down) >> 2 === 3 * number + axis + 1));
      if (Math.max(...piece.size) * camera.scale < 2 * down) continue;
      context.fillStyle = lit.size && !lit.has(number) ? "#8793a1" : INK;
      const axis = facing.find((each) => isClear(each, middleOf(each))), hasCross = piece.fragile && isClear(2, middleOf(2));
      if (axis !== undefined) context.fillText(axis === 2 && hasCross ? `${label}\u2715` : label, ...middleOf(axis));
      if (hasCross && axis !== 2) context.fillText("\u2715", ...middleOf(2));
    }
  }
}

// A parallel view in which the hold fills the picture.
function cameraFor(hold, yaw, pitch, size, margin) {
  const [cosYaw, sinYaw, cosPitch, sinPitch] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
  const unit = [[-sinYaw, cosYaw * sinPitch, cosYaw * cosPitch], [cosYaw, sinYaw * sinPitch, sinYaw * cosPitch], [0, -cosPitch, sinPitch]];
  const flat = ([x, y, z]) => [x * unit[0][0] + y * unit[1][0], x * unit[0][1] + y * unit[1][1] + z * unit[2][1]];
  const bounds = boundsOf([0, 1].flatMap((side) => cornersOf({ at: [0, 0, 0], size: hold }, 0, side)).map(flat));
  const scale = Math.min(...size.map((side, axis) => Math.max(side - 2 * margin, 1) / bounds.size[axis]));
  const origin = size.map((side, axis) => side / 2 - bounds.middle[axis] * scale);
  const pixel = (point) => flat(point).map((at, axis) => origin[axis] + at * scale);
  return { scale, origin, pixel, axes: unit.map((axis) => axis.map((part) => part * scale)) };
}

function cornersOf({ at, size }, axis, side) {
  return [[0, 0], [1, 0], [1, 1], [0, 1]].map((corner) => AXES.map((own) => at[own] + size[own] * (own === axis ? side : corner[(own - axis + 2) % 3])));
}

// While some boxes are lit, the others are pale. Collected boxes are striped.
function paletteOf({ load: { pieces }, colours }, { lit }) {
  const [fills, edges, stripes] = AXES.map(() => new Int32Array(3 * pieces.length)), [ink, white, own] = [packed(INK), packed("#ffffff"), colours.map(packed)];
  pieces.forEach((piece, number) => {
    const isPale = lit.size && !lit.has(number), colour = mixed(own[piece.stops[0]], white, isPale ? 0.72 : 0);
    for (const axis of AXES) {
      const face = 3 * number + axis;
      fills[face] = mixed(colour, ink, SHADES[axis] * (isPale ? 0.6 : 1));
      edges[face] = mixed(fills[face], ink, isPale ? 0.28 : 0.7);
      stripes[face] = mixed(fills[face], white, piece.collected ? 0.55 : 0);
    }
  });
  return { fills, edges, stripes };
}
