// One loop does all the talking, so that answers cannot overtake each other: send what was typed, then ask for news.

import * as cells from "./cells.js";
import * as fields from "./fields.js";
import { Refused, ask } from "./server.js";
import * as status from "./status.js";

const IDLE = 3000;
const bench = document.querySelector("#bench");
const panel = document.querySelector("#panel");
const marks = new URLSearchParams(bench.dataset.marks);

let trouble = ""; // Why saving does not work at present.
let remark = ""; // Why the last thing that was tried did not happen.
let pending = false;
let wake = () => {};
let woken = false;
let afterwards = [];

export function show() {
  cells.show();
  fields.show();
  status.show([trouble, remark], changed);
  const waiting = pending || cells.outbox.sendable.length > 0;
  document.querySelector("#busy").hidden = !waiting || Boolean(trouble);
  panel.parentElement.ariaBusy = String(waiting);
}

export function changed(words = "") {
  remark = words;
  woken = true;
  show();
  wake();
}

// Does something once all that was typed before it has been sent.
export function afterSending(action) {
  afterwards.push(action);
  changed();
}

function swap(place, html) {
  const key = document.activeElement?.dataset.cell;
  const [start, end] = [document.activeElement?.selectionStart, document.activeElement?.selectionEnd];
  place.swapping = true;
  place.innerHTML = html;
  place.swapping = false;
  htmx.process(place);
  const input = key && cells.inputOf(key);
  if (!input || input === document.activeElement) return;
  cells.show();
  input.focus();
  input.setSelectionRange(start, end);
}

async function refresh() {
  const state = await ask(`${bench.dataset.state}?${marks}`);
  if (state.closed) {
    if (!status.unsaved()) location.reload();
    throw new Refused({ code: "run-closed" });
  }
  pending = state.pending;
  cells.learn(state);
  for (const [part, html] of Object.entries(state.parts)) {
    if (part !== "details") swap(document.getElementById(part), html);
    else if (!fields.update(html)) continue;
    marks.set(part, state.marks[part]);
  }
}

function inWords(error) {
  if (!(error instanceof Refused)) return status.words.offline;
  if (["signed-out", "stale-form"].includes(error.code)) return status.words.signedOut;
  return error.code.startsWith("run-") ? status.words.closed : error.message;
}

async function round() {
  const actions = afterwards;
  afterwards = [];
  let failure = "";
  pending ||= cells.outbox.sendable.length + fields.outbox.sendable.length + actions.length > 0;
  try {
    await cells.send();
    await fields.send();
    show();
  } catch (error) {
    failure = inWords(error);
  }
  for (const action of failure ? [] : actions) await Promise.resolve().then(action).catch((error) => (remark = inWords(error)));
  await refresh().catch((error) => (failure ||= inWords(error)));
  trouble = failure;
  show();
}

export async function keepInStep() {
  for (let pause = 20; ; pause = pending && !trouble ? Math.min(pause * 1.5, 1000) : 20) {
    woken = false;
    if (!document.hidden || status.unsaved() || pending) await round();
    if (woken) continue;
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, pending && !trouble ? pause : IDLE);
    });
  }
}
