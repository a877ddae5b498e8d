// An import's preview: its points on a map, beside the stations.
import { baseMap, colour, element, icon } from "./map.js";

const form = document.getElementById("import"), preview = document.getElementById("preview");
let fileName;

// Capturing, so that another file is sent without the choices made for the last one.
form.addEventListener("change", ({ target }) => {
  if (target.type !== "file") return;
  if (target.files[0]?.name !== fileName) preview.replaceChildren();
  fileName = target.files[0]?.name;
}, true);

// Enter in a text box would otherwise press the button that imports.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input[name=crs]")) return;
  event.preventDefault();
  event.target.blur();
});

document.addEventListener("htmx:afterSettle", async () => {
  const container = preview.querySelector("[data-points]:empty");
  if (!container) return;
  const map = await baseMap(container, { scrollWheelZoom: false, dragging: !L.Browser.mobile });
  const points = JSON.parse(container.dataset.points).map(([row, at, isFar]) =>
    L.circleMarker(at, { color: isFar ? colour("fire") : "#0b78d0", radius: 5, weight: 2, fillOpacity: 0.8 })
      .bindTooltip(element("span", "", `${container.dataset.row} ${row}`)));
  const stations = JSON.parse(container.dataset.stations).map(([name, at]) => L.marker(at, { icon: icon("station", name) }));
  const layer = L.featureGroup([...points, ...stations]).addTo(map);
  map.fitBounds(layer.getBounds(), { maxZoom: 16, padding: [30, 30], animate: false });
});
