// The base map: tiles if an address is set, and otherwise the imported streets, drawn here.

const WIDTHS = { major: 9, main: 7, street: 5, minor: 3, path: 1.2, water: 4, rail: 1.5 };
const NAMES_FROM_ZOOM = 15;

export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** Text as an element: Leaflet would read a bare string as markup. */
export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function icon(className, text = "") {
  return L.divIcon({ className: "marker", iconSize: [0, 0], html: element("span", className, text) });
}

export async function fetchJson(url) {
  try {
    const response = await fetch(url, { headers: { "X-Live": "1" } });
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

/** Calls `draw` with what `url` holds for the part in view, whenever that changes. */
export function followView(map, url, draw) {
  let latest = 0, retry;
  async function load() {
    const own = ++latest;
    clearTimeout(retry);
    if (!map.getSize().x || !map.getSize().y) return;
    const found = await fetchJson(`${url}?box=${map.getBounds().pad(0.25).toBBoxString()}`);
    if (own !== latest) return;
    if (found) draw(found);
    retry = setTimeout(load, found ? 60_000 : 3000);
  }
  map.on("moveend", load);
  load();
}

/** A Leaflet map in `container`, showing the department. Its `about` holds the words for layers. */
export async function baseMap(container, options = {}) {
  const source = container.dataset.source ?? "/panel/map";
  let about;
  while (!(about = await fetchJson(source))) await new Promise((wake) => setTimeout(wake, 3000));
  const map = L.map(container, { preferCanvas: true, maxZoom: 19, zoomControl: false, ...options });
  Object.assign(map, { source, about, hasGround: Boolean(about.tiles || about.has_streets) });
  map.attributionControl.setPrefix(false);
  if (options.zoomControl !== false) L.control.zoom({ zoomInTitle: about.words.closer, zoomOutTitle: about.words.further }).addTo(map);
  if (about.bounds) map.fitBounds(about.bounds, { maxZoom: 16, animate: false });
  else map.setView([-15, -65], 3);
  new ResizeObserver(() => map.invalidateSize()).observe(container);
  // With the tiles out of reach, as when the internet is down, the imported streets stand in.
  if (about.tiles) L.tileLayer(about.tiles, { maxZoom: 19 }).once("tileerror", () => about.has_streets && drawStreets(map)).addTo(map);
  else if (about.has_streets) drawStreets(map);
  else container.append(element("p", "no-map", about.words.no_map));
  if (map.hasGround) map.attributionControl.addAttribution(about.credit);
  return map;
}

function drawStreets(map) {
  map.createPane("streets").style.zIndex = 150;
  map.createPane("names").style.zIndex = 450;
  const renderer = L.canvas({ pane: "streets", padding: 0.25 }), layer = L.layerGroup().addTo(map);
  followView(map, `${map.source}/streets`, ({ features }) => {
    const scale = Math.min(1.5 ** (map.getZoom() - 16), 2.5);
    const colours = Object.fromEntries(Object.keys(WIDTHS).map((kind) => [kind, colour(`map-${kind}`) || colour("map-street")]));
    layer.clearLayers();
    features.sort((a, b) => WIDTHS[a.properties.kind] - WIDTHS[b.properties.kind]);
    const style = ({ properties: { kind } }) => ({
      color: colours[kind], weight: Math.max(WIDTHS[kind] * scale, 1), dashArray: kind === "path" || kind === "rail" ? "4 4" : null,
    });
    L.geoJSON(features, { renderer, interactive: false, style }).addTo(layer);
    if (map.getZoom() >= NAMES_FROM_ZOOM) nameStreets(map, features.reverse(), layer);
  });
}

// Each name goes once, on the stretch in view that is nearest the middle and clear of the others.
function nameStreets(map, features, layer) {
  const size = map.getSize(), middle = size.divideBy(2), stretches = new Map(), taken = [];
  const letter = parseFloat(getComputedStyle(document.documentElement).fontSize) * 0.42;
  for (const { properties: { name }, geometry } of features) {
    if (!name) continue;
    const points = geometry.coordinates.map(([lon, lat]) => map.latLngToContainerPoint([lat, lon]));
    if (!stretches.has(name)) stretches.set(name, []);
    points.slice(1).forEach((to, n) => {
      const from = points[n], steps = Math.min(Math.ceil(from.distanceTo(to) / 60), 100);
      for (let step = 0.5; step < steps; step++) {
        const at = from.add(to.subtract(from).multiplyBy(step / steps));
        if (at.x > 20 && at.y > 20 && at.x < size.x - 20 && at.y < size.y - 20) {
          stretches.get(name).push({ at, angle: Math.atan((to.y - from.y) / (to.x - from.x || 1e-6)) });
        }
      }
    });
  }
  for (const [name, places] of stretches) {
    const along = ({ at, angle }) =>
      [-0.5, -0.25, 0, 0.25, 0.5].map((part) => at.add(L.point(Math.cos(angle), Math.sin(angle)).multiplyBy(part * name.length * letter)));
    // The very middle is left for the incident.
    const awayFromBest = ({ at }) => Math.abs(at.distanceTo(middle) - Math.min(size.x, size.y) / 4);
    places.sort((a, b) => awayFromBest(a) - awayFromBest(b));
    const place = places.slice(0, 12).find((p) => along(p).every((spot) => taken.every((other) => other.distanceTo(spot) > letter * 3)));
    if (!place || taken.length > 400) continue;
    taken.push(...along(place));
    const label = icon("street-name", name);
    label.options.html.style.transform = `translate(-50%, -50%) rotate(${place.angle}rad)`;
    L.marker(map.containerPointToLatLng(place.at), { icon: label, pane: "names", interactive: false, keyboard: false }).addTo(layer);
  }
}
