// Where each unit has been: a dotted line in its own colour, named where it began.
import { icon } from "./map.js";

// None is the routes' blue or the fire's red. A white edge shows them on the dark map too.
const COLOURS = ["#9333ea", "#0f766e", "#c026a3", "#8a6d00", "#4d7c0f", "#0e7490"];

export function drawTrails(layer, trails) {
  layer.clearLayers();
  const starts = [];
  trails.forEach(({ unit, line }, n) => {
    const color = COLOURS[n % COLOURS.length], name = icon("trail", unit);
    const dots = { dashArray: "0.1 11", interactive: false };
    L.polyline(line, { ...dots, color: "#fff", weight: 9 }).addTo(layer);
    L.polyline(line, { ...dots, color, weight: 6 }).addTo(layer);
    // Units of one station begin at one place, so their names go one under another.
    const above = starts.filter((start) => start.distanceTo(line[0]) < 150).length;
    starts.push(L.latLng(line[0]));
    Object.assign(name.options.html.style, { background: color, marginTop: `${1.4 * (above + 1)}rem` });
    L.marker(line[0], { icon: name, interactive: false, keyboard: false }).addTo(layer);
  });
}
