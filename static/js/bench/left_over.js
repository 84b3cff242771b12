// On any page: what was typed in this browser and never saved, for each run but the one whose bench this is.

import { takeOver } from "./old_outbox.js";
import { Outbox, storedUnder } from "./outbox.js";
import { inWords, sendUnsaved } from "./sending.js";
import { askToRecord } from "./server.js";

const place = document.querySelector("#unsent");
const KINDS = ["cell", "field"];

// A store is named labsys:user:run:start.
const stores = () => new Set(storedUnder(`labsys:${place.dataset.user}:`).map((key) => key.split(":", 4).join(":")));
const outboxOf = (store, kind) => new Outbox(`${store}:${kind}s`);

// What fails is tried again on the next page.
const record = (store, closed) =>
  Promise.allSettled(KINDS.map((kind) => sendUnsaved(outboxOf(store, kind), (body) => askToRecord(store, body), closed)));

function list(notice, store) {
  const outboxes = KINDS.map((kind) => outboxOf(store, kind));
  const listed = outboxes.flatMap((outbox) => outbox.all.filter(({ dropped }) => !dropped).map((entry) => [outbox, entry]));
  const line = ([, entry]) => Object.assign(document.createElement("li"), { textContent: `${entry.label}: ${inWords(entry)}` });
  notice.hidden = !listed.length;
  notice.querySelector("ul").replaceChildren(...listed.map(line));
  notice.querySelector("button").onclick = () => {
    if (!confirm(place.dataset.discard)) return;
    for (const [outbox, entry] of listed) outbox.drop(entry);
    notice.hidden = true;
    record(store);
  };
}

const others = () => [...stores()].filter((store) => store !== document.querySelector("[data-store]")?.dataset.store);

function tell() {
  const template = place.querySelector("template");
  const notices = others().map((store) => {
    const notice = template.content.firstElementChild.cloneNode(true);
    const [link, run] = [notice.querySelector("a"), store.split(":")[2]];
    link.href += `${run}/`;
    link.textContent = link.textContent.replace("#", run);
    list(notice, store);
    return notice;
  });
  place.replaceChildren(template, ...notices);
}

if (place) {
  for (const store of stores()) for (const kind of KINDS) takeOver(outboxOf(store, kind), store, kind);
  tell();
  for (const store of others()) record(store);
  window.addEventListener("storage", () => place.querySelector(".notice") && tell());
  document.addEventListener("visibilitychange", tell);
  const closedRun = document.querySelector("#left-over");
  if (closedRun) {
    const { store } = closedRun.dataset;
    list(closedRun, store);
    record(store, true).then(() => list(closedRun, store));
  }
}
