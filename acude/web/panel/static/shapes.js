// A list's rows on a map. Each leads to its form, and a search narrows them.
import { baseMap, colour, element } from "./map.js";

const TONES = { water: "#0b78d0", off: "#62666f", risk: "#c2570c" };
// More outlines than this show their names only under the pointer.
const MOST_NAMED = 20;

/** The page's shapes as a layer. With `path` they can be clicked. */
export function shapesLayer(path) {
  const shapes = JSON.parse(document.getElementById("shapes")?.dataset.shapes ?? "[]");
  return L.featureGroup(shapes.map(({ id, name, at, rings, lines, tone }) => {
    const style = { color: TONES[tone] ?? colour("map-route"), weight: 2, interactive: Boolean(path), opacity: path ? 1 : 0.4 };
    let drawn;
    if (rings?.length) drawn = L.polygon(rings, { ...style, fillOpacity: 0.1 });
    else if (lines) drawn = L.polyline(lines, { ...style, weight: 6 });
    else drawn = L.circleMarker(at, { ...style, radius: 5, fillOpacity: path ? 0.8 : 0.3 });
    const isNamed = path && rings?.length && shapes.length <= MOST_NAMED;
    const manner = isNamed ? { permanent: true, direction: "center", className: "area-name" } : { sticky: true };
    return drawn.bindTooltip(element("span", "", name), manner).on("click", () => location.assign(`${path}/${id}`));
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
