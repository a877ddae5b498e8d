// Keeps a page current. The server only says that something changed; the page is fetched again and
// patched in place. Requests go one at a time, so an old answer never covers a newer one.
import { complain } from "./panel.js";
import { patch, typed } from "./patch.js";

const SILENCE_MS = 10_000, RETRY_MS = 1500, TIMEOUT_MS = 10_000, READING_MS = 1500;
const live = () => document.getElementById("live");
const sending = new Set();
// What was typed and not sent on a page that was left, by its path.
const drafts = new Map();
let queue = Promise.resolve(), isRefreshWaiting = false, stream, watchdog, lastNews, shownAt = Date.now();

function inTurn(work) {
  const result = queue.then(work);
  queue = result.catch(() => {});
  return result;
}

function show(state) {
  document.documentElement.dataset.line = state;
}

async function request(url, body) {
  const abort = new AbortController(), timer = setTimeout(() => abort.abort(), TIMEOUT_MS);
  try {
    const response = await fetch(url, {
      method: body ? "POST" : "GET", body, headers: { "X-Live": "1" }, signal: abort.signal,
    });
    return { status: response.status, url: response.url, text: await response.text() };
  } catch {
    return { status: 0 };
  } finally {
    clearTimeout(timer);
  }
}

function draw(source) {
  const page = new DOMParser().parseFromString(source, "text/html");
  const next = page.getElementById("live");
  // A television is never reloaded by hand, and must not keep the scripts of an old version.
  if (next?.dataset.version !== live().dataset.version && !typed.size) return location.reload();
  patch(document.body, page.body);
  for (const field of typed) if (!field.isConnected) typed.delete(field);
  document.title = page.title;
  shownAt = Date.now();
  tick();
  markUnsaved();
  htmx.process(document.body);
  document.dispatchEvent(new Event("live:drawn"));
}

// From one call to another with no page load: the map stays, and so does a half-written note.
function goTo({ url, text }) {
  drafts.set(location.pathname, [...typed].map(({ id, value, checked, seen }) => ({ id, value, checked, seen })));
  typed.clear();
  history.pushState(null, "", url);
  draw(text);
  for (const { id, ...state } of drafts.get(location.pathname) ?? []) {
    const field = document.getElementById(id);
    if (field) typed.add(Object.assign(field, state));
  }
  drafts.delete(location.pathname);
  markUnsaved();
  document.querySelector("[autofocus]")?.focus();
}

function markUnsaved() {
  for (const form of document.querySelectorAll("form[data-changes]")) {
    form.classList.toggle("unsaved", [...form.elements].some((field) => typed.has(field)));
  }
}

function refresh() {
  if (isRefreshWaiting) return;
  isRefreshWaiting = true;
  inTurn(async () => {
    isRefreshWaiting = false;
    const { status, text } = await request(location.href);
    if (status === 200) {
      draw(text);
      if (stream.readyState === EventSource.OPEN) show("up");
    } else if (status === 403 || status === 404) {
      location.reload();
    } else {
      lastNews = null;
      show(status === 401 ? "out" : "down");
    }
  });
}

function connect() {
  stream?.close();
  clearTimeout(watchdog);
  // A browser has six connections to a site, which tabs that nobody is looking at must not hold.
  if (document.hidden) return show("");
  lastNews = null;
  const lose = () => {
    stream.close();
    clearTimeout(watchdog);
    if (document.documentElement.dataset.line !== "out") show("down");
    refresh();
    watchdog = setTimeout(connect, RETRY_MS);
  };
  stream = new EventSource(live().dataset.events);
  stream.onerror = lose;
  stream.onmessage = ({ data }) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, SILENCE_MS);
    if (data !== lastNews || !("lazy" in live().dataset)) refresh();
    lastNews = data;
  };
  watchdog = setTimeout(lose, SILENCE_MS);
}

// What the server held for a field at the last drawing.
const storedFor = (field) => field.form?.elements[`seen.${field.name}`]?.value;

async function post(url, body, fields) {
  const sent = fields.map((field) => field.value);
  const answer = await request(url, body);
  if (answer.status !== 200) {
    if (answer.status === 401) show("out");
    const isExplained = answer.status > 401 && answer.status < 500;
    complain(isExplained ? answer.text : document.body.dataset.unreachable);
    // Someone else changed it. Saving again replaces theirs, once there has been time to read that.
    if (answer.status === 409) setTimeout(() => fields.forEach((field) => (field.seen = storedFor(field))), READING_MS);
    return false;
  }
  complain("");
  fields.forEach((field, n) => field.value === sent[n] && typed.delete(field));
  if (new URL(answer.url).pathname === location.pathname) draw(answer.text);
  else goTo(answer);
  // A box that is still being typed in does not show what a colleague added to it.
  fields.forEach((field, n) => (field.seen = field.matches("textarea") ? sent[n] : storedFor(field)));
  return true;
}

// Only what was changed here is sent, so that a colleague's edit to another field stands.
async function saveChanges(form) {
  const fields = [...form.elements].filter((field) => typed.has(field));
  if (!fields.length) return true;
  const body = new URLSearchParams({ csrf: form.elements.csrf.value });
  for (const field of fields.filter((field) => field.type !== "radio" || field.checked)) {
    body.set(field.name, field.value);
    if (field.seen !== undefined) body.set(`seen.${field.name}`, field.seen);
  }
  return post(form.getAttribute("action"), body, fields);
}

function saveDraft() {
  const form = document.querySelector("form[data-autosave]");
  return form ? saveChanges(form) : true;
}

/** After whatever was typed into the call and is not yet saved. */
export function send(url, body, fields = []) {
  const key = `${url} ${body}`;
  if (sending.has(key)) return;
  sending.add(key);
  return inTurn(async () => (await saveDraft()) && post(url, body, fields)).finally(() => sending.delete(key));
}

function tick() {
  for (const clock of document.querySelectorAll("[data-elapsed]")) {
    const seconds = Math.max(0, Math.floor(Number(clock.dataset.elapsed) + (Date.now() - shownAt) / 1000));
    const parts = [Math.floor(seconds / 60) % 60, seconds % 60].map((part) => String(part).padStart(2, "0"));
    clock.textContent = (seconds >= 3600 ? [Math.floor(seconds / 3600), ...parts] : parts).join(":");
  }
}

/** Shows another call. */
export function visit(path) {
  return inTurn(async () => {
    await saveDraft();
    const answer = await request(path);
    if (answer.status === 200) goTo(answer);
    else complain(document.body.dataset.unreachable);
  });
}

document.addEventListener("input", ({ target }) => {
  if (!typed.has(target)) target.seen = storedFor(target);
  if (target.form) typed.add(target);
  markUnsaved();
});
document.addEventListener("change", ({ target }) => target.form?.matches("[data-autosave]") && inTurn(saveDraft));
document.addEventListener("submit", (event) => {
  const form = event.target, button = event.submitter;
  event.preventDefault();
  if (form.matches("[data-changes]")) return inTurn(() => saveChanges(form));
  const body = new URLSearchParams(new FormData(form));
  if (button?.name) body.append(button.name, button.value);
  send(button?.getAttribute("formaction") ?? form.getAttribute("action"), body, [...form.elements]);
});
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-saves]");
  if (!link || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  visit(link.href);
});
addEventListener("beforeunload", (event) => {
  if ([...typed].some((field) => field.isConnected && field.matches("textarea") && field.value)) event.preventDefault();
});
addEventListener("popstate", () => location.hash || location.reload());
document.addEventListener("visibilitychange", connect);
setInterval(tick, 500);
tick();
connect();
