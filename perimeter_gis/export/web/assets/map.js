// Draws the plan that the page holds as JSON. Users' text reaches the page only through textContent.
"use strict";

const plan = JSON.parse(document.getElementById("plan").textContent);
const { palette, layers } = plan;

const MOST_SVG_SHAPES = 4000;
const MOST_SPARES_ON_TOP = 1000;
const MOST_NAMES = 200;
const ADVICE_DISTANCES = [5, 14, 24];
const RING_RADIUS = 12;
const ZONE_WIDTH = 14;
const WIND_RIMS = [["solid", null], ["dashed", "7 4"], ["dotted", "2 3"]];

const onCanvas = Object.values(layers).reduce((sum, layer) => sum + layer.rows.length, 0) > MOST_SVG_SHAPES;
const map = L.map("map", {
  ...(plan.inDegrees ? { maxZoom: 25 } : { crs: L.CRS.Simple, minZoom: -20, maxZoom: 8 }),
  renderer: onCanvas ? L.canvas({ tolerance: 3 }) : L.svg(),
  zoomSnap: 0.25,
});
map.attributionControl.setPrefix("Leaflet");

// The switches and arrows stand beside the map: on it, they could hide a gap.
const key = document.querySelector("aside table").insertAdjacentElement("afterend", element("div", "key"));

function element(name, className, text, style) {
  const made = L.DomUtil.create(name, className);
  made.textContent = text ?? "";
  Object.assign(made.style, style);
  return made;
}

function attributes(layer, row) {
  const table = element("table");
  table.createCaption().append(element("strong", "", layer.names?.[row] ?? layer.title));
  layer.columns.forEach((column, number) => {
    const value = layer.rows[row][number];
    if (value !== "") table.insertRow().append(element("th", "", column), element("td", "", value));
  });
  return table;
}

function cell(layer, row, column) {
  return layer.rows[row][layer.columns.indexOf(column)];
}

// One layer's shapes. styleOf gives a row's style, or nothing to leave the row out.
function drawn(name, styleOf, shapes = layers[name].shapes, className = name) {
  const group = L.featureGroup();
  shapes.forEach((shape, row) => {
    const own = shape && styleOf(row);
    if (!own) return;
    const style = { className, lineCap: "butt", opacity: 1, fillOpacity: 1, smoothFactor: 0.3, ...own };
    const pointToLayer = (_, at) => L.circleMarker(at, style);
    group.addLayer(Object.assign(L.GeoJSON.geometryToLayer(shape, { ...style, pointToLayer }), { row }));
  });
  const describe = (shape) => attributes(layers[name], shape.row);
  group.bindTooltip(describe, { sticky: true }).bindPopup(describe);
  return group.on("popupopen", () => group.closeTooltip());
}

function hatching() {
  const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 });
  const pen = tile.getContext("2d");
  pen.strokeStyle = palette.lost;
  pen.fillStyle = `${palette.lost}20`;
  pen.fillRect(0, 0, 8, 8);
  pen.stroke(new Path2D("M-1 9L9 -1M-1 1L1 -1M7 9L9 7"));
  const image = tile.toDataURL();
  const size = 'width="8" height="8"';
  const pattern = `<pattern id="hatch" patternUnits="userSpaceOnUse" ${size}><image href="${image}" ${size}/></pattern>`;
  document.body.insertAdjacentHTML("beforeend", `<svg width="0" height="0" style="position:absolute">${pattern}</svg>`);
  return { image, fill: onCanvas ? pen.createPattern(tile, "repeat") : "url(#hatch)" };
}

function footprintSwitches() {
  const layer = layers.footprints;
  const winds = plan.winds.length > 1 ? plan.winds : [null];
  const wash = { color: palette.footprint, weight: 1, opacity: 0.5, fillOpacity: plan.footprintOpacity };
  return winds.map((wind, number) => {
    const [rim, dashArray] = WIND_RIMS[number % WIND_RIMS.length];
    const style = { ...wash, dashArray };
    return {
      title: wind ? `Seen in ${wind.name}` : layer.title,
      swatch: ["", { background: `${palette.footprint}22`, border: `1px ${rim} ${palette.footprint}` }],
      group: drawn("footprints", (row) => (!wind || cell(layer, row, "wind") === wind.key) && style),
    };
  });
}

function spareSwitches() {
  const dots = {
    tracking: [layers.spare.title, palette.paper, palette.spare, 2.5],
    offline: ["Offline sensors", palette.spare, palette.spare, 2.5],
    candidate: ["Advised, not in the plan", palette.paper, palette.perimeter, 4],
  };
  return Object.entries(dots).map(([role, [title, fillColor, color, radius]]) => ({
    title,
    swatch: ["round", { background: fillColor, border: `1px solid ${color}`, scale: radius * 0.24 }],
    group: drawn("spare", (row) => cell(layers.spare, row, "role") === role && { radius, weight: 1, color, fillColor }),
  }));
}

function bandSwitch(title, isWatched, color, fillOpacity, className) {
  const style = { color, weight: 1, fillOpacity };
  const group = drawn("band", (row) => layers.band.watched[row] === isWatched && style, layers.band.shapes, className);
  return { title, group, swatch: ["", { background: `${color}66`, border: `1px solid ${color}` }] };
}

// A gap has a dot and a ring as well as its line, since the line may be shorter than a pixel.
const gapLines = drawn("gaps", () => ({ color: palette.gap, weight: 8, noClip: true }));
const gapDots = drawn("gaps", () => ({ radius: 4, stroke: false, fillColor: palette.gap }), layers.gaps.middles, "gap-dot");
const gapRings = drawn("gaps", () => ({ radius: RING_RADIUS, color: palette.gap, weight: 2.5, fill: false }), layers.gaps.middles, "gap-ring");
const gaps = L.featureGroup([gapLines, gapDots, gapRings]);
const sensors = drawn("selected", (row) => ({ color: palette.selected, fillColor: layers.selected.colours[row] }));
// The sensors of one pole stand at one place, where only the last could be clicked.
const poles = new Map();
const placeOf = (marker) => marker.getLatLng().toString(8);
sensors.eachLayer((marker) => poles.set(placeOf(marker), [...(poles.get(placeOf(marker)) ?? []), marker.row]));
const POLE_POPUP = { maxWidth: 600, autoPanPaddingTopLeft: [55, 10] };
sensors.unbindPopup().bindPopup((marker) => polePanel(poles.get(placeOf(marker))), POLE_POPUP);
const crossings = drawn("walk_test", () => ({ radius: 4, color: palette.paper, weight: 1, fillColor: palette.zone_name }));
const arcs = drawn("arcs", (row) => ({ color: layers.arcs.colours[row], weight: 4 }));
const perimeter = drawn("perimeter", () => ({ color: palette.perimeter, weight: 1, fill: false }));
const hatch = hatching();
const lost = drawn("lost", () => ({ color: palette.lost, weight: 1, fillColor: hatch.fill }));
const obstacles = drawn("obstacles", () => ({ color: palette.obstacle, weight: 1.5, fillOpacity: 0.45 }));
const mounts = drawn("mounts", () => ({ radius: 8, color: palette.selected, weight: 1.5, fillColor: palette.paper }));
mounts.unbindPopup().bindPopup((marker) => {
  const mount = cell(layers.mounts, marker.row, "mount_id");
  const rows = [...layers.selected.rows.keys()].filter((row) => cell(layers.selected, row, "mount_id") === mount);
  return rows.length ? polePanel(rows) : attributes(layers.mounts, marker.row);
}, POLE_POPUP);
const bearings = drawn("selected", () => ({ color: palette.selected, weight: 1, dashArray: "6 4" }), layers.selected.bearings ?? [], "bearing");
const zones = drawn("zones", (row) => !layers.zones.exempts[row] && { color: palette.zone, weight: ZONE_WIDTH });
const exemptLine = (style, className) => drawn("zones", (row) => layers.zones.exempts[row] && { weight: ZONE_WIDTH, ...style }, layers.zones.shapes, className);
const exemptGround = exemptLine({ color: palette.exempt_ground }, "exempt-ground");
const exemptRungs = exemptLine({ color: palette.exempt, dashArray: "2 3" }, "exempt");
const exempt = L.featureGroup(exemptRungs.getLayers().length ? [exemptGround, exemptRungs] : []);
// Like those of the advice, these markers only hold the places of labels.
const zonePlaces = layers.zones.notable.map((row) => Object.assign(L.marker(L.GeoJSON.coordsToLatLng(layers.zones.middles[row].coordinates)), { row }));
const names = L.layerGroup();
// What the text on the gaps names. These markers only hold the places of labels, and are never drawn.
const advice = L.layerGroup(plan.advice.map((label) => Object.assign(L.marker(L.GeoJSON.coordsToLatLng(label.at.coordinates)), { label })));

const arcSwitch = { title: layers.arcs.title, group: arcs, swatch: ["line", { background: palette.footprint }] };
// From the bottom up. Gaps come last, so that nothing watched ever hides one.
const switches = [
  ...footprintSwitches().reverse(),
  bandSwitch("Band: watched", true, palette.band, layers.band.opacity, "band"),
  bandSwitch("Band: not watched", false, palette.gap, layers.band.unwatchedOpacity, "band unwatched"),
  { title: layers.lost.title, group: lost, swatch: ["", { background: `url(${hatch.image})`, border: `1px solid ${palette.lost}` }] },
  { title: layers.obstacles.title, group: obstacles, swatch: ["", { background: `${palette.obstacle}77`, border: `1px solid ${palette.obstacle}` }] },
  { title: layers.zones.exemptTitle, group: exempt, swatch: ["", { background: `repeating-linear-gradient(90deg, ${palette.exempt} 0 2px, ${palette.exempt_ground} 2px 5px)` }] },
  { title: layers.zones.title, group: zones, swatch: ["", { background: palette.zone }] },
  { title: layers.perimeter.title, group: perimeter, swatch: ["line", { background: palette.perimeter, height: "1px" }] },
  ...(layers.spare.rows.length > MOST_SPARES_ON_TOP ? [...spareSwitches(), arcSwitch] : [arcSwitch, ...spareSwitches()]),
  { title: "Bearings", group: bearings, swatch: ["line", { background: palette.selected, height: "1px" }] },
  { title: layers.walk_test.title, group: crossings, isOff: true, swatch: ["round", { background: palette.zone_name, scale: 0.7 }] },
  { title: layers.mounts.title, group: mounts, swatch: ["round", { border: `1px solid ${palette.selected}` }] },
  { title: layers.selected.title, group: sensors, swatch: ["round", { background: palette.footprint, border: `2px solid ${palette.selected}` }] },
  { title: layers.gaps.title, group: gaps, swatch: ["line", { background: palette.gap, height: "8px" }] },
].filter(({ group }) => (group === gaps ? gapLines : group).getLayers().length);

function inView(group) {
  const view = map.getBounds();
  return group.getLayers().filter((marker) => view.contains(marker.getLatLng()));
}

function around(marker, radius) {
  const at = map.latLngToContainerPoint(marker.getLatLng());
  return L.bounds(at.subtract([radius, radius]), at.add([radius, radius]));
}

// Puts a name at the first corner of its marker where it covers nothing in `taken`. Returns whether there was one.
function placeName(marker, text, className, color, distance, taken) {
  const at = map.latLngToContainerPoint(marker.getLatLng());
  const [width, height] = [text.length * 8, 14];
  for (const [right, below] of [[1, 0], [0, 0], [1, 1], [0, 1]]) {
    const corner = at.add([right ? distance : -distance - width, below ? distance : -distance - height]);
    const box = L.bounds(corner, corner.add([width, height]));
    if (!L.bounds([0, 0], map.getSize()).contains(box) || taken.some((other) => other.overlaps(box))) continue;
    taken.push(box);
    const side = { [right ? "left" : "right"]: `${distance}px`, [below ? "top" : "bottom"]: `${distance}px` };
    const icon = L.divIcon({ html: element("span", className, text, { color, ...side }), className: "", iconSize: [0, 0] });
    names.addLayer(L.marker(marker.getLatLng(), { icon, interactive: false, keyboard: false }));
    return true;
  }
  return false;
}

// Labels what the advice names, farther out where it is crowded. Returns the rows of the chosen sensors among them.
function nameAdvice(taken) {
  const chosen = new Set();
  for (const marker of inView(advice).slice(0, MOST_NAMES)) {
    const { layer, row, text } = marker.label;
    const color = layer === "selected" ? palette.selected : palette.perimeter;
    const hasRoom = ADVICE_DISTANCES.some((distance) => placeName(marker, text, "name advice", color, distance, taken));
    if (hasRoom && layer === "selected") chosen.add(row);
  }
  return chosen;
}

function nameZones(taken) {
  const view = map.getBounds();
  const isShown = (marker) => map.hasLayer(layers.zones.exempts[marker.row] ? exempt : zones) && view.contains(marker.getLatLng());
  for (const marker of zonePlaces.filter(isShown).slice(0, MOST_NAMES)) {
    const color = layers.zones.exempts[marker.row] ? palette.exempt : palette.zone_name;
    ADVICE_DISTANCES.some((distance) => placeName(marker, layers.zones.names[marker.row], "name zone", color, distance + 3, taken));
  }
}

function nameCrossings(taken) {
  for (const marker of map.hasLayer(crossings) ? inView(crossings).slice(0, MOST_NAMES) : []) {
    ADVICE_DISTANCES.some((distance) => placeName(marker, `${marker.row + 1}`, "name crossing", palette.zone_name, distance, taken));
  }
}

// One label names every sensor of a pole that the advice has not. Where that is too long, it says how many there are.
function namePole(marker, advised, taken) {
  const rows = poles.get(placeOf(marker)).filter((row) => !advised.has(row));
  if (rows[0] !== marker.row) return;
  const ids = rows.map((row) => layers.selected.rows[row][0]);
  const mount = cell(layers.selected, marker.row, "mount_id");
  const lead = mount && layers.mounts.rows.length ? `${mount}: ` : "";
  const texts = [lead + ids.join(", "), ids.length > 1 ? `${ids[0]} +${ids.length - 1}` : ids[0]];
  texts.some((text) => placeName(marker, text, "name", palette.selected, 5, taken));
}

// Close neighbours share a ring. Returns the rings that show, the longest gap's first.
function thinRings() {
  const length = (ring) => Number(cell(layers.gaps, ring.row, "length_m"));
  const kept = [];
  for (const ring of inView(gapRings).sort((a, b) => length(b) - length(a))) {
    const box = around(ring, RING_RADIUS);
    const stroke = !kept.some((other) => other.box.overlaps(box));
    ring.setStyle({ stroke });
    if (stroke) kept.push({ ring, box });
  }
  return kept;
}

function fitToView() {
  const [rings, shown] = [map.hasLayer(gaps) ? thinRings() : [], map.hasLayer(sensors) ? inView(sensors) : []];
  const radius = Math.max(1, Math.min(5, 50 / Math.sqrt(shown.length)));
  if (radius !== sensors.radius) sensors.setStyle({ radius, weight: radius / 3 });
  sensors.radius = radius;
  const named = shown.length <= MOST_NAMES ? shown : [];
  const taken = [...rings.map(({ box }) => box), ...named.map((marker) => around(marker, radius - 1))];
  names.clearLayers();
  for (const { ring } of rings) placeName(ring, layers.gaps.names[ring.row], "name gap", palette.gap, RING_RADIUS, taken);
  nameZones(taken);
  const advised = nameAdvice(taken);
  nameCrossings(taken);
  for (const marker of named) namePole(marker, advised, taken);
}

// A refusal can arrive as a picture, which is no error to a browser. So a request that would be refused is not made.
function addBasemap(control) {
  const notice = element("p", "notice");
  const say = (why) => key.before(Object.assign(notice, { textContent: `${why} The plan itself is complete.` }));
  if (plan.basemap.needsReferer && !/^https?:/.test(window.origin)) {
    say("There is no basemap: OpenStreetMap serves tiles only to a page that has a web address, and this one has none. " +
      "Run “python -m http.server” in this file’s folder and open it from there, or choose another tile server.");
    return;
  }
  const options = { attribution: plan.basemap.credit, maxNativeZoom: 19, maxZoom: 25, opacity: 0.7, referrerPolicy: "origin" };
  const tiles = L.tileLayer(plan.basemap.address, options).on("tileerror", () =>
    say("Some of the basemap did not load: there is no network, or the tile server refused this page or lacks these tiles."));
  control.addOverlay(tiles.addTo(map), "Basemap");
}

function addSwitches() {
  const control = L.control.layers(null, null, { collapsed: false });
  for (const { title, swatch, group, isOff } of [...switches].reverse()) {
    const label = element("span", `swatch ${swatch[0]}`, "", swatch[1]).outerHTML + element("span", "", title).outerHTML;
    control.addOverlay(isOff ? group : group.addTo(map), label);
  }
  control.addOverlay(names.addTo(map), "Labels");
  if (plan.basemap) addBasemap(control);
  if (plan.hillshade) {
    const [west, south, east, north] = plan.hillshade.box;
    const options = { pane: "tilePane", zIndex: 2, className: "hillshade" };
    const shade = L.imageOverlay(`data:image/png;base64,${plan.hillshade.png}`, [[south, west], [north, east]], options);
    control.addOverlay(shade.addTo(map), "Terrain");
  }
  key.append(control.addTo(map).getContainer());
}

function restack() {
  for (const { group } of switches) if (map.hasLayer(group)) group.bringToFront();
}

function addArrows() {
  const box = element("div", "arrows");
  const winds = plan.winds.map((wind) => [`Wind ${wind.name}`, wind.towards]);
  for (const [name, towards] of [["North", plan.north], ...winds]) {
    const style = towards === null ? { visibility: "hidden" } : { transform: `rotate(${towards}deg)` };
    box.appendChild(element("div")).append(element("span", "arrow", "", style), name);
  }
  key.append(box);
  if (Object.keys(plan.handover.panels).length) key.before(element("p", "", "Click a camera for what it should see."));
}

function linkGapList() {
  const lines = new Map(gapLines.getLayers().map((line) => [line.row, line]));
  for (const item of document.querySelectorAll("li[data-gap]")) {
    const visit = () => map.fitBounds(lines.get(Number(item.dataset.gap)).getBounds().pad(1), { maxZoom: map.getMaxZoom() - 4 });
    item.tabIndex = 0;
    item.addEventListener("click", visit);
    item.addEventListener("keydown", (event) => event.key === "Enter" && visit());
  }
}

function showAll() {
  const bounds = L.featureGroup([perimeter, gapLines, lost, drawn("band", () => ({}))]).getBounds();
  // A far sensor must not reduce the site to a speck.
  const [centre, diagonal] = [bounds.getCenter(), map.distance(bounds.getSouthWest(), bounds.getNorthEast())];
  sensors.eachLayer((one) => map.distance(centre, one.getLatLng()) <= 2 * diagonal && bounds.extend(one.getLatLng()));
  const margin = Math.min(map.getSize().x, map.getSize().y) / 8;
  map.fitBounds(bounds, { padding: [margin, margin], animate: false });
}

showAll();
addSwitches();
addArrows();
linkGapList();
L.control.scale({ imperial: false }).addTo(map);
restack();
fitToView();
map.on("overlayadd", restack).on("moveend overlayadd overlayremove", fitToView);
// In a notebook the frame may get its size only after the page has run.
if (!map.getSize().x) map.once("resize", showAll);
