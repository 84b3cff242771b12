// The grid's cells: what the server has, what was typed over it, and how that is shown.

import { Outbox } from "./outbox.js";
import { Refused, ask, reason } from "./server.js";

const bench = document.querySelector("#bench");
export const grids = document.querySelector("#grids");
export const outbox = new Outbox(`${bench.dataset.store}:cell`, bench.dataset.round, document.querySelector("#words").dataset.leftOver);

export const inputs = () => [...grids.querySelectorAll("[data-cell]")];
export const inputOf = (key) => grids.querySelector(`[data-cell="${CSS.escape(key)}"]`);

let saved = Object.fromEntries(inputs().map((input) => [input.dataset.cell, input.defaultValue]));
let suspects = [];

export const allSaved = () => saved;
export const savedText = (key) => saved[key] ?? "";

// What a cell held when the cursor came into it. A value that arrives after that has not been seen.
let entered = {};
export function enter(input) {
  entered = { [input.dataset.cell]: savedText(input.dataset.cell) };
}

// Every keystroke is stored, but a value is sent only once it is finished.
export function type(input, { finished }) {
  const key = input.dataset.cell;
  const text = input.value.trim();
  const earlier = outbox.get(key);
  if (earlier ? earlier.text === text && !earlier.typing : text === savedText(key)) return;
  outbox.type(key, { text, seen: entered[key] ?? savedText(key), label: input.ariaLabel, typing: !finished });
}

export function learn(state) {
  saved = state.cells;
  suspects = state.suspects ?? suspects;
  for (const [key, item] of outbox.all) if (item.conflict) item.theirs = savedText(key);
}

export function show() {
  for (const input of inputs()) {
    const key = input.dataset.cell;
    const item = outbox.get(key);
    const text = item?.text ?? savedText(key);
    const differs = input.value.trim() !== text;
    if (input.defaultValue !== savedText(key)) input.defaultValue = savedText(key); // What a copy of the page shows.
    if (differs || input.value.trim() !== text) {
      input.value = text;
      if (input === document.activeElement) input.select(); // So that the next digit does not join it.
    }
    const state = item ? (item.problem ? "refused" : "unsaved") : text ? "saved" : "";
    // Writing an attribute restyles its cell, and a set of gauge blocks has well over a thousand.
    if (input.dataset.state !== state) {
      input.dataset.state = state;
      input.ariaInvalid = item?.problem ? "true" : null;
    }
    input.classList.toggle("suspect", !item && suspects.includes(key));
  }
}

export async function send() {
  const batch = outbox.dispatch();
  if (!batch.length) return;
  const readings = batch.map(([key, { text, seen }]) => {
    const [, point, column] = key.match(/^(\d+):(.*)$/);
    return { point: Number(point), column, value: text, seen };
  });
  try {
    await ask(bench.dataset.readings, { readings, reason: reason() });
  } catch (error) {
    const named = error instanceof Refused ? error.errors.filter(({ path }) => /^readings\.\d+/.test(path)) : [];
    if (!named.length) throw error;
    for (const { path, detail } of named) {
      const [key, { text }] = batch[path.split(".")[1]];
      outbox.refuse(key, text, { problem: detail, conflict: error.code === "changed-meanwhile" });
    }
    return; // The server saves all or nothing, so the others go again.
  }
  for (const [key, { text }] of batch) {
    saved[key] = text;
    if (key in entered) entered[key] = text;
    outbox.settle(key, text, text);
  }
}
