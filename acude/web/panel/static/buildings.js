// A building's pages: keeping the console live, and turning clicks on a plan into edits.

const SILENCE_MS = 12_000;
const shown = new Map();
let isFetching = false, isStale = false;

async function refresh() {
  isStale = true;
  if (isFetching) return;
  isFetching = true;
  try {
    while (isStale) {
      isStale = false;
      const address = document.querySelector("[data-filters]")?.action ?? location.pathname;
      const response = await fetch(address + location.search, { headers: { "X-Live": "1" } });
      if (response.status === 401) location.reload();
      if (!response.ok) throw new Error(response.statusText);
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      for (const part of page.querySelectorAll("[data-part]")) update(part);
    }
  } catch {
    document.getElementById("offline").hidden = false;
  } finally {
    isFetching = false;
  }
}

// Only a part that changed is redrawn, and what was chosen in it stays chosen.
function update(fresh) {
  const part = document.getElementById(fresh.id);
  if (!part || shown.get(fresh.id) === fresh.innerHTML || part === document.activeElement && part.matches("select")) return;
  shown.set(fresh.id, fresh.innerHTML);
  const { value, scrollTop } = part;
  part.replaceChildren(...fresh.childNodes);
  Object.assign(part, { className: fresh.className, scrollTop }, part.matches("select") && { value });
}

function follow(address) {
  const offline = document.getElementById("offline"), events = new EventSource(address);
  const startAgain = () => {
    offline.hidden = false;
    events.close();
    follow(address);
  };
  let watchdog = setTimeout(startAgain, SILENCE_MS);
  events.onerror = () => (offline.hidden = false);
  events.onmessage = () => {
    clearTimeout(watchdog);
    watchdog = setTimeout(startAgain, SILENCE_MS);
    offline.hidden = true;
    refresh();
  };
}

const live = document.querySelector("[data-follows]");
if (live) {
  for (const part of live.querySelectorAll("[data-part]")) shown.set(part.id, part.innerHTML);
  follow(live.dataset.follows);
}

document.querySelector("[data-filters]")?.addEventListener("input", ({ currentTarget }) => {
  history.replaceState(null, "", `?${new URLSearchParams(new FormData(currentTarget))}`);
  refresh();
});

document.addEventListener("click", (event) => {
  const link = event.target.closest("[data-window]");
  if (link && open(link.href, link.target, "popup,width=620,height=800")) event.preventDefault();
});

document.querySelector("#canvas svg")?.addEventListener("click", (event) => {
  const form = document.getElementById("clicks"), { tool, point, other, x, y } = form.elements;
  const spot = event.target.closest("[data-point]");
  event.preventDefault();
  if (spot && tool.value === "join" && point.value && point.value !== spot.dataset.point) {
    other.value = spot.dataset.point;
    form.action = form.dataset.join;
    form.submit();
  } else if (spot) {
    // In the joining tool, a click on the chosen point lets go of it.
    const letsGo = tool.value === "join" && point.value;
    location.search = new URLSearchParams({ floor: form.elements.floor.value, point: letsGo ? "" : spot.dataset.point, tool: tool.value });
  } else if (tool.value !== "join") {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(event.currentTarget.getScreenCTM().inverse());
    [x.value, y.value] = [at.x.toFixed(1), at.y.toFixed(1)];
    form.submit();
  }
});
