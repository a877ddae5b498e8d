import { drawBoard, tick } from "./board.js";
import { el } from "./dom.js";
import { Phone } from "./phone.js";

const byId = (id) => document.getElementById(id);
let phones, state, audio, lastRing = 0;

function setUp({ language, words }) {
  document.documentElement.lang = language;
  for (const id of ["department", "tagline", "offline", "noInternet", "panel"]) byId(id).textContent = words[id];
  byId("sound-label").textContent = words.sound;
  byId("internet-label").textContent = words.internet;
  byId("internet").onchange = ({ target }) => {
    const headers = { "Content-Type": "application/json" };
    fetch("/demo/internet", { method: "POST", headers, body: JSON.stringify({ on: target.checked }) });
  };
  byId("steps").append(...words.steps.map((step) => el("li", "", step)));
  phones = [["operator"], ["ana", "citizen"], ["luis", "group"], ["marta"]].map((chats) => new Phone(chats, words, ring));
  byId("phones").append(...phones.map((phone) => phone.node));
  phones[0].suggest(words.suggestions);
  phones[0].input.value = words.suggestions[0][1];
  phones[0].input.focus({ preventScroll: true });
}

function currentStep({ phones: screens, board }) {
  const keys = (chat) => screens[chat].messages.flatMap((message) => message.buttons.flat());
  if (keys("operator").some((key) => key.data.includes(":dispatch:"))) return 1;
  if (!board?.open) return 0;
  const shown = ["ana", "luis", "marta"].map((chat) => state.words.owners[chat][0].split(" ")[0]);
  const people = board.stations.flatMap((station) => station.people);
  return people.some((p) => p.state === "accepted" && shown.includes(p.name.split(" ")[0])) ? 3 : 2;
}

function ring() {
  if (!byId("sound").checked || Date.now() - lastRing < 1500) return;
  lastRing = Date.now();
  audio ??= new AudioContext();
  const tone = new OscillatorNode(audio);
  [880, 660, 880, 660].forEach((hertz, n) => tone.frequency.setValueAtTime(hertz, audio.currentTime + n * 0.2));
  tone.connect(new GainNode(audio, { gain: 0.08 })).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.8);
}

const events = new EventSource("/demo/events");
events.onerror = () => (byId("offline").hidden = false);
events.onmessage = ({ data }) => {
  state = JSON.parse(data);
  if (!phones) setUp(state);
  byId("offline").hidden = true;
  byId("internet").checked = byId("noInternet").hidden = state.internet;
  phones.forEach((phone) => phone.draw(state.phones));
  drawBoard(byId("board"), state.board, state.words);
  const step = currentStep(state);
  [...byId("steps").children].forEach((item, n) => (item.className = n < step ? "done" : n === step ? "now" : ""));
};
setInterval(() => tick(byId("board"), state?.board), 500);
