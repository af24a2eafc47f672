// What a click on a pole shows: each of its sensors, and what that should see. It runs before map.js, which calls it.
"use strict";

const PIXELS_A_POINT = 1.5;

function svgElement(name, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  return made;
}

function paint({ fill, opacity, line, width, is_dashed }) {
  return {
    fill: fill ?? "none",
    "fill-opacity": opacity,
    stroke: line ?? "none",
    "stroke-width": width * PIXELS_A_POINT,
    "stroke-dasharray": is_dashed ? "3 3" : "none",
    "stroke-linejoin": "round",
    "vector-effect": "non-scaling-stroke",
  };
}

function withinUnit(share) {
  return Math.min(Math.max(share, 0), 1);
}

// The percentage of a label that lies before its place: 0 at one edge, 50 beyond the margins, and 100 at the other.
function before(share, margin) {
  return 50 * withinUnit(share / margin) + 50 * withinUnit((share - 1) / margin + 1);
}

function sketched({ size: [width, height], shapes, labels }, className) {
  const drawing = svgElement("svg", { viewBox: `0 0 ${width} ${height}` });
  for (const [kind, d] of shapes) drawing.append(svgElement("path", { d, "data-kind": kind, ...paint(plan.handover.styles[kind]) }));
  const frame = element("div", `sketch ${className}`);
  frame.style.setProperty("--shape", width / height);
  frame.append(drawing);
  for (const [kind, text, x, y] of labels) {
    // A label is centred on its place, and slides inward as that nears an edge.
    const [left, top] = [x / width, y / height].map(withinUnit);
    const transform = `translate(${-before(left, 0.15)}%, ${-before(top, 0.04)}%)`;
    frame.append(element("span", kind, text, { left: `${left * 100}%`, top: `${top * 100}%`, transform }));
  }
  return frame;
}

function sketchLegend({ shapes }) {
  const kinds = new Set(shapes.map(([kind]) => kind.replace("shaded ", "")));
  const legend = element("p", "small");
  for (const [kind, { fill, line, opacity, meaning }] of Object.entries(plan.handover.styles)) {
    if (!meaning || !kinds.has(kind)) continue;
    const entry = element("span", "entry", meaning);
    entry.prepend(element("span", fill ? "swatch" : "swatch line", "", { background: fill ?? line, opacity }));
    legend.append(entry);
  }
  return legend;
}

function sensorPanel(row) {
  const panel = plan.handover.panels[row];
  const body = element("div");
  if (!panel) {
    body.append(attributes(layers.selected, row), element("p", "small", plan.handover.missing?.replaceAll("`", "")));
    return body;
  }
  const facts = element("table", "facts");
  for (const [rows, className] of [[panel.settings, "to-set"], [panel.facts, ""]]) {
    for (const [name, value] of rows) facts.insertRow().append(element("th", "", name), element("td", className, value));
  }
  const beside = element("div", "beside");
  beside.append(facts, sketched(panel.keyMap, "key-map"));
  const columns = element("details");
  columns.append(element("summary", "", "The plan's own columns"), attributes(layers.selected, row));
  body.append(element("h4", "", panel.title), sketched(panel.picture, "picture"), sketchLegend(panel.picture), beside);
  body.append(element("p", "small", `${panel.remarks} ${plan.handover.note}`), columns);
  return body;
}

// `rows` are the sensors of one pole. With several, each has a button.
function polePanel(rows) {
  const whole = element("div", rows.some((row) => plan.handover.panels[row]) ? "pole wide" : "pole");
  const shown = element("div");
  const buttons = rows.map((row) => element("button", "", cell(layers.selected, row, "sensor_id")));
  const show = (number) => {
    buttons.forEach((button, other) => button.setAttribute("aria-pressed", other === number));
    shown.replaceChildren(sensorPanel(rows[number]));
  };
  buttons.forEach((button, number) => button.addEventListener("click", () => show(number)));
  whole.append(...(rows.length > 1 ? buttons : []), shown);
  show(0);
  return whole;
}
