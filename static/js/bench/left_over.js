// On the page of a run that can no longer be edited: what this browser still holds for it.

import { Outbox } from "./outbox.js";

const notice = document.querySelector("#left-over");
const [cells, fields] = ["cell", "field"].map((name) => new Outbox(`${notice.dataset.store}:${name}`));
const lines = [
  ...cells.all.map(([, { label, text }]) => `${label}: ${text}`),
  ...fields.all.map(([, { label, text }]) => `${label}: ${[...new URLSearchParams(text).values()].join(" ")}`),
];

notice.hidden = !lines.length;
notice.querySelector("ul").append(...lines.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
notice.querySelector("button").addEventListener("click", () => {
  for (const outbox of [cells, fields]) for (const [key] of outbox.all) outbox.delete(key);
  notice.hidden = true;
});
