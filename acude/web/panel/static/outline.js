// Drawing an outline: a click adds a corner, and a drag moves one. The field holds it as WKT.
import { baseMap, colour, icon } from "./map.js";
import { shapesLayer } from "./shapes.js";

const MOST_HANDLES = 300;

function polygonsOf(text) {
  return (text.match(/\(\s*\([^()]*\)(?:\s*,\s*\([^()]*\))*\s*\)/g) ?? []).map((polygon) =>
    polygon.match(/\([^()]*\)/g).map((ring) =>
      ring.slice(1, -1).split(",").slice(0, -1).map((pair) => pair.trim().split(/\s+/).slice(0, 2).map(Number).reverse())
        .filter((corner) => corner.length === 2 && corner.every(Number.isFinite))));
}

function textOf(polygons) {
  const ringText = (ring) => `(${[...ring, ring[0]].map(([lat, lon]) => `${lon.toFixed(6)} ${lat.toFixed(6)}`).join(", ")})`;
  return polygons.length ? `MULTIPOLYGON (${polygons.map((rings) => `(${rings.map(ringText).join(", ")})`).join(", ")})` : "";
}

for (const container of document.querySelectorAll("[data-draws]")) {
  baseMap(container, { scrollWheelZoom: false, doubleClickZoom: false }).then((map) => {
    const field = document.getElementById(container.dataset.draws), earlier = [];
    shapesLayer().addTo(map);
    const layer = L.featureGroup().addTo(map);
    // Corners follow one another while it is first drawn; later, a new one joins the nearest side.
    let polygons, isFresh = !field.value;

    function draw() {
      polygons = polygonsOf(field.value);
      layer.clearLayers();
      if (!polygons.flat(2).length) return (polygons = []);
      L.polygon(polygons, { color: colour("fire"), interactive: false }).addTo(layer);
      if (polygons.flat(2).length > MOST_HANDLES) return;
      for (const corner of polygons.flat(2)) {
        L.marker(corner, { icon: icon("water"), draggable: true, keyboard: false }).addTo(layer).on("dragend", ({ target }) => {
          const { lat, lng } = target.getLatLng().wrap();
          corner.splice(0, 2, lat, lng);
          write(textOf(polygons));
        });
      }
    }
    function write(text) {
      earlier.push(field.value);
      field.value = text;
      draw();
    }
    function show() {
      draw();
      if (polygons.length) map.fitBounds(layer.getBounds(), { maxZoom: 17, padding: [30, 30], animate: false });
    }

    map.on("click", ({ latlng, layerPoint }) => {
      if (!polygons.length) polygons = [[[]]];
      const pixel = (corner) => map.latLngToLayerPoint(corner);
      const sides = polygons.flat().flatMap((ring) => ring.map((corner, n) => (
        { ring, n, away: L.LineUtil.pointToSegmentDistance(layerPoint, pixel(corner), pixel(ring[(n + 1) % ring.length])) })));
      const { ring, n } = (isFresh ? sides.at(-1) : sides.sort((a, b) => a.away - b.away)[0]) ?? { ring: polygons[0][0], n: 0 };
      ring.splice(n + 1, 0, [latlng.lat, latlng.wrap().lng]);
      write(textOf(polygons));
    });
    container.parentElement.querySelector("[data-undoes]").addEventListener("click", () => {
      field.value = earlier.pop() ?? field.value;
      draw();
    });
    container.parentElement.querySelector("[data-clears]").addEventListener("click", () => {
      isFresh = true;
      write("");
    });
    field.addEventListener("change", show);
    show();
  });
}
