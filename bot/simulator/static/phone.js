// One phone: its chat, its toast, its command menu and its text box.

import { button, drawMessage, element } from "./message.js";

// Longer than on Telegram, for slow readers.
const TOAST_MILLISECONDS = 4000;

export class Phone {
  #demo;
  #drawn = new Map();
  #commands = "";
  #toastNumber = null;
  #toastTimer;

  constructor(name, owner, demo) {
    this.name = name;
    this.#demo = demo;
    this.node = document.querySelector("#phone").content.firstElementChild.cloneNode(true);
    this.node.setAttribute("aria-label", owner);
    this.#part(".owner").textContent = owner;
    this.#listen();
  }

  act(action, details = {}) {
    return this.#demo.act({ do: action, phone: this.name, ...details });
  }

  send(text) {
    this.#showMenu(false);
    return this.act("send", { text });
  }

  openOnOtherPhone(url) {
    this.#demo.show(this.name === "patient" ? "carer" : "patient");
    return this.act("open", { url });
  }

  // Returns whether a message came or changed.
  draw(state) {
    const view = state.phones[this.name];
    const empty = view.messages.length === 0;
    const startHadFocus = document.activeElement === this.#part(".start");
    this.#part("h2").textContent = state.title;
    this.#part(".empty").hidden = this.#part(".start").hidden = !empty;
    this.#part("form").hidden = empty;
    if (startHadFocus && !empty) this.#part(".scroller").focus();
    this.#drawLanguages(state.languages, view.language);
    this.#drawCommands(view.commands);
    this.#drawToast(view.toast);
    return this.#drawMessages(view.messages);
  }

  clearToast() {
    this.#part(".toast").replaceChildren();
  }

  scrollToEnd() {
    const scroller = this.#part(".scroller");
    scroller.scrollTop = scroller.scrollHeight;
  }

  #part(selector) {
    return this.node.querySelector(selector);
  }

  #listen() {
    const input = this.#part("input");
    this.#part("form").addEventListener("submit", (event) => {
      event.preventDefault();
      if (input.value.trim()) this.send(input.value);
      input.value = "";
    });
    this.#part(".start").addEventListener("click", () => this.send("/start"));
    this.#part(".clear").addEventListener("click", () => {
      this.#showMenu(false);
      this.act("clear");
    });
    this.#part("select").addEventListener("change", (event) => {
      this.act("language", { language: event.target.value });
    });
    this.#part(".open-menu").addEventListener("click", () => {
      this.#showMenu(this.#part(".menu").hidden);
    });
    this.#part(".scroller").addEventListener("click", () => this.#showMenu(false));
    this.node.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.#showMenu(false);
    });
  }

  #showMenu(open) {
    const [menu, opener] = [this.#part(".menu"), this.#part(".open-menu")];
    if (menu.contains(document.activeElement)) opener.focus();
    menu.hidden = !open;
    opener.setAttribute("aria-expanded", open);
    if (open) menu.firstElementChild?.focus();
  }

  #drawLanguages(languages, chosen) {
    const select = this.#part("select");
    if (!select.length) select.append(...languages.map((tag) => new Option(tag, tag)));
    if (this.#part(".messages").lang !== chosen) select.value = chosen;
    this.#part(".messages").lang = chosen;
  }

  #drawCommands(commands) {
    if (this.#commands === JSON.stringify(commands)) return;
    this.#commands = JSON.stringify(commands);
    this.#part(".open-menu").hidden = commands.length === 0;
    this.#part(".menu").replaceChildren(
      ...commands.map(({ command, description }) =>
        button(() => this.send(`/${command}`), description, element("span", "name", `/${command}`)),
      ),
    );
  }

  #drawToast({ number, text }) {
    const isNew = this.#toastNumber !== null && number > this.#toastNumber;
    this.#toastNumber = number;
    if (!isNew) return;
    const toast = this.#part(".toast");
    toast.textContent = text;
    clearTimeout(this.#toastTimer);
    this.#toastTimer = setTimeout(() => this.clearToast(), TOAST_MILLISECONDS);
  }

  // Only what changed is redrawn, so that screen readers do not read the chat again.
  #drawMessages(messages) {
    const list = this.#part(".messages");
    const before = this.#drawn;
    this.#drawn = new Map();
    let [day, changed, follow] = [null, false, false];
    const keep = (key, draw) => {
      if (!before.has(key)) list.append(draw());
      this.#drawn.set(key, before.get(key) ?? { node: list.lastElementChild, edits: 0 });
      return this.#drawn.get(key);
    };
    for (const message of messages) {
      if (message.day !== day) keep((day = message.day), () => element("p", "day", day));
      const entry = keep(message.id, () => drawMessage(message, this));
      const isNew = !before.has(message.id);
      const edited = !isNew && entry.edits !== message.edits;
      if (edited) entry.node = replaceKeepingFocus(entry.node, drawMessage(message, this));
      entry.edits = message.edits;
      changed ||= isNew || edited;
      follow ||= isNew || (edited && message === messages.at(-1));
    }
    for (const [key, { node }] of before) if (!this.#drawn.has(key)) node.remove();
    if (follow) this.scrollToEnd();
    return changed;
  }
}

// Someone on a keyboard stays on the card, and on no button that Enter could press by mistake.
function replaceKeepingFocus(old, fresh) {
  const hadFocus = old.contains(document.activeElement);
  old.replaceWith(fresh);
  if (hadFocus) {
    fresh.tabIndex = -1;
    fresh.focus({ preventScroll: true });
  }
  return fresh;
}
