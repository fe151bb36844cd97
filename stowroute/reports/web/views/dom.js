// What every view needs of the browser. Users' text enters a page only through `add`, and so only as text.

export const INK = "#16202c";
const SVG = "http://www.w3.org/2000/svg";

// Attributes that are null or undefined are left out.
export function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(tag === "svg" ? SVG : parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") node.style.cssText = value;  // which a strict content policy allows
    else if (value !== null && value !== undefined) node.setAttribute(name, value);
  }
  if (text !== "") node.textContent = text;
  return parent.appendChild(node);
}

export function addButton(parent, text, label, act, attributes = {}) {
  const button = add(parent, "button", { type: "button", "aria-label": label, title: label, ...attributes }, text);
  button.addEventListener("click", act);
  return button;
}

// A slider between steps, with a button for each way. `current()` gives the step, and `goTo(step)` is asked for another.
export function addSteps(parent, label, current, goTo) {
  addButton(parent, "\u2039", "One step back", () => goTo(current() - 1), { class: "back" });
  addButton(parent, "\u203a", "One step on", () => goTo(current() + 1), { class: "forward" });
  const slider = add(parent, "input", { type: "range", min: 0, "aria-label": label });
  slider.addEventListener("input", () => goTo(Number(slider.value)));
  return slider;
}

// Gives `parent` a child for each entry, and keeps those whose data are as before, since an edit changes few.
// An entry is [data, draw], where `draw()` adds the child to `parent` and returns it.
export function drawChanged(parent, entries) {
  entries.forEach(([data, draw], at) => {
    const old = parent.children[at], drawnFrom = JSON.stringify(data);
    if (old?.drawnFrom === drawnFrom) return;
    const node = Object.assign(draw(), { drawnFrom });
    old?.replaceWith(node);
  });
  while (parent.children.length > entries.length) parent.lastChild.remove();
}

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

// The CSS that puts a bar from `start` to `end` on a track that covers `span`.
export function placed([first, last], start, end) {
  const percent = (time) => clamp(100 * (time - first) / (last - first || 1), 0, 100);
  return `left:${percent(start)}%;width:${percent(end) - percent(start)}%`;
}

export function addAxis(track, ticks) {
  for (const [at, text] of ticks) add(track, "i", { style: `left:${at}%` }, text);
}

// Scrolls `list`, and not the page, until it shows `item` clear of its sticky axis.
export function scrollWithin(list, item) {
  const frame = list.getBoundingClientRect(), box = item.getBoundingClientRect();
  const above = box.top - frame.top - 30, below = box.bottom - frame.bottom + 8;
  if (above < 0) list.scrollTop += above;
  else if (below > 0) list.scrollTop += Math.min(above, below);
}

// Makes the buttons of a long list one stop of the Tab key, with the arrow keys moving among them.
export function arrowKeys(list, selector, choose) {
  list.addEventListener("keydown", (event) => {
    const buttons = [...list.querySelectorAll(selector)], at = buttons.indexOf(event.target);
    const next = buttons[{ ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: buttons.length - 1 }[event.key]];
    if (at < 0 || !next || event.altKey || event.shiftKey) return;
    event.preventDefault();
    next.focus({ preventScroll: true });
    choose(next);
  });
}

export function press(buttons, chosen) {
  buttons.forEach((button, at) => {
    button.setAttribute("aria-pressed", at === chosen);
    button.tabIndex = at === (chosen ?? 0) ? 0 : -1;
  });
}

export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function pointIn(element, { clientX, clientY }) {
  const box = element.getBoundingClientRect();
  return [clientX - box.left, clientY - box.top];
}

// Tells a tap from a drag from a pinch. `drag(firstEvent)` gives {move(event, dx, dy), end(event, isCancelled)}.
export function gestures(element, { tap, drag, pinch }) {
  const pointers = new Map();
  let first = null, dragging = null;
  const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
  element.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
    first = pointers.size === 1 ? event : null;
  });
  element.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before || (first && !dragging && apart(first, event) < 5)) return;
    pointers.set(event.pointerId, event);
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    if (other) return pinch?.(apart(event, other) / (apart(before, other) || 1), other);
    if (first) dragging ??= drag(first);
    dragging?.move(event, event.clientX - before.clientX, event.clientY - before.clientY);
  });
  for (const type of ["pointerup", "pointercancel"]) {
    element.addEventListener(type, (event) => {
      if (!pointers.delete(event.pointerId)) return;
      if (dragging) dragging.end?.(event, type === "pointercancel" || !first);
      else if (first && type === "pointerup") tap(event);
      first = dragging = null;
    });
  }
}

// Calls `draw` in the next frame, however often it is asked to before then.
export function oncePerFrame(draw) {
  let isDue = false;
  return () => {
    if (!isDue) requestAnimationFrame(() => { isDue = false; draw(); });
    isDue = true;
  };
}

export function boundsOf(points) {
  const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
  for (const point of points) {
    for (const axis of [0, 1]) [low[axis], high[axis]] = [Math.min(low[axis], point[axis]), Math.max(high[axis], point[axis])];
  }
  return { middle: [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2], size: [high[0] - low[0], high[1] - low[1]] };
}
