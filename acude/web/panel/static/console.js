// The console's own keys, its address box and its pin.
import { send } from "./live.js";
import { sceneMap } from "./scene.js";

const byId = (id) => document.getElementById(id);

sceneMap(byId("map"), {
  onPin: ({ lat, lng }) =>
    send(`${location.pathname}/pin`, new URLSearchParams({ csrf: byId("live").dataset.csrf, point: `${lat.toFixed(6)}, ${lng.toFixed(6)}` })),
});

function showSuggestions(isShown) {
  byId("suggestions").hidden = !isShown;
  byId("address").setAttribute("aria-expanded", isShown);
  highlight(null);
}

function highlight(chosen) {
  for (const option of byId("suggestions").children) option.setAttribute("aria-selected", option === chosen);
  if (chosen) byId("address").setAttribute("aria-activedescendant", chosen.id);
  else byId("address").removeAttribute("aria-activedescendant");
}

// Enter ends the search, and an answer that was still on its way must not open the list again.
let isSearching = false;

function settle(option) {
  const address = byId("address");
  if (option) {
    address.value = option.dataset.text;
    address.dispatchEvent(new Event("input", { bubbles: true }));
  }
  isSearching = false;
  showSuggestions(false);
  if (address.form.matches("[data-autosave]")) address.form.requestSubmit();
}

function onAddressKey(event) {
  const list = byId("suggestions"), options = list.hidden ? [] : [...list.children];
  const at = options.findIndex((option) => option.getAttribute("aria-selected") === "true");
  if (event.key === "Enter") settle(options[at]);
  else if (event.key === "Escape") showSuggestions(false);
  else if (event.key === "ArrowDown") highlight(options[at + 1]);
  else if (event.key === "ArrowUp") highlight(options[(at < 0 ? options.length : at) - 1]);
  else return;
  event.preventDefault();
}

document.addEventListener("keydown", (event) => {
  const { target } = event;
  if (target.id === "address") onAddressKey(event);
  if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  if (target.id === "note") {
    event.preventDefault();
    target.form.requestSubmit();
  } else if (event.ctrlKey || event.metaKey) {
    event.preventDefault();
    if (!event.repeat) byId("dispatch")?.requestSubmit();
  } else if (target.matches("#call-form input:not(#address)")) {
    // Left to the browser, Enter would press whichever of the form's buttons came first.
    event.preventDefault();
    target.form.requestSubmit();
  }
});
document.addEventListener("input", ({ target }) => (isSearching = target.id === "address"));
document.addEventListener("focusout", ({ target }) => target.id === "address" && showSuggestions(false));
document.addEventListener("htmx:afterSwap", ({ target }) => {
  showSuggestions(isSearching && target.children.length > 0 && document.activeElement.id === "address");
});
document.addEventListener("mousedown", (event) => {
  const option = event.target.closest("[role=option]");
  if (!option) return;
  event.preventDefault();
  settle(option);
});
// The banner already says that the line is down.
document.body.addEventListener("htmx:sendError", (event) => event.stopPropagation());
