import { clockTime, el, replay } from "./dom.js";

const APP_NAMES = { telegram: "Telegram", whatsapp: "WhatsApp" };

export class Phone {
  // `chats` names the conversations that this phone can switch between.
  constructor(chats, words, onRing) {
    Object.assign(this, { chats, words, onRing, chat: chats[0], bubbles: new Map(), seen: null, toasts: null });
    this.node = document.getElementById("phone").content.firstElementChild.cloneNode(true);
    this.node.id = `phone-${chats[0]}`;
    const [owner] = words.owners[chats[0]];
    this.part("thread").setAttribute("aria-label", owner);
    this.part("thread").dataset.empty = chats[0] === "operator" ? words.start : words.quiet;

    const form = this.node.querySelector("form");
    this.input = form.querySelector("input");
    this.input.placeholder = this.input.ariaLabel = words.message;
    form.querySelector("button").ariaLabel = words.send;
    form.onsubmit = (event) => {
      event.preventDefault();
      if (this.input.value.trim()) this.post("say", { text: this.input.value });
      this.input.value = "";
    };
    form.querySelector("button").before(this.clip());
    this.part("mute").title = this.part("mute").ariaLabel = words.mute;
    this.part("mute").onclick = () => this.post("mute", { on: !this.screens[chats[0]].muted }, chats[0]);
    this.part("alarm").onclick = () => this.post("dismiss", {}, chats[0]);
    this.part("switch").hidden = chats.length < 2;
    this.part("switch").onclick = () => {
      this.chat = this.otherChat();
      this.draw(this.screens);
    };
  }

  clip() {
    const picker = Object.assign(el("input"), { type: "file" });
    picker.onchange = async () => {
      const [file] = picker.files;
      const address = `/demo/phones/${this.chat}/file?filename=${encodeURIComponent(file.name)}`;
      await fetch(address, { method: "POST", body: await shrunk(file) });
      picker.value = "";
    };
    const { attach } = this.words;
    const onclick = () => picker.click();
    return Object.assign(el("button", "clip", "📎"), { type: "button", title: attach, ariaLabel: attach, onclick });
  }

  part(name) {
    return this.node.querySelector(`.${name}`);
  }

  otherChat() {
    return this.chats.find((chat) => chat !== this.chat) ?? this.chat;
  }

  suggest(suggestions) {
    for (const [label, text] of suggestions) {
      const button = el("button", "", label);
      button.title = text;
      button.onclick = () => {
        this.input.value = "";
        return text ? this.post("say", { text }) : fetch("/demo/storm", { method: "POST" });
      };
      this.part("suggestions").append(button);
    }
  }

  post(action, body, chat = this.chat) {
    const headers = { "Content-Type": "application/json" };
    return fetch(`/demo/phones/${chat}/${action}`, { method: "POST", headers, body: JSON.stringify(body) });
  }

  draw(screens) {
    this.screens = screens;
    const screen = screens[this.chat];
    const inGroup = this.chat !== this.chats[0];
    this.node.dataset.app = screen.app;
    const [owner, role] = this.words.owners[this.chat === "group" ? this.chats[0] : this.chat];
    this.part("owner").textContent = owner;
    this.part("role").textContent = role;
    this.part("chat-name").textContent = this.chat === "group" ? this.words.owners[this.chat][0] : "Acude";
    this.part("app-name").textContent = APP_NAMES[screen.app];
    this.part("switch").textContent = inGroup ? "‹" : this.words.switches[this.otherChat()];
    this.drawThread(screen.messages);
    this.drawAlarm(screens[this.chats[0]]);
    this.announce(screens[this.chats[0]]);
  }

  // An alarm sounds even on a muted phone.
  drawAlarm({ muted, alarm }) {
    this.part("mute").textContent = muted ? "🔕" : "🔔";
    this.part("mute").ariaPressed = String(Boolean(muted));
    const shown = JSON.stringify(alarm);
    if (shown === this.alarm) return;
    this.alarm = shown;
    this.part("alarm").hidden = !alarm;
    if (!alarm) return;
    const footer = el("small", "", `${alarm.app} · ${this.words.dismiss}`);
    this.part("alarm").replaceChildren(el("b", "", `⏰ ${alarm.title}`), el("span", "", alarm.text), footer);
    replay(this.node, "ringing");
    this.onRing();
  }

  // A bubble is rebuilt only when it changed, so that a button is not replaced under a finger.
  drawThread(messages) {
    const thread = this.part("thread");
    const wasAtEnd = thread.scrollHeight - thread.scrollTop - thread.clientHeight < 60;
    const current = new Set(messages.map((message) => message.id));
    for (const [id, bubble] of this.bubbles) {
      if (!current.has(id)) {
        bubble.node.remove();
        this.bubbles.delete(id);
      }
    }
    let hasNew = false;
    for (const message of messages) {
      if (!this.bubbles.has(message.id)) {
        const node = el("div", `message ${message.mine ? "mine" : ""}`, el("div", "bubble"), el("div", "keys"));
        this.bubbles.set(message.id, { node: thread.appendChild(node) });
        hasNew = true;
      }
      this.update(this.bubbles.get(message.id), message);
    }
    if (hasNew || wasAtEnd) thread.scrollTop = thread.scrollHeight;
  }

  update(bubble, message) {
    const [text, keys] = bubble.node.children;
    if (bubble.text !== message.text) {
      bubble.text = message.text;
      const label = message.label && el("small", "label", message.label);
      text.replaceChildren(el("p", "", label, ...withMarks(message)), el("time", "", clockTime(message.at)));
      if (message.file) text.prepend(this.attachment(message.file));
    }
    if (bubble.keys !== JSON.stringify(message.buttons)) {
      bubble.keys = JSON.stringify(message.buttons);
      keys.replaceChildren(...message.buttons.map((row) => el("div", "", ...row.map((key) => this.key(message, key)))));
    }
  }

  attachment({ url, form, name }) {
    if (form === "voice") return Object.assign(el("audio"), { src: url, controls: true });
    const link = Object.assign(el("a", "file"), { href: url, target: "_blank" });
    const onload = () => (this.part("thread").scrollTop += link.offsetHeight);
    link.append(form === "photo" ? Object.assign(el("img"), { src: url, alt: name, onload }) : `📄 ${name}`);
    return link;
  }

  key(message, { label, data, style }) {
    const button = el("button", style, label);
    button.onclick = () => this.post("press", { message: message.id, data });
    return button;
  }

  announce({ messages, toast, muted }) {
    const fresh = messages.filter((message) => this.seen && !this.seen.has(message.id));
    this.seen = new Set(messages.map((message) => message.id));
    if (!muted && fresh.some((message) => message.rings)) {
      replay(this.node, "ringing");
      this.onRing();
    }
    if (this.toasts !== null && toast.count > this.toasts) {
      this.part("toast").textContent = toast.text;
      replay(this.part("toast"), "shown");
    }
    this.toasts = toast.count;
  }
}

// As a chat app does with a photo.
async function shrunk(file) {
  const picture = await createImageBitmap(file).catch(() => null);
  if (!picture) return file;
  const scale = Math.min(1, 1280 / Math.max(picture.width, picture.height));
  const canvas = new OffscreenCanvas(Math.ceil(picture.width * scale), Math.ceil(picture.height * scale));
  canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob({ type: "image/jpeg", quality: 0.8 });
}

function withMarks({ text, marks }) {
  const parts = [];
  let position = 0;
  for (const { offset, length, url } of marks) {
    const marked = el(url ? "a" : "b", "", text.slice(offset, offset + length));
    if (url) Object.assign(marked, { href: url, target: "_blank", rel: "noreferrer" });
    parts.push(text.slice(position, offset), marked);
    position = offset + length;
  }
  return [...parts, text.slice(position)];
}
