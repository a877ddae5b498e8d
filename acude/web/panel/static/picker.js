// A position field's map: a click or a drag writes into the field, and typing moves the pin.
import { baseMap, icon } from "./map.js";

for (const container of document.querySelectorAll("[data-picks]")) {
  baseMap(container, { scrollWheelZoom: false }).then((map) => {
    container.hidden = !map.hasGround;
    const field = document.getElementById(container.dataset.picks);
    const pin = L.marker([0, 0], { icon: icon("pin"), draggable: true, keyboard: false });
    const write = (at) => {
      const { lat, lng } = at.wrap();
      field.value = `${lat.toFixed(6)}, ${lng.toFixed(6)}`;
      pin.setLatLng(at).addTo(map);
    };
    const read = () => {
      const [lat, lon] = (field.value.match(/-?\d+(?:[.,]\d+)?/g) ?? []).map((part) => Number(part.replace(",", ".")));
      if (Math.abs(lat) <= 90 && Math.abs(lon) <= 180) map.setView(pin.setLatLng([lat, lon]).addTo(map).getLatLng(), 16);
      else pin.remove();
    };
    map.on("click", ({ latlng }) => write(latlng));
    pin.on("dragend", () => write(pin.getLatLng()));
    field.addEventListener("change", read);
    read();
  });
}
