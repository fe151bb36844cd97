"use strict";
// What the map and the two load views share. They draw in CSS pixels, so that text keeps its size on a phone.

const day = JSON.parse(document.getElementById("data").textContent);
const INK = "#1b1f24";
const byId = (id) => document.getElementById(id);

function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== "") node.textContent = text;
  return parent.appendChild(node);
}

function pointList(points) {
  return points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
}

// A function that puts the points into the middle of the picture, as large as the margin allows.
function fitting(svg, points, margin) {
  const size = [svg.clientWidth, svg.clientHeight];
  const [low, high] = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => points.reduce((most, p) => pick(most, p[axis]), points[0][axis])));
  const scale = Math.min(...[0, 1].map((axis) => (size[axis] - 2 * margin) / (high[axis] - low[axis] || 1e-9)));
  const place = (point) => [0, 1].map((axis) => size[axis] / 2 + (point[axis] - (low[axis] + high[axis]) / 2) * scale);
  return Object.assign(place, { scale });
}

const dashedIf = (piece) => (piece.collected ? { "stroke-dasharray": "6 3" } : {});

function pieceGroup(svg, piece, stops, lit, title) {
  const state = lit === null ? "" : stops.includes(lit) ? " lit" : " dim";
  const group = add(svg, "g", { class: "piece" + state, "data-stop": stops[0] ?? piece.stops[0] });
  add(group, "title", {}, title);
  return group;
}
