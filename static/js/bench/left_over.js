// On any page: what was typed in this browser and never saved, for each run but the one whose bench this is.

import { Outbox, storedUnder } from "./outbox.js";

const place = document.querySelector("#unsent");

function list(notice, store) {
  const [cells, fields] = ["cell", "field"].map((name) => new Outbox(`${store}:${name}`));
  const lines = [
    ...cells.all.map(([, { label, text }]) => `${label}: ${text}`),
    ...fields.all.map(([, { label, text }]) => `${label}: ${[...new URLSearchParams(text).values()].join(" ")}`),
  ];
  notice.hidden = !lines.length;
  notice.querySelector("ul").append(...lines.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
  notice.querySelector("button").addEventListener("click", () => {
    if (!confirm(place.dataset.discard)) return;
    for (const outbox of [cells, fields]) for (const [key] of outbox.all) outbox.delete(key);
    notice.hidden = true;
  });
}

// A store is named labsys:user:run:start.
function tell() {
  const stores = new Set(storedUnder(`labsys:${place.dataset.user}:`).map((key) => key.split(":", 4).join(":")));
  stores.delete(document.querySelector("[data-store]")?.dataset.store);
  const template = place.querySelector("template");
  const notices = [...stores].map((store) => {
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
  tell();
  window.addEventListener("storage", () => place.querySelector(".notice") && tell());
  document.addEventListener("visibilitychange", tell);
  const closedRun = document.querySelector("#left-over");
  if (closedRun) list(closedRun, closedRun.dataset.store);
}
