// Opens the bench page's outboxes, and keeps them in step with other tabs.

import { takeOver } from "./old_outbox.js";
import { Outbox } from "./outbox.js";

const { store, round } = document.querySelector("#bench").dataset;

// `kind` is "cell" or "field".
export function openOutbox(kind, page) {
  const outbox = new Outbox(`${store}:${kind}s`, { round, words: document.querySelector("#words").dataset, ...page });
  takeOver(outbox, store, kind);
  return outbox;
}

// Calls `changed(isGone)` after another tab has typed something, or has taken it out.
export function followOtherTabs(outbox, changed) {
  window.addEventListener("storage", ({ key, newValue }) => outbox.catchUp(key) && changed(!newValue));
  // A page that Back wakes up has heard nothing meanwhile. WebKit also empties some of its inputs, just after this event.
  window.addEventListener("pageshow", ({ persisted }) => {
    if (!persisted) return;
    outbox.catchUp();
    changed(true);
    setTimeout(changed);
  });
}
