// The console's own keys, its address box and its pin.
import { send, visit } from "./live.js";
import { sceneMap } from "./scene.js";

const byId = (id) => document.getElementById(id);

sceneMap(byId("map"), {
  onOpen: visit,
  onPin: ({ lat, lng }) =>
    send(`${location.pathname}/pin`, new URLSearchParams({ csrf: byId("live").dataset.csrf, point: `${lat.toFixed(6)}, ${lng.toFixed(6)}` })),
});

// An operator starts on the address before its box has arrived. Those keys are kept for it, and
// must not act as shortcuts or land in the call that is still shown.
let typedAhead = null;

byId("new-call")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  event.stopPropagation();
  if (typedAhead !== null) return;
  typedAhead = "";
  const isOpen = await send(event.target.action, new URLSearchParams(new FormData(event.target)));
  if (isOpen && typedAhead) {
    byId("address").value = typedAhead;
    byId("address").dispatchEvent(new Event("input", { bubbles: true }));
  }
  typedAhead = null;
});
addEventListener("keydown", (event) => {
  if (typedAhead === null) return;
  if (event.key === "Backspace") typedAhead = typedAhead.slice(0, -1);
  else if (event.key.length === 1 && !event.ctrlKey && !event.altKey && !event.metaKey) typedAhead += event.key;
  event.preventDefault();
  event.stopPropagation();
}, true);

function showSuggestions(isShown) {
  if (!byId("suggestions")) return;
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
