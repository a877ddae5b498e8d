import "./live.js";
import { sceneMap } from "./scene.js";

sceneMap(document.getElementById("map"), { zoomControl: false, keyboard: false });

// Nobody scrolls a television, so whatever does not fit shows a part at a time.
setInterval(() => {
  for (const card of document.querySelectorAll(".day .card, .roll")) {
    const isAtEnd = card.scrollTop + card.clientHeight >= card.scrollHeight - 2;
    card.scrollTo({ top: isAtEnd ? 0 : card.scrollTop + card.clientHeight * 0.8, behavior: "smooth" });
  }
}, 10_000);
