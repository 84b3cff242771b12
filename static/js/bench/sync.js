// One loop does all the talking, so that answers cannot overtake each other: send what was typed, then ask for news.

import * as cells from "./cells.js";
import * as copy from "./copy.js";
import * as fields from "./fields.js";
import { sendUnsaved } from "./sending.js";
import { ask, askToRecord, Refused } from "./server.js";
import * as shelf from "./shelf.js";
import * as status from "./status.js";

const IDLE = 3000;
const SLOW = 4000; // A request that takes longer may still succeed, but the technician is told.
const FIRST_PAUSE = 50;
const bench = document.querySelector("#bench");
const panel = document.querySelector("#panel");
const copyNotice = document.querySelector("#copy");
const marks = new URLSearchParams(bench.dataset.marks);

let trouble = copyNotice.hidden ? "" : status.words.offline; // Why saving does not work at present.
let remark = ""; // Why the last thing that was tried did not happen.
let pending = false;
let wake = () => {};
let woken = false;
let afterwards = [];
const underWay = new Set();

// The usual words promise that what is typed is kept, which depends on the browser.
function troubleInWords() {
  const { words } = status;
  if (trouble && (cells.outbox.fragile || fields.outbox.fragile)) {
    return [[words.offline, words.signedOut].includes(trouble) ? "" : trouble, words.notKept];
  }
  if (trouble === words.diskFull) return [`${trouble} ${words.keptUntilRoom}`];
  return [trouble, trouble === words.offline && !copy.isKept() ? words.noCopy : ""];
}

export function show() {
  cells.show();
  fields.show();
  status.show([...troubleInWords(), remark], changed);
  const waiting = pending || cells.outbox.sendable.length > 0;
  document.querySelector("#busy").hidden = !waiting || Boolean(trouble);
  document.querySelector("#not-current").hidden = !trouble;
  panel.parentElement.ariaBusy = String(waiting && !trouble);
}

export function hurry() {
  woken = true;
  show();
  wake();
}

export function changed(words = "") {
  remark = words;
  hurry();
}

// Does something once all that was typed before it has been sent. A second click on the same `what` does nothing.
// `then` follows a success, once the page shows it.
export function afterSending(what, act, then) {
  if (underWay.has(what)) return;
  underWay.add(what);
  afterwards.push({ what, act, then });
  changed();
}

// Each says whether it has drawn all that it was given.
const draw = {
  details: fields.update,
  grids(html) {
    if (!cells.redraw(html)) remark = status.words.cellGone;
    return true;
  },
  panel(html) {
    panel.innerHTML = html;
    htmx.process(panel);
    return true;
  },
};

const renewCopy = () => copy.renew([cells.allSaved(), fields.allSaved(), String(marks)]);

// Tells the history of what is not going to be saved.
async function record(closed) {
  for (const { outbox } of [cells, fields]) await sendUnsaved(outbox, (body) => askToRecord(bench.dataset.store, body), closed);
}

async function refresh() {
  const state = await ask(`${bench.dataset.state}?${marks}${pending ? "&wait" : ""}`);
  if (state.closed || state.round !== bench.dataset.round) {
    await record(state.closed);
    if (state.closed || !status.unsaved()) await shelf.removeThisPage();
    if (!status.unsaved()) location.reload();
    throw new Refused({ code: state.closed ? "run-closed" : "returned" });
  }
  pending = state.pending;
  cells.learn(state);
  for (const [part, html] of Object.entries(state.parts)) if (draw[part](html)) marks.set(part, state.marks[part]);
  if (state.suspects) marks.set("suspects", state.suspects_mark);
  copyNotice.hidden = true;
  renewCopy();
}

function inWords(error) {
  if (!(error instanceof Refused)) return status.words.offline;
  if (["signed-out", "stale-form"].includes(error.code)) return status.words.signedOut;
  if (error.code === "returned") return status.words.returned;
  if (error.code === "disk-full") return status.words.diskFull;
  return error.code.startsWith("run-") ? status.words.closed : error.message;
}

async function round() {
  const actions = afterwards;
  afterwards = [];
  let failure = "";
  const { offline, notDone, returned } = status.words;
  const slow = setTimeout(() => {
    trouble ||= offline;
    show();
  }, SLOW);
  pending ||= status.sendable() + actions.length > 0;
  try {
    if (trouble === offline && actions.length) await refresh(); // Without a connection, a link would lead to an error page.
    while (status.sendable() && trouble !== returned) {
      await cells.send();
      await fields.send();
      show();
      renewCopy();
    }
    await record();
  } catch (error) {
    failure = inWords(error);
  }
  if (failure === offline && actions.length) remark = notDone;
  const done = [];
  for (const action of failure ? [] : actions) {
    try {
      await action.act();
      done.push(action);
    } catch (error) {
      // Unlike what is typed, an action is not kept for later. The server's own words say so.
      if (error.code === "disk-full") remark = error.message;
      else remark = error instanceof Refused ? inWords(error) : notDone;
    }
  }
  if (failure !== offline) {
    await record().then(refresh).catch((error) => (failure = error.code === "returned" ? returned : failure || inWords(error)));
  }
  for (const { then } of done) then?.();
  for (const { what } of actions) underWay.delete(what);
  clearTimeout(slow);
  trouble = failure;
  show();
}

export async function keepInStep() {
  woken = true; // Even a tab that was opened in the background asks once, so that its copy is kept.
  for (let pause = FIRST_PAUSE; ; pause = pending && !trouble ? Math.min(pause * 2, 1000) : FIRST_PAUSE) {
    const wanted = woken || pending || !document.hidden || status.unsaved();
    woken = false;
    if (wanted) await round();
    if (woken) continue;
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, pending && !trouble ? pause : IDLE);
    });
  }
}
