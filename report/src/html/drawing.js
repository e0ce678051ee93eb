// Draws a shape graph as SVG. The nodes come with places on a grid; edges run only in the gutters between columns
// and the lanes between rows, so none crosses a node. All styling is in attributes, so the SVG can stand alone.

const CHARACTER = 7.3;
const LINE = 18;
const HEADER = 26;
const PADDING = 8;
const TRACK = 9;
const MAGNIFICATION = 1.15;
const INK = {
  text: "#1f2328",
  quiet: "#59636e",
  variable: "#0550ae",
  summary: "#6639ba",
  fact: "#116329",
  fault: "#c1121f",
};

function shape(parent, tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  parent?.append(made);
  return made;
}

// Control characters and those that reorder text would let a name pass for another.
function visible(text) {
  return text.replace(/[\0-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, "\ufffd");
}

function shortened(text) {
  const characters = [...visible(text)];
  return characters.length > 48 ? characters.slice(0, 47).join("") + "…" : characters.join("");
}

function label(parent, x, y, text, attributes = {}) {
  shape(parent, "text", { x, y: y + 4, fill: INK.text, ...attributes }).textContent = shortened(text);
}

function widthOf(texts) {
  // East Asian characters take two columns.
  const columns = (text) => shortened(text).replace(/[\u2e80-\ud7a3]/g, "..").length;
  return Math.ceil(texts.reduce((widest, text) => Math.max(widest, columns(text)), 0) * CHARACTER);
}

// A node's box, with heights counted from its top. The first summary leaves from the header, all else from a row.
function measure(node) {
  const summary = node.edges.find((edge) => edge.is_summary);
  const rows = node.edges.filter((edge) => edge !== summary);
  const title = node.names.join(" = ");
  const caption = [node.description, node.dead && "dead"].filter(Boolean).join(", ");
  const [offset, end] = summary?.target === undefined ? ["", summary?.text ?? ""] : [summary.text, ""];
  const summaryLines = [summary?.label, ...(summary?.arguments ?? []), offset && `ends at ${offset}`].filter(Boolean);
  const facts = node.facts ?? [];
  const rowTexts = rows.map((edge) => `${rowLabel(edge)} ${edge.text ?? ""}${edge.target === undefined ? "" : " "}`);
  const width = Math.max(widthOf([title, ...rowTexts]) + 2 * PADDING + 2, 34);
  const height = HEADER + rows.length * LINE + (rows.length ? 4 : 0);
  const arrowhead = summary?.target === undefined ? 12 : 0;
  const stub = summary ? Math.max(widthOf(summaryLines) + 2 * PADDING + arrowhead, 56) : 0;
  const extent = Math.max(width + stub + widthOf([end]), widthOf([caption]) * 0.9, widthOf(facts));
  const above = Math.max(caption ? 16 : 0, summaryLines.length * 15 - 4);
  const [column, row] = node.place;
  return { node, column, row, summary, summaryLines, rows, title, caption, facts, width, height, stub, extent, above };
}

function rowLabel(edge) {
  return edge.arguments ? `${edge.label}(${edge.arguments.join(", ")})` : edge.label;
}

function heightOfEdge(box, edge) {
  return edge === box.summary ? HEADER / 2 : HEADER + 2 + (box.rows.indexOf(edge) + 0.5) * LINE;
}

// Chooses for each edge the sides and heights at which it leaves and arrives. Gutter `n` is left of column `n`.
function planRoutes(boxes) {
  const owners = new Map();
  const claim = (gutter, row, height, owner) => {
    const slot = `${gutter} ${row} ${Math.round(height / 6)}`;
    if (!owners.has(slot)) owners.set(slot, owner);
    return owners.get(slot) === owner;
  };
  const routes = [];
  for (const from of boxes) {
    if (from.summary) claim(from.column + 1, from.row, HEADER / 2, from.summary);
    for (const edge of from.node.edges.filter((edge) => edge.target !== undefined)) {
      routes.push({ edge, from, to: boxes[edge.target], leaves: heightOfEdge(from, edge) });
    }
  }
  // Edges to a neighbour choose their sides first. Others go round on the right, or on the left if that is taken.
  const turn = ({ from, to }) => (to.column === from.column + 1 ? 0 : to.column === from.column - 1 ? 1 : 2);
  for (const route of [...routes].sort((one, other) => turn(one) - turn(other))) {
    const { edge, from, to } = route;
    const claimSide = (isLeft) => claim(from.column + (isLeft ? 0 : 1), from.row, route.leaves, edge);
    route.leavesLeft = !edge.is_summary && (turn(route) === 1 || !claimSide(false)) && claimSide(true);
    if (!route.leavesLeft) claimSide(false);
    route.firstGutter = from.column + (route.leavesLeft ? 0 : 1);
    // A thick edge and its labels fill the right side of their node.
    route.arrivesRight = !to.summary && (to.column === from.column ? !route.leavesLeft : route.leavesLeft);
    route.lastGutter = to.column + (route.arrivesRight ? 1 : 0);
  }
  for (const route of routes) {
    const { edge, from, to } = route;
    // Thin edges into one side of a node merge, which keeps many pointers to one head or root legible.
    route.bundle = edge.is_summary ? edge : `${edge.target} ${route.arrivesRight}`;
    const isLevel = from.row === to.row && from !== to && route.firstGutter === route.lastGutter;
    const heights = [HEADER / 2, HEADER - 3, 4];
    for (let height = HEADER + 2; height < to.height; height += LINE / 2) heights.push(height);
    route.arrives = isLevel && route.leaves < to.height
      ? route.leaves
      : (heights.find((height) => claim(route.lastGutter, to.row, height, route.bundle)) ?? HEADER - 3);
    route.isStraight = isLevel && route.arrives === route.leaves;
    if (route.firstGutter !== route.lastGutter) route.lane = Math.max(from.row, to.row - 1);
  }
  return routes;
}

// Gives each bundle its own track in the gutters and lanes that it uses, and returns where everything is.
function placeAll(boxes, routes) {
  const gutters = [];
  const lanes = [];
  const use = (channels, index, bundle) => {
    const tracks = (channels[index] ??= []);
    if (!tracks.includes(bundle)) tracks.push(bundle);
  };
  // Tracks are numbered from the left, so the edge that goes farthest down turns first and crosses no other.
  for (const route of routes.filter((route) => !route.isStraight).sort((one, other) => other.to.row - one.to.row)) {
    use(gutters, route.firstGutter, route.bundle);
    use(gutters, route.lastGutter, route.bundle);
    if (route.lane !== undefined) use(lanes, route.lane, route.bundle);
  }
  const largest = (some, size) => some.reduce((most, box) => Math.max(most, size(box)), 0);
  const gutterStarts = [];
  let x = 2;
  for (let column = 0, count = largest(boxes, (box) => box.column + 1); column <= count; column++) {
    const tracks = gutters[column]?.length ?? 0;
    const isBetween = column > 0 && column < count;
    gutterStarts[column] = x + (column > 0 ? 15 : 4);
    x += Math.max(isBetween ? 32 : 2, tracks ? (column > 0 ? 24 : 14) + tracks * TRACK : 0);
    const inColumn = boxes.filter((box) => box.column === column);
    for (const box of inColumn) box.x = x;
    x += largest(inColumn, (box) => box.extent);
  }
  const laneStarts = [];
  let y = 3;
  for (let row = 0, count = largest(boxes, (box) => box.row + 1); row < count; row++) {
    const inRow = boxes.filter((box) => box.row === row);
    y += largest(inRow, (box) => box.above);
    for (const box of inRow) box.y = y;
    y += largest(inRow, (box) => box.height + box.facts.length * 16);
    laneStarts[row] = y + 12;
    y += (row + 1 < count ? 14 : 4) + (lanes[row] ? 4 + lanes[row].length * TRACK : 0);
  }
  return {
    width: x,
    height: y,
    gutterX: (gutter, bundle) => gutterStarts[gutter] + gutters[gutter].indexOf(bundle) * TRACK,
    laneY: (lane, bundle) => laneStarts[lane] + lanes[lane].indexOf(bundle) * TRACK,
  };
}

function pointsOf(route, places) {
  const { from, to, bundle } = route;
  const start = [from.x + (route.leavesLeft ? 0 : from.width), from.y + route.leaves];
  const end = [to.x + (route.arrivesRight ? to.width : 0), to.y + route.arrives];
  if (route.isStraight) return [start, end];
  const first = places.gutterX(route.firstGutter, bundle);
  const last = places.gutterX(route.lastGutter, bundle);
  if (route.lane === undefined) return [start, [first, start[1]], [last, end[1]], end];
  const lane = places.laneY(route.lane, bundle);
  return [start, [first, start[1]], [first, lane], [last, lane], [last, end[1]], end];
}

// An arrow along horizontal and vertical pieces, with round corners. The last piece is horizontal.
function drawArrow(parent, points, isThick) {
  const [tipX, tipY] = points.at(-1);
  const direction = Math.sign(tipX - points.at(-2)[0]);
  const [length, spread, ink] = isThick ? [12, 8, INK.summary] : [8, 3.5, INK.text];
  const base = tipX - direction * length;
  const near = (corner, other) => {
    const distance = Math.hypot(other[0] - corner[0], other[1] - corner[1]);
    const share = distance ? Math.min(6 / distance, 0.5) : 0;
    return corner.map((value, axis) => value + (other[axis] - value) * share);
  };
  const turns = points.slice(1, -1).map((corner, index) =>
    `L${near(corner, points[index])}Q${corner} ${near(corner, points[index + 2])}`);
  const arrow = shape(parent, "g", { class: isThick ? "thick" : "thin" });
  const path = `M${points[0]}${turns.join("")}L${base + direction},${tipY}`;
  shape(arrow, "path", { d: path, fill: "none", stroke: ink, "stroke-width": isThick ? 6 : 1.2 });
  shape(arrow, "path", { d: `M${tipX},${tipY}L${base},${tipY - spread}v${2 * spread}z`, fill: ink });
  if (!isThick) shape(arrow, "circle", { cx: points[0][0], cy: points[0][1], r: 2.5, fill: ink });
}

function drawNode(parent, box) {
  const { node, x, y, width, height } = box;
  const group = shape(parent, "g", { class: "node" });
  const isBlock = node.description !== undefined;
  const outline = { x, y, width, height, rx: isBlock ? 4 : HEADER / 2 };
  const stroke = node.highlighted ? INK.fault : INK.quiet;
  const fill = node.highlighted ? "#ffebe9" : node.dead ? "#eeeeee" : node.has_variable ? "#ddf4ff" : "#f6f8fa";
  const dashes = node.dead ? { "stroke-dasharray": "5 3" } : {};
  shape(group, "rect", { ...outline, fill, stroke, "stroke-width": node.highlighted ? 2 : 1, ...dashes });
  if (box.rows.length) {
    const body = { x: x + 1, y: y + HEADER, width: width - 2, height: height - HEADER - 1 };
    shape(group, "rect", { ...body, rx: 3, fill: "white" });
  }
  const named = node.has_variable ? { fill: INK.variable, "font-weight": "bold" } : {};
  label(group, x + width / 2, y + HEADER / 2, box.title, { "text-anchor": "middle", ...named });
  if (box.caption) label(group, x, y - 9, box.caption, { fill: stroke, "font-size": 10.5 });
  for (const edge of box.rows) {
    const middle = y + heightOfEdge(box, edge);
    label(group, x + PADDING, middle, rowLabel(edge), { fill: edge.is_summary ? INK.summary : INK.quiet });
    if (edge.text) label(group, x + width - PADDING, middle, edge.text, { "text-anchor": "end" });
  }
  box.facts.forEach((fact, index) => label(group, x, y + height + 10 + index * 16, fact, { fill: INK.fact }));
  if (box.summary) drawSummary(group, box);
}

function drawSummary(group, { summary, summaryLines, x, y, width, stub }) {
  const [start, middle] = [x + width, y + HEADER / 2];
  summaryLines.forEach((text, index) => {
    const weight = index === 0 ? "bold" : "normal";
    const height = middle + 2 - (summaryLines.length - index) * 15;
    label(group, start + PADDING, height, text, { fill: INK.summary, "font-weight": weight });
  });
  if (summary.target !== undefined) return;
  drawArrow(group, [[start, middle], [start + stub - 4, middle]], true);
  if (summary.text) label(group, start + stub, middle, summary.text);
}

function drawGraph(graph, description) {
  const boxes = graph.nodes.map(measure);
  const routes = planRoutes(boxes);
  const places = placeAll(boxes, routes);
  const svg = shape(null, "svg", {
    role: "img",
    "aria-label": description,
    "font-family": "ui-monospace, 'DejaVu Sans Mono', Menlo, Consolas, monospace",
    "font-size": 12,
  });
  for (const box of boxes) drawNode(svg, box);
  for (const route of routes) drawArrow(svg, pointsOf(route, places), route.edge.is_summary);

  let [x, y, width] = [4, places.height, places.width];
  if (!boxes.length) {
    label(svg, x, y + LINE / 2, "no blocks", { fill: INK.quiet });
    [y, width] = [y + LINE, 80];
  }
  for (const fact of graph.facts) {
    if (x > 4 && x + widthOf([fact]) > Math.max(places.width, 560)) [x, y] = [4, y + LINE];
    label(svg, x, y + 14, fact, { fill: INK.fact });
    x += widthOf([fact]) + 22;
    width = Math.max(width, x);
  }
  const height = y + (graph.facts.length ? 24 : 0);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.setAttribute("width", Math.ceil(width * MAGNIFICATION));
  svg.setAttribute("height", Math.ceil(height * MAGNIFICATION));
  return svg;
}
