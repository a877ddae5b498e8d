// A past call's place, and the way that its units took.
import { baseMap, icon } from "./map.js";
import { drawTrails } from "./trails.js";

const container = document.getElementById("sheet-map");
const { position, number, trails } = JSON.parse(container.dataset.shown);
const map = await baseMap(container, { scrollWheelZoom: false });

drawTrails(L.layerGroup().addTo(map), trails, { named: true });
if (position) L.marker(position, { icon: icon("pin", number), interactive: false, keyboard: false }).addTo(map);
const points = [...trails.flatMap(({ line }) => line), ...(position ? [position] : [])];
map.fitBounds(points, { maxZoom: 16, padding: [56, 56], animate: false });
