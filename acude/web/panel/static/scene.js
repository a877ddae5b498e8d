// What is happening, over the base map. The page carries it as JSON, and is patched as it changes.
import { baseMap, colour, element, fetchJson, followView, icon } from "./map.js";
import { drawTrails } from "./trails.js";

const popup = ([title, ...lines]) => element("div", "", element("b", "", title), ...lines.map((line) => element("div", "", line)));

function drawRoutes(layer, lines) {
  layer.clearLayers();
  for (const line of lines) L.polyline(line, { color: colour("map-route"), weight: 5, opacity: 0.8, interactive: false }).addTo(layer);
}

/** `onPin` is called with the position that the operator gave the call, `onOpen` with another call's path. */
export async function sceneMap(container, { onPin, onOpen, ...options } = {}) {
  const map = await baseMap(container, options), { words } = map.about;
  const names = ["incidents", "stations", "units", "routes", "trails", "water", "risks"];
  const layers = Object.fromEntries(names.map((name) => [name, L.layerGroup().addTo(map)]));
  if (options.zoomControl !== false) {
    L.control.layers(null, Object.fromEntries(names.map((name) => [words[name], layers[name]]))).addTo(map);
  }
  const markers = new Map(), doubt = L.circle([0, 0], { radius: 0, color: colour("fire"), weight: 1, interactive: false });
  let scene = {}, dragged = null;

  function place(thing) {
    const look = JSON.stringify([thing.look, thing.label, thing.movable, thing.title]);
    let marker = markers.get(thing.key);
    if (marker?.look !== look) {
      if (marker) layers[thing.layer].removeLayer(marker);
      marker = L.marker(thing.at, {
        icon: icon(thing.look, thing.label), title: thing.title, draggable: thing.movable, keyboard: false,
        zIndexOffset: { stations: 500, incidents: 1000, units: 2000 }[thing.layer],
      }).addTo(layers[thing.layer]);
      Object.assign(marker, { look, layer: thing.layer });
      marker.on("dragstart", () => (dragged = marker));
      marker.on("dragend", async () => {
        await onPin(marker.getLatLng().wrap());
        dragged = null;
        draw();
      });
      if (thing.path) marker.on("click", () => onOpen(thing.path));
      markers.set(thing.key, marker);
    }
    if (marker !== dragged) marker.setLatLng(thing.at);
  }

  // The scene holds only a key for these, which changes when they do.
  async function renew(name, drawOn) {
    const key = scene[name], found = key ? await fetchJson(`${map.source}/${name}/${scene.incident}`) : [];
    if (key !== scene[name]) return;
    if (found) drawOn(layers[name], found);
    else scene[name] = null;
  }

  function draw() {
    const before = scene;
    scene = JSON.parse(document.getElementById("scene").dataset.scene);
    scene.things.forEach(place);
    for (const [key, marker] of markers) {
      if (scene.things.some((thing) => thing.key === key)) continue;
      layers[marker.layer].removeLayer(marker);
      markers.delete(key);
    }
    if (scene.focus && scene.radius) layers.incidents.addLayer(doubt.setLatLng(scene.focus).setRadius(scene.radius));
    else layers.incidents.removeLayer(doubt);
    if (scene.focus && String(scene.focus) !== String(before.focus) && !dragged) {
      map.invalidateSize();
      map.setView(scene.focus, container.dataset.zoom ?? 16, { animate: false });
    }
    if (scene.routes !== before.routes) renew("routes", drawRoutes);
    if (scene.trails !== before.trails) renew("trails", drawTrails);
  }

  // A first click places a call; after that its pin is dragged, so that a stray click moves nobody.
  map.on("click", ({ latlng }) => scene.wants_pin && map.hasGround && onPin(latlng.wrap()));
  document.addEventListener("live:drawn", draw);
  draw();
  followSurroundings(map, layers);
  return map;
}

function followSurroundings(map, layers) {
  let drawn = new Map();
  followView(map, `${map.source}/surroundings`, (things) => {
    // What is already there stays, with its popup if that is open.
    const kept = new Map(things.map((thing) => [JSON.stringify(thing), thing]));
    for (const [key, [layer, shape]] of drawn) if (!kept.has(key)) layer.removeLayer(shape);
    drawn = new Map([...kept].map(([key, thing]) => [
      key, drawn.get(key) ?? [layers[thing.layer], shapeOf(thing).bindPopup(popup(thing.lines)).addTo(layers[thing.layer])],
    ]));
  });
}

function shapeOf({ look, at, rings, lines }) {
  const style = { bubblingMouseEvents: false, color: colour(look === "closed" ? "fire" : "map-risk") };
  if (look === "closed") return L.polyline(rings, { ...style, weight: 6, dashArray: "2 9" });
  if (rings.length) return L.polygon(rings, { ...style, weight: 2, fillOpacity: 0.15 });
  return L.marker(at, { icon: icon(look, { risk: "!", broken: "×" }[look]), title: lines[0], keyboard: false });
}
