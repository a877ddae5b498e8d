// A list's rows on a map. Each leads to its form, and a search narrows them.
import { baseMap, colour, element } from "./map.js";

const TONES = { water: "#0b78d0", off: "#62666f", risk: "#c2570c" };

/** The page's shapes as a layer. With `path` they can be clicked. */
export function shapesLayer(path) {
  const shapes = JSON.parse(document.getElementById("shapes")?.dataset.shapes ?? "[]");
  return L.featureGroup(shapes.map(({ id, name, at, rings, lines, tone }) => {
    const style = { color: TONES[tone] ?? colour("map-route"), weight: 2, interactive: Boolean(path), opacity: path ? 1 : 0.4 };
    let drawn;
    if (rings?.length) drawn = L.polygon(rings, { ...style, fillOpacity: 0.1 });
    else if (lines) drawn = L.polyline(lines, { ...style, weight: 6 });
    else drawn = L.circleMarker(at, { ...style, radius: 5, fillOpacity: path ? 0.8 : 0.3 });
    return drawn.bindTooltip(element("span", "", name), { sticky: true }).on("click", () => location.assign(`${path}/${id}`));
  }));
}

for (const container of document.querySelectorAll("[data-overview]")) {
  baseMap(container, { scrollWheelZoom: false }).then((map) => {
    let layer;
    const draw = () => {
      layer?.remove();
      layer = shapesLayer(container.dataset.overview).addTo(map);
      if (layer.getLayers().length) map.fitBounds(layer.getBounds(), { maxZoom: 17, padding: [20, 20], animate: false });
    };
    document.addEventListener("htmx:afterSettle", draw);
    draw();
  });
}
