// The station's strip: what the bridge plays, and the state of its transmitter and relays.
import { el } from "./dom.js";

const ICONS = { air: "📻", siren: "🚨", lights: "💡", doors: "🚪" };
const strip = document.getElementById("radio");
const scope = Object.assign(el("canvas"), { width: 360, height: 60 });
let rate, audio, endsAt = 0;

function trace(samples) {
  const pen = scope.getContext("2d");
  pen.clearRect(0, 0, scope.width, scope.height);
  Object.assign(pen, { strokeStyle: "#34c77b", lineWidth: 2 });
  pen.beginPath();
  for (let x = 0; x < scope.width; x += 2) pen.lineTo(x, (scope.height / 2) * (1 - (samples[x / 2] ?? 0)));
  pen.stroke();
}

function play(samples) {
  audio ??= new AudioContext({ sampleRate: rate });
  // A browser stays mute until the page is touched; sound queued until then would come out late.
  if (audio.state !== "running") return void audio.resume();
  const buffer = new AudioBuffer({ length: samples.length, sampleRate: rate });
  buffer.copyToChannel(samples.map((sample) => sample * 0.25), 0);
  const source = new AudioBufferSourceNode(audio, { buffer });
  source.connect(audio.destination);
  if (endsAt < audio.currentTime) endsAt = audio.currentTime + 0.1;
  source.start(endsAt);
  endsAt += buffer.duration;
}

const events = new EventSource("/demo/radio");
events.addEventListener("state", ({ data }) => {
  const state = JSON.parse(data);
  rate = state.rate;
  const lamps = state.lamps.map(([name, label, on]) => el("li", `${name}${on ? " on" : ""}`, el("i", "", ICONS[name]), label));
  strip.replaceChildren(el("b", "", state.title), el("ul", "", ...lamps), scope, el("small", "", state.hint));
  if (!strip.querySelector(".air.on")) trace([]);
  else if (document.getElementById("sound").checked) (audio ??= new AudioContext({ sampleRate: rate })).resume();
});
events.addEventListener("sound", ({ data }) => {
  const bytes = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
  const samples = Float32Array.from(new Int16Array(bytes.buffer), (sample) => sample / 32768);
  trace(samples);
  if (document.getElementById("sound").checked) play(samples);
});
