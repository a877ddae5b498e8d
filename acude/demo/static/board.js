import { clockTime, el } from "./dom.js";
import { streetView } from "./streets.js";

const MARKS = { accepted: "✓", declined: "✕", expired: "✕", pending: "…", unreachable: "!", cancelled: "–" };

export function drawBoard(node, board, words) {
  const title = el("h2", "", words.boardTitle);
  if (!board) {
    node.replaceChildren(title, el("div", "panel empty", el("span", "", "🚒"), el("p", "", words.boardEmpty)));
    return;
  }
  const scrolled = node.querySelector(".events")?.scrollTop ?? 0;
  const events = el("ol", "events", ...board.events.map(event));
  events.tabIndex = 0;
  const people = board.stations.flatMap((station) => station.people);
  const parts = [heading(board), ...(board.map ? [streetView(board.map)] : []), tally(people, board, words), ...board.stations.map(station)];
  node.replaceChildren(title, el("div", "panel", ...parts, el("h3", "", words.log), events));
  events.scrollTop = scrolled;
  tick(node, board);
}

export function tick(node, board) {
  if (!board) return;
  const end = board.until ? new Date(board.until) : new Date();
  const seconds = Math.max(0, Math.floor((end - new Date(board.since)) / 1000));
  node.querySelector(".elapsed").textContent = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

function heading(board) {
  const badge = el("span", `badge ${board.open ? board.severity : ""}`, board.open ? board.severityName : board.state);
  return el(
    "div",
    "heading",
    el("p", "meta", badge, el("span", "", board.number), el("span", "elapsed")),
    el("p", "address", board.address),
    el("p", "type", board.type),
    el("p", "units", ...board.units.map((unit) => el("span", "", unit))),
  );
}

function tally(people, board, words) {
  const count = (state) => people.filter((p) => p.state === state || (state === "declined" && p.state === "expired")).length;
  const going = count("accepted");
  const meter = el("div", "meter");
  const legend = el("p", "legend");
  for (const [state, label] of Object.entries(words.legend)) {
    meter.appendChild(el("span", state)).style.flexGrow = count(state);
    legend.append(el("span", state, `${label} ${count(state)}`));
  }
  const figure = el("b", board.crewed ? "enough" : "", going);
  return el("div", "tally", el("p", "count", figure, ` ${words.going} · ${words.minimum} ${board.minimum}`), meter, legend);
}

function station({ name, people }) {
  const chip = (p) => el("li", p.state, el("i", "", MARKS[p.state]), p.name, p.note && el("small", "", p.note));
  return el("div", "station", el("h3", "", name), el("ul", "", ...people.map(chip)));
}

function event({ at, what, by }) {
  return el("li", "", el("time", "", clockTime(at, true)), el("span", "", what, by && el("small", "", by)));
}
