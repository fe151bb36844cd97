// A floor of pallets from above. On a narrow screen it stands upright, with the cab at the top.

function drawFloor(svg, route, state, lit) {
  svg.replaceChildren();
  const [length, width] = route.hold, upright = svg.clientWidth < 520, MARGIN = 22;
  const room = svg.clientWidth - 2 * MARGIN;
  const scale = upright ? Math.min(room / width, 440 / length) : Math.min(room / length, 300 / width);
  const left = (svg.clientWidth - (upright ? width : length) * scale) / 2;
  svg.style.height = `${(upright ? length : width) * scale + 2 * MARGIN}px`;
  const point = (x, y) => upright ? [left + y * scale, MARGIN + x * scale] : [left + x * scale, MARGIN + (width - y) * scale];
  const area = (x, y, along, across) => {
    const [a, b] = [point(x, y), point(x + along, y + across)];
    return { x: Math.min(a[0], b[0]), y: Math.min(a[1], b[1]), width: Math.abs(a[0] - b[0]), height: Math.abs(a[1] - b[1]) };
  };
  const note = (x, y, text, turned) => {
    const [across, down] = point(x, y);
    add(svg, "text", { "font-size": 12, transform: `translate(${across} ${down}) rotate(${turned ? -90 : 0})` }, text);
  };
  add(svg, "rect", { ...area(0, 0, length, width), fill: "#f6f8fa", stroke: INK });
  note(-11 / scale, width / 2, "cab", !upright);
  note(length + 12 / scale, width / 2, "rear door", !upright);
  if (route.partition) {
    const [start, handling, bulkhead] = route.partition;
    add(svg, "rect", { ...area(start + handling, 0, bulkhead || 1 / scale, width), fill: "#57606a" });
    note(start + handling / 2, -11 / scale, "side door", upright);
  }
  const { step } = state;
  if (["out", "collect"].includes(step?.action) && step.pieces.length) {
    const { at, size } = route.pieces[step.pieces[0]], end = step.front ? route.partition[0] + route.partition[1] : length;
    const dashed = { class: "way-out", fill: "none", stroke: INK, "stroke-width": 1.5, "stroke-dasharray": "5 4" };
    add(svg, "rect", { ...area(at[0], step.lane, Math.max(end - at[0], 0), size[1]), ...dashed });
  }
  // The pallets of a stack share its footprint, a band each.
  const spot = (index, lane) => [route.pieces[index].at[0], lane ?? route.pieces[index].at[1]], heights = new Map();
  for (const [index, lane] of state.aboard) {
    const key = String(spot(index, lane));
    heights.set(key, Math.max(heights.get(key) ?? 0, (route.pieces[index].level ?? 0) + 1));
  }
  for (const [index, lane] of state.aboard) {
    const piece = route.pieces[index], [x, left] = spot(index, lane), level = piece.level ?? 0;
    const bands = heights.get(String([x, left])), band = piece.size[1] / bands, y = left + level * band;
    const stops = piece.stops.filter((stop) => piece.collected || stop >= state.served);
    const group = pieceGroup(svg, piece, stops, lit, `#${piece.id} ${piece.kind}`);
    const stripe = piece.size[0] / stops.length, box = area(x, y, piece.size[0], band);
    stops.forEach((stop, at) => add(group, "rect", { ...area(x + at * stripe, y, stripe, band), fill: route.colours[stop] }));
    const bold = stops.includes(lit) || (step && step.pieces.includes(index));
    add(group, "rect", { ...box, class: "outline", fill: "none", stroke: INK, "stroke-width": bold ? 3 : piece.collected ? 1.8 : 0.8, ...dashedIf(piece) });
    if (level && level === bands - 1) add(svg, "rect", { ...area(x, left, ...piece.size), fill: "none", stroke: INK, "stroke-width": 1.8, ...dashedIf(piece) });
    const listed = stops.length > 3 ? `${stops.length} stops` : stops.map((stop) => stop + 1).join("+");
    labelPallet(group, box, [`#${piece.id}${bands > 1 ? ` L${level}` : ""}`, listed, piece.kind]);
  }
}

// As many of the lines as can be read in the box.
function labelPallet(group, box, lines) {
  const shown = lines.map((text, at) => add(group, "text", { "font-size": 13, "font-weight": at ? "normal" : "bold" }, text)).filter((line, at) => {
    const size = 13 * Math.min(1, (box.width - 5) / (line.getComputedTextLength() || 1)), fits = size >= 7 && (at + 1) * 14 <= box.height;
    fits ? line.setAttribute("font-size", size) : line.remove();
    return fits;
  });
  shown.forEach((line, at) => {
    line.setAttribute("x", box.x + box.width / 2);
    line.setAttribute("y", box.y + box.height / 2 + (at - (shown.length - 1) / 2) * 14);
  });
}
