// What every page has: confirmations, shortcuts, copying, and saying when a request failed.

const toast = document.getElementById("toast");

export function complain(text) {
  toast.textContent = text;
  toast.hidden = !text;
}

toast.addEventListener("click", () => complain(""));

// Capturing, so that it is asked before anything else acts on the form.
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.question ?? event.target.dataset.question;
  if (question && !confirm(question)) {
    event.preventDefault();
    event.stopPropagation();
  }
}, true);

document.addEventListener("click", async ({ target }) => {
  if (target.matches(".side-switch")) {
    target.setAttribute("aria-expanded", target.getAttribute("aria-expanded") !== "true");
  } else if (target.matches("[data-prints]")) {
    print();
  } else if (target.matches("[data-copies]")) {
    // The newer clipboard interface is missing over plain http, which a station's network is.
    getSelection().selectAllChildren(document.getElementById(target.dataset.copies));
    if (document.execCommand("copy")) target.textContent = target.dataset.done;
  } else if (target.matches("input[type=file]")) {
    // So that choosing the same file, once corrected, counts as a change.
    target.value = "";
  }
});

// An element with data-key="n" answers to Alt+N anywhere, and to N outside a text box
// unless it has data-needs-alt.
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") complain("");
  if (event.ctrlKey || event.metaKey || event.repeat || !event.key) return;
  if (!event.altKey && event.target.matches("input, textarea, select")) return;
  const key = event.altKey ? event.code.replace(/^Key/, "") : event.key;
  const element = document.querySelector(`[data-key="${CSS.escape(key.toLowerCase())}"]`);
  if (!element || ("needsAlt" in element.dataset && !event.altKey)) return;
  event.preventDefault();
  element.focus();
  if (element.matches("a, button")) element.click();
});

document.addEventListener("htmx:responseError", ({ detail: { xhr, target } }) => {
  const isOurs = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain") && xhr.status < 500;
  const text = isOurs ? xhr.responseText : document.body.dataset.unreachable;
  if (!target.matches("[data-shows-refusal]")) return complain(text);
  target.replaceChildren(Object.assign(document.createElement("p"), { className: "notice bad", textContent: text }));
});
document.addEventListener("htmx:sendError", () => complain(document.body.dataset.unreachable));

document.querySelector("[aria-invalid=true]")?.focus();

// A button with data-plays sounds that address, until it ends or any of them is pressed.
const player = new Audio();
const showStopped = () => document.querySelector("[data-plays][aria-pressed=true]")?.setAttribute("aria-pressed", false);
player.addEventListener("ended", showStopped);
player.addEventListener("error", () => {
  showStopped();
  complain(document.body.dataset.unreachable);
});
document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-plays]")) return;
  const wasPlaying = target.getAttribute("aria-pressed") === "true";
  player.pause();
  showStopped();
  if (wasPlaying) return;
  target.setAttribute("aria-pressed", true);
  player.src = target.dataset.plays;
  player.play().catch(() => target.setAttribute("aria-pressed", false));
});
