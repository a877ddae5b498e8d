// The calls that a search found, as dots. The map stays hidden if none has a position.
import { baseMap, colour, element, fetchJson } from "./map.js";

const section = document.getElementById("history-map");
const found = section && await fetchJson(section.dataset.points);

function describe(call) {
  const number = element("a", "", call.number);
  number.href = call.id ? `/panel/history/${call.id}` : `/panel/history/earlier/${call.past_id}`;
  const when = call.received_at.slice(0, 16).replace("T", " ");
  const lines = [call.type, call.address].filter(Boolean).map((text) => element("div", "", text));
  return element("div", "", number, ` · ${when}`, ...lines);
}

if (found?.points.length) {
  section.hidden = false;
  section.querySelector("p").textContent = found.caption;
  const map = await baseMap(section.querySelector(".map"), { scrollWheelZoom: false });
  const byPlace = new Map();
  for (const call of found.points) {
    const place = `${call.lat},${call.lon}`;
    byPlace.set(place, [...(byPlace.get(place) ?? []), call]);
  }
  const fire = colour("fire");
  const dots = [...byPlace.values()].map((calls) => {
    const radius = Math.min(4 + 2 * Math.sqrt(calls.length), 18);
    return L.circleMarker([calls[0].lat, calls[0].lon], { radius, color: fire, weight: 1, fillOpacity: 0.45 })
      .bindPopup(() => element("div", "stack", ...calls.slice(0, 50).map(describe)), { maxHeight: 240 });
  });
  map.fitBounds(L.featureGroup(dots).addTo(map).getBounds(), { maxZoom: 17, padding: [24, 24], animate: false });
}
