// A hold of boxes in three dimensions, painted from far to near.

const AXES = [0, 1, 2], MOST_SORTED = 3000;  // pieces, each against every other
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

function drawHold(svg, route, state, lit, { yaw, pitch }) {
  svg.replaceChildren();
  const eye = [Math.cos(yaw) * Math.cos(pitch), Math.sin(yaw) * Math.cos(pitch), Math.sin(pitch)];
  const right = [-Math.sin(yaw), Math.cos(yaw), 0];
  const down = [Math.cos(yaw) * Math.sin(pitch), Math.sin(yaw) * Math.sin(pitch), -Math.cos(pitch)];
  const flat = (point) => [dot(point, right), dot(point, down)];
  const hold = { at: [0, 0, 0], size: route.hold };
  const place = fitting(svg, [...face(hold, 0, 0), ...face(hold, 0, 1)].map(flat), 24);
  const outline = (box, axis, side) => face(box, axis, side).map(flat).map(place);
  const near = eye.map((part) => Number(part > 0));
  for (const axis of AXES) {
    add(svg, "polygon", { points: pointList(outline(hold, axis, 1 - near[axis])), fill: axis === 2 ? "#e1e6eb" : "#f3f5f7", stroke: "#8b949e" });
  }
  const door = () => add(svg, "polygon", { points: pointList(outline(hold, 0, 1)), fill: "none", stroke: INK, "stroke-width": 2.5, "pointer-events": "none" });
  if (!near[0]) door();
  for (const index of farToNear(route.pieces, [...state.aboard.keys()], eye)) {
    const box = route.pieces[index], [stop] = box.stops;
    const group = pieceGroup(svg, box, box.stops, lit, `${box.grid ? `${box.grid.join(" \u00d7 ")} of ` : ""}${box.kind}, ${box.collected ? "from" : "for"} ${route.stops[stop].name}`);
    const bold = stop === lit || (state.step && state.step.pieces.includes(index));
    for (const axis of AXES) {
      const fill = shaded(route.colours[stop], [0.78, 0.9, 1][axis]);
      add(group, "polygon", { points: pointList(outline(box, axis, near[axis])), fill, stroke: INK, "stroke-width": bold ? 1.8 : box.collected || box.grid ? 1 : 0.5, "stroke-linejoin": "round", ...dashedIf(box) });
      if (box.grid) add(group, "path", { d: seams(outline(box, axis, near[axis]), box.grid[(axis + 1) % 3], box.grid[(axis + 2) % 3]), stroke: INK, "stroke-width": 0.3 });
    }
    const [a, b, c, d] = outline(box, 2, 1);
    if (box.fragile) add(group, "path", { d: `M${a}L${c}M${b}L${d}`, stroke: INK, "stroke-width": 0.6 });
    const facing = Math.abs(eye[0]) > Math.abs(eye[1]) ? 0 : 1, side = outline(box, facing, near[facing]);
    if (Math.min(box.size[1 - facing] * Math.abs(eye[facing]), box.size[2] * Math.cos(pitch)) * place.scale > (stop < 9 ? 14 : stop < 99 ? 17 : 24)) {
      add(group, "text", { x: (side[0][0] + side[2][0]) / 2, y: (side[0][1] + side[2][1]) / 2, "font-size": 11 }, stop + 1);
    }
  }
  if (near[0]) door();
  add(svg, "text", { x: svg.clientWidth / 2, y: svg.clientHeight - 9, "font-size": 12 }, "The heavy frame is the door.");
}

function face(box, axis, side) {
  return [[0, 0], [1, 0], [1, 1], [0, 1]].map((corner) =>
    AXES.map((own) => box.at[own] + box.size[own] * (own === axis ? side : corner[(own - axis + 2) % 3])));
}

// The lines between a block's boxes on one face, where they are far enough apart to be seen.
function seams([a, b, c, d], first, second) {
  const between = (from, to, share) => from.map((part, at) => (part + (to[at] - part) * share).toFixed(1));
  const lines = (count, start, end, otherStart, otherEnd) => Math.hypot(end[0] - start[0], end[1] - start[1]) < 3 * count ? "" :
    Array.from({ length: count - 1 }, (_, at) => `M${between(start, end, (at + 1) / count)}L${between(otherStart, otherEnd, (at + 1) / count)}`).join("");
  return lines(first, a, b, d, c) + lines(second, a, d, b, c) || "M0,0";
}

function shaded(colour, light) {
  return `rgb(${[1, 3, 5].map((at) => Math.round(parseInt(colour.slice(at, at + 2), 16) * light))})`;
}

// A box is painted after those that it hides. Two outlines overlap only if they do across each of the three edges.
function farToNear(boxes, indices, eye) {
  if (indices.length > MOST_SORTED) return indices.sort((a, b) => dot(boxes[a].at, eye) - dot(boxes[b].at, eye));
  const extent = (box, direction) => {
    const middle = dot(box.at, direction) + dot(box.size, direction) / 2, reach = dot(box.size, direction.map(Math.abs)) / 2;
    return [middle - reach * 0.999999, middle + reach * 0.999999];
  };
  const across = [[0, eye[2], -eye[1]], [-eye[2], 0, eye[0]], [eye[1], -eye[0], 0]];
  const towards = AXES.map((axis) => AXES.map((own) => (own === axis ? Math.sign(eye[axis]) || 1 : 0)));
  const extents = indices.map((index) => [...across, ...towards].flatMap((direction) => extent(boxes[index], direction)));
  const hides = (a, b) =>
    a[0] < b[1] && b[0] < a[1] && a[2] < b[3] && b[2] < a[3] && a[4] < b[5] && b[4] < a[5] &&
    (b[7] <= a[6] || b[9] <= a[8] || b[11] <= a[10]);
  const order = [], seen = new Uint8Array(indices.length);
  const visit = (at) => {
    seen[at] = 1;
    for (let other = 0; other < seen.length; other++) if (!seen[other] && hides(extents[at], extents[other])) visit(other);
    order.push(indices[at]);
  };
  for (let at = 0; at < seen.length; at++) if (!seen[at]) visit(at);
  return order;
}
