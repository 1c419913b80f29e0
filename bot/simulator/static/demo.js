// Keeps the page in step with the simulator, and works the demo's own controls.

import { outsideLink } from "./message.js";
import { Phone } from "./phone.js";

const RETRY_MILLISECONDS = 2000;
const STOPPED = "The demo has stopped. Start it again to go on.";

const find = (selector) => document.querySelector(selector);
const tab = (name) => find(`[data-tab="${name}"]`);
const phones = {
  patient: new Phone("patient", "Patient's phone", { act, show }),
  carer: new Phone("carer", "Carer's phone", { act, show }),
};
let lastAction = Promise.resolve();

// One at a time, so that what is typed and tapped arrives in that order.
function act(action) {
  for (const phone of Object.values(phones)) phone.clearToast();
  lastAction = lastAction.then(async () => {
    try {
      const response = await fetch("/demo/act", {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify(action),
      });
      report(response.ok ? "" : "That did not work. The terminal may say why.");
    } catch {
      report(STOPPED);
    }
  });
  return lastAction;
}

function report(trouble) {
  if (find("#trouble").textContent !== trouble) find("#trouble").textContent = trouble;
}

function addCarer() {
  phones.carer.node.hidden = find("#tabs").hidden = false;
  find("#add-carer").hidden = true;
}

// A narrow screen has room for one phone only.
function show(name) {
  if (name === "carer") addCarer();
  for (const phone of Object.values(phones)) {
    phone.node.classList.toggle("shown", phone.name === name);
    tab(phone.name).setAttribute("aria-pressed", phone.name === name);
  }
  tab(name).classList.remove("unread");
  showMore(false);
  phones[name].scrollToEnd();
}

function showMore(open) {
  find("#open-more").setAttribute("aria-expanded", open);
}

function draw(state, isFirst) {
  document.title = `${state.title} · demo`;
  find("#now").textContent = state.now;
  find("#now").title = `Simulated time (${state.zone})`;
  if (find("#links").childElementCount !== state.links.length) {
    find("#links").replaceChildren(...state.links.map(([label, url]) => outsideLink(url, label)));
  }
  if (state.phones.carer.messages.length) addCarer();
  for (const phone of Object.values(phones)) {
    if (phone.draw(state) && !isFirst && !phone.node.classList.contains("shown")) {
      tab(phone.name).classList.add("unread");
    }
  }
}

async function fetchState(seen) {
  try {
    return await (await fetch(`/demo/state?seen=${seen}`)).json();
  } catch {
    return null;
  }
}

async function follow() {
  let seen = "";
  for (let state; (state = await fetchState(seen)); seen = state.version) draw(state, seen === "");
  report(STOPPED);
  do await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  while (!(await fetchState("")));
  // A demo that was started again has other chats under the same message ids.
  location.reload();
}

phones.carer.node.hidden = true;
find("main").append(phones.patient.node, phones.carer.node);
show("patient");
find("#open-more").addEventListener("click", () => showMore(!find("#more").offsetParent));
find("main").addEventListener("click", () => showMore(false), { capture: true });
find("#add-carer").addEventListener("click", () => show("carer"));
for (const name of Object.keys(phones)) tab(name).addEventListener("click", () => show(name));
for (const control of document.querySelectorAll("[data-jump]")) {
  control.addEventListener("click", () => act({ do: "jump", by: control.dataset.jump }));
}
follow();
