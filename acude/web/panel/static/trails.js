// Where each unit has been: a dotted line in its own colour.
import { icon } from "./map.js";

// None is the routes' blue or the fire's red. A white edge shows them on the dark map too.
const COLOURS = ["#9333ea", "#0f766e", "#c026a3", "#8a6d00", "#4d7c0f", "#0e7490"];

/** On a live map each ends at its unit, and a name on it would look like a second position. */
export function drawTrails(layer, trails, { named = false } = {}) {
  layer.clearLayers();
  trails.forEach(({ unit, line }, n) => {
    const color = COLOURS[n % COLOURS.length], dots = { dashArray: "0.1 11", interactive: false }, name = icon("trail", unit);
    L.polyline(line, { ...dots, color: "#fff", weight: 9 }).addTo(layer);
    L.polyline(line, { ...dots, color, weight: 6 }).addTo(layer);
    if (!named) return;
    // Units often take the same way, so each is named at a different part of it.
    const along = Math.floor((line.length * (n + 1)) / (trails.length + 1));
    name.options.html.style.background = color;
    L.marker(line[along], { icon: name, interactive: false, keyboard: false }).addTo(layer);
  });
}
